"""Keeps what is stored in step with the configured keys, in every `encrypted()` column."""

import sqlalchemy as sa
import structlog
from sqlmodel import SQLModel, col, select

from app.core.faults import BadSetting
from app.core.keyring import ENCRYPTED, Keyring, prefix_for
from app.infra.columns import Encrypted
from app.infra.database import Condition, Database
from app.infra.jobs import Lease
from app.infra.state import State

log = structlog.get_logger()

CONVERT_SECRETS = "secrets.convert"
# Noted before a key encrypts anything, so that a usual start has no table to search.
_KEY_IN_USE = "encryption.key."
_BATCH = 200


def _columns() -> list[sa.Column[object]]:
    tables = SQLModel.metadata.sorted_tables
    return [each for table in tables for each in table.c if isinstance(each.type, Encrypted)]


def _begins(column: sa.Column[object], prefix: str) -> Condition:
    return sa.type_coerce(column, sa.String).startswith(prefix)


def _outdated(column: sa.Column[object], keyring: Keyring) -> Condition:
    if keyring.current_id is None:
        return _begins(column, ENCRYPTED)
    return ~_begins(column, prefix_for(keyring.current_id))


async def check_keys(db: Database) -> list[str]:
    """Raises BadSetting if a stored secret cannot be read. Returns the keys that are not missed."""
    noted = await db.scalars(select(State.name).where(col(State.name).startswith(_KEY_IN_USE)))
    absent = [name for name in noted if name.removeprefix(_KEY_IN_USE) not in db.keyring.key_ids]
    for name in absent:
        prefix = prefix_for(name.removeprefix(_KEY_IN_USE))
        for column in _columns():
            if await db.scalar(sa.select(sa.exists().where(_begins(column, prefix)))):
                problem = "lacks a key that" if db.keyring.key_ids else "must hold the key that"
                raise BadSetting(f"ESIM_ENCRYPTION_KEY: {problem} this database is encrypted with")
    return absent


async def adopt_keys(db: Database) -> None:
    retired = await check_keys(db)
    if retired or db.keyring.current_id:
        async with db.transaction() as tx:
            await tx.delete(State, col(State.name).in_(retired))
            if db.keyring.current_id:
                await tx.add_new(State(name=_KEY_IN_USE + db.keyring.current_id))


async def count_unconverted(db: Database) -> int:
    """How many secrets are not yet stored as the first key asks."""
    counts = (sa.select(sa.func.count()).where(_outdated(each, db.keyring)) for each in _columns())
    return sum([await db.scalar(count) for count in counts])


async def convert_secrets(lease: Lease) -> None:
    """Each value says which key it has, so a run that is cut off loses nothing."""
    if converted := sum([await _convert(lease, column) for column in _columns()]):
        log.info("secrets.converted", count=converted)


async def _convert(lease: Lease, column: sa.Column[object]) -> int:
    keyring, key = lease.db.keyring, list(column.table.primary_key)
    outdated = sa.select(column, *key).where(_outdated(column, keyring)).order_by(*key)
    # The old value is a condition, so that a secret which has changed meanwhile is left alone.
    change = (
        column.table.update()
        .where(column == sa.bindparam("old"))
        .where(*(each == sa.bindparam(f"key_{each.name}") for each in key))
        .values({column: sa.bindparam("new")})
    )
    converted, remaining = 0, outdated
    while rows := (await lease.db.execute(remaining.limit(_BATCH))).all():
        changes = [
            {"old": secret, "new": keyring.reveal(secret)}
            | {f"key_{each.name}": value for each, value in zip(key, values, strict=True)}
            for secret, *values in rows
        ]
        async with lease.transaction() as tx:
            await tx.execute(change, changes)  # in order of key, as rows are locked everywhere
        converted += len(rows)
        remaining = outdated.where(sa.tuple_(*key) > tuple(rows[-1][1:]))
    return converted
