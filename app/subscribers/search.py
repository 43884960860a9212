"""Finds text anywhere in a column, by an index of its trigrams.

On PostgreSQL that is pg_trgm's, which serves LIKE. On SQLite it is an FTS5 table, which triggers
keep in step. Migration 0003 makes both. Neither helps with fewer than three characters.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import product

import sqlalchemy as sa
from sqlmodel import col, select

from app.core.text import fold
from app.infra.database import Condition, Database, Transaction
from app.infra.jobs import Lease
from app.subscribers.tables import Subscriber

INDEX_SUBSCRIBERS = "subscribers.index"
_TRIGRAM = 3
_BATCH = 1000
# How these letters are written where they cannot be typed, as in passports and addresses.
_SPELT_OUT = {"ae": "ä", "oe": "öø", "ue": "ü", "aa": "å"}
_SPELL_OUT = str.maketrans({each: pair for pair, letters in _SPELT_OUT.items() for each in letters})
_MAX_PAIRS = 3  # in one part; each doubles the number of its spellings


def search_text(external_id: str | None, name: str | None, email: str | None) -> str:
    return "\n".join(fold(each) for each in (name, email, external_id) if each)


def containing(db: Database, table: sa.Table, name: str, parts: Sequence[str]) -> Condition:
    """Rows whose indexed column holds every one of the parts."""
    if not (parts and all(parts)):
        return sa.false()
    column = table.c[name]
    telling = list(map(_telling, parts))
    conditions: list[Condition] = [column.contains(part, autoescape=True) for part in telling]
    unindexed = column.concat("")
    conditions += [unindexed.contains(p, autoescape=True) for p in parts if p not in telling]
    if db.is_sqlite and (indexed := [part for part in telling if len(part) >= _TRIGRAM]):
        index = sa.table(f"{table.name}_search", sa.column("id"), sa.column("text"))
        phrases = " ".join('"{}"'.format(part.replace('"', '""')) for part in indexed)
        conditions.append(table.c.id.in_(sa.select(index.c.id).where(index.c.text.match(phrases))))
    return sa.and_(*conditions)


def _telling(part: str) -> str:
    """An address's domain is in most rows, and walking its trigrams would take most of the time."""
    local = part.partition("@")[0]
    return local if len(local) >= _TRIGRAM else part


def subscribers_with(db: Database, parts: Sequence[str]) -> Condition:
    """Müller and Mueller find one another. Each spelling is looked up in the index."""
    plain, conditions = [], []
    for part in parts:
        if others := list(_other_spellings(db, part)):
            conditions.append(sa.or_(_holding(db, fold(part)), *others))
        else:
            plain.append(fold(part))
    if plain or not conditions:
        conditions.append(_holding(db, *plain))
    return sa.and_(*conditions)


def _holding(db: Database, *parts: str) -> Condition:
    return containing(db, Subscriber.table(), "search_text", parts)


def _other_spellings(db: Database, part: str) -> Iterator[Condition]:
    folded = fold(part)
    if (
        spelt_out := fold(unicodedata.normalize("NFC", part).lower().translate(_SPELL_OUT))
    ) != folded:
        yield _holding(db, spelt_out)
    pieces = re.split(f"({'|'.join(_SPELT_OUT)})", folded, maxsplit=_MAX_PAIRS)
    choices = [(piece, piece[0]) if at % 2 else (piece,) for at, piece in enumerate(pieces)]
    for chosen in product(*choices):
        pairs = [piece for piece, kept in zip(pieces, chosen, strict=True) if piece != kept]
        if pairs and len(shorter := "".join(chosen)) >= _TRIGRAM:
            yield sa.and_(_holding(db, shorter), *map(_named_with, pairs))


def _named_with(pair: str) -> Condition:
    """The index has no accents, so without this "Michael" would find Michal."""
    letters = _SPELT_OUT[pair] + _SPELT_OUT[pair].upper()
    forms = {unicodedata.normalize(form, each) for each in letters for form in ("NFC", "NFD")}
    return sa.or_(*(col(Subscriber.name).contains(each) for each in sorted(forms)))


async def index_subscribers(db: Database) -> None:
    """Catches up with rows that release 1.0 has added or erased, as during an upgrade."""
    erased = col(Subscriber.erased_at).is_not(None) & (col(Subscriber.search_text) != "")
    for behind in (col(Subscriber.search_text).is_(None), erased):
        while ids := await db.scalars(select(Subscriber.id).where(behind).limit(_BATCH)):
            async with db.transaction() as tx:
                found = (
                    select(Subscriber).where(col(Subscriber.id).in_(ids)).order_by(Subscriber.id)
                )
                texts = [
                    {"id": s.id, "search_text": search_text(s.external_id, s.name, s.email)}
                    for s in await tx.lock(found)
                ]
                await tx.update_each(Subscriber, texts)


async def keep_indexed(lease: Lease) -> None:
    await index_subscribers(lease.db)


async def purge_index(db: Database, tx: Transaction) -> None:
    """FTS5 only marks a deleted row's trigrams, until it next merges its segments."""
    if db.is_sqlite:
        merge = "INSERT INTO subscribers_search (subscribers_search) VALUES ('optimize')"
        await tx.execute(sa.text(merge))
