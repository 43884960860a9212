"""The record of a provider write. Workers and the operator all change it by compare-and-set."""

import uuid
from typing import Any

import sqlalchemy as sa
from sqlmodel import select

from app.core import clock
from app.infra.database import Queries, Transaction
from app.orders.tables import ATTEMPT, Attempt, AttemptOutcome, ProviderWrite, Step

_WRITES, _IDENTITY = ProviderWrite.table(), ("id", "key", "version")
_UNCHANGED = sa.and_(*(_WRITES.c[name] == sa.bindparam(f"read_{name}") for name in _IDENTITY))
_BY_ID = select(ProviderWrite).where(_WRITES.c.id == sa.bindparam("id"))
_CLOSE = _WRITES.delete().where(_UNCHANGED)
_CHANGE = _WRITES.update().where(_UNCHANGED).returning(_WRITES)


class Superseded(Exception):
    """Someone else moved the order or refund on first. The transaction is rolled back."""


def new_write(write_id: str, provider: str, order_id: str | None, **columns: Any) -> ProviderWrite:
    """The provider's key is our own, since callers' keys are unique only per subscriber."""
    return ProviderWrite(
        id=write_id,
        order_id=order_id,
        provider=provider,
        key=str(uuid.uuid4()),
        since=clock.now(),
        created_at=clock.now(),
        **columns,
    )


async def read_write(db: Queries, write_id: str) -> ProviderWrite | None:
    return await db.first(_BY_ID, {"id": write_id})


async def close_write(tx: Transaction, write: ProviderWrite) -> None:
    """Whoever deletes the row settles the matter; anyone else is Superseded."""
    if not await tx.count_changed(_CLOSE, _as_read(write)):
        raise Superseded


async def change_write(tx: Transaction, write: ProviderWrite, **columns: Any) -> ProviderWrite:
    changes = {**_as_read(write), "version": write.version + 1, **columns}
    for changed in await tx.records(ProviderWrite, _CHANGE, changes):
        return changed
    raise Superseded


def _as_read(write: ProviderWrite) -> dict[str, Any]:
    return {f"read_{name}": getattr(write, name) for name in _IDENTITY}


def new_attempt(
    write: ProviderWrite, step: Step, outcome: AttemptOutcome, detail: str | None = None
) -> Attempt:
    return Attempt(
        id=ATTEMPT.new(),
        write_id=write.id,
        provider=write.provider,
        key=write.key,
        step=step,
        outcome=outcome,
        detail=detail,
        created_at=clock.now(),
    )
