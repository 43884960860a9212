"""Finds a subscriber in text that no index ties to them: the audit log, and others' records."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa
from sqlmodel import col, select

from app.access.audit import REMARKS
from app.access.tables import AUDIT_ENTRY, AuditEntry
from app.alerts.tables import RULE, AlertRule
from app.core.ids import IdKind, prefix_of
from app.core.redaction import HIDDEN
from app.core.text import hidden_key
from app.erasure.owners import OWNED
from app.esims.tables import ESIM, Esim
from app.fleet.tables import BATCH, Batch
from app.infra.columns import Record
from app.infra.database import Condition, Queries
from app.orders.tables import ATTEMPT, ORDER, REFUND, Attempt, Order, Refund
from app.payments.tables import CARD_PAYMENT, CardPayment
from app.subscribers.tables import Subscriber
from app.wallets.tables import ENTRY, OPERATOR_KEY, LedgerEntry

# Every column of typed text that is not a subscriber's detail.
_TYPED: tuple[tuple[type[Record], IdKind, str], ...] = (
    (Esim, ESIM, "nickname"),
    (Refund, REFUND, "reason"),
    (Attempt, ATTEMPT, "detail"),
    (LedgerEntry, ENTRY, "description"),
    (AlertRule, RULE, "name"),
)
# Every column of idempotency keys, with what the gateway puts before the key.
_KEYS: tuple[tuple[type[Record], IdKind, str, str], ...] = (
    (Order, ORDER, "idempotency_key", ""),
    (Batch, BATCH, "idempotency_key", ""),
    (CardPayment, CARD_PAYMENT, "idempotency_key", ""),
    (LedgerEntry, ENTRY, "key", OPERATOR_KEY),
)
_LEAST_WORD = 3
# People choose their own names. One that is all over others' records, such as "Welcome bonus", is
# a common phrase, and deleting an account must not be a way to deface those records.
_MAX_IN_OTHERS = 20


def _any_of(phrases: list[str]) -> re.Pattern[str]:
    choices = "|".join(map(re.escape, phrases)) or "(?!)"
    return re.compile(rf"(?<![^\W_])(?:{choices})(?![^\W_])", re.IGNORECASE)


class Mentions:
    def __init__(self, subscriber: Subscriber, *, by_name: bool = True) -> None:
        self.subscriber_id = subscriber.id
        words = re.findall(r"[^\W_]+", subscriber.name or "")
        # One word is no proof: a subscriber called May must not take the month with her.
        full_name = subscriber.name if by_name and len(words) > 1 else None
        self.phrases = [each for each in (subscriber.email, full_name) if each]
        self._certain = _any_of(self.phrases)
        hints = [*words, subscriber.name or "", subscriber.external_id or "", *self.phrases]
        self._possible = _any_of([each for each in hints if len(each) >= _LEAST_WORD])

    def hide(self, text: str) -> str:
        return self._certain.sub(HIDDEN, text)

    def may_be_in(self, text: str) -> bool:
        """For text in their own records. Any address counts, as theirs may have changed."""
        return not prefix_of(text) and ("@" in text or bool(self._possible.search(text)))

    def found_in(self, column: sa.ColumnElement[Any]) -> Condition:
        text = sa.type_coerce(column, sa.Text)
        return sa.or_(sa.false(), *(text.icontains(each, autoescape=True) for each in self.phrases))


@dataclass(frozen=True, slots=True)
class Rewrite:
    record: Record
    column: str
    value: Any
    is_theirs: bool


async def find_rewrites(db: Queries, subscriber: Subscriber, since: datetime) -> list[Rewrite]:
    """Only among records made since then, so that a new account is cheap to delete."""
    since -= timedelta(minutes=1)  # machines' clocks differ
    rewrites = await _search(db, Mentions(subscriber), since)
    by_email = Mentions(subscriber, by_name=False)
    if sum(not each.is_theirs for each in rewrites) > _MAX_IN_OTHERS:
        rewrites = await _search(db, by_email, since)
    return rewrites + await _in_others_keys(db, by_email, since)


async def _in_others_keys(db: Queries, mentions: Mentions, since: datetime) -> list[Rewrite]:
    """A retry must still find its record, so the key becomes a digest."""
    rewrites = []
    for table, kind, name, prefix in _KEYS if mentions.phrases else ():
        columns = table.table().c
        named = select(table).where(
            columns.id > kind.new(since),
            columns.subscriber_id.is_distinct_from(mentions.subscriber_id),
            mentions.found_in(columns[name]),
        )
        for record in await db.all(named.order_by(columns.id)):
            key = getattr(record, name).removeprefix(prefix)
            if mentions.hide(key) != key:
                rewrites.append(Rewrite(record, name, prefix + hidden_key(key), is_theirs=False))
    return rewrites


async def _search(db: Queries, mentions: Mentions, since: datetime) -> list[Rewrite]:
    rewrites = await _in_audit_log(db, mentions, since)
    for table, kind, name in _TYPED if mentions.phrases else ():
        columns = table.table().c
        named = select(table).where(columns.id > kind.new(since), mentions.found_in(columns[name]))
        for record in await db.all(named.order_by(columns.id)):
            if (hidden := mentions.hide(getattr(record, name))) != getattr(record, name):
                is_theirs = getattr(record, "subscriber_id", None) == mentions.subscriber_id
                rewrites.append(Rewrite(record, name, hidden, is_theirs))
    return rewrites


async def _in_audit_log(db: Queries, mentions: Mentions, since: datetime) -> list[Rewrite]:
    """Who did what, and when, stays."""
    subscriber_id = mentions.subscriber_id
    owned = sa.union_all(
        *(sa.select(each.c.id).filter_by(subscriber_id=subscriber_id) for each in OWNED.values())
    )
    theirs = {subscriber_id, *await db.scalars(owned)}
    text = sa.type_coerce(AuditEntry.arguments, sa.Text)
    candidates = select(AuditEntry).where(
        col(AuditEntry.id) > AUDIT_ENTRY.new(since),
        text.contains(subscriber_id)
        | text.contains('"reason":')
        | col(AuditEntry.subject_id).in_(owned)
        | mentions.found_in(text),
    )
    rewrites = []
    for entry in await db.all(candidates.order_by(AuditEntry.id)):
        about_them = entry.subject_id in theirs or not theirs.isdisjoint(_texts(entry.arguments))
        # The reason for the erasure itself, such as a ticket's number, shows that it was due.
        remarks = () if entry.action == "eraseSubscriber" else REMARKS
        cleaned = _cleaned(entry.arguments, mentions, remarks if about_them else None)
        if cleaned != entry.arguments:
            rewrites.append(Rewrite(entry, "arguments", cleaned, about_them))
    return rewrites


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(item)


def _cleaned(value: object, mentions: Mentions, remarks: Collection[str] | None) -> object:
    """`remarks` are the arguments to hide whole. It is None in an entry about somebody else."""
    if isinstance(value, Mapping):
        return {
            name: HIDDEN if name in (remarks or ()) else _cleaned(item, mentions, remarks)
            for name, item in value.items()
        }
    if isinstance(value, list):
        return [_cleaned(item, mentions, remarks) for item in value]
    if not isinstance(value, str):
        return value
    return HIDDEN if remarks is not None and mentions.may_be_in(value) else mentions.hide(value)
