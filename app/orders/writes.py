"""The record of a provider write. Workers and the operator all change it by compare-and-set."""

import uuid
from typing import Any

from sqlmodel import col

from app.core import clock
from app.infra.database import Condition, Transaction
from app.orders.tables import ATTEMPT, Attempt, AttemptOutcome, ProviderWrite, Step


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


async def close_write(tx: Transaction, write: ProviderWrite) -> None:
    """Whoever deletes the row settles the matter; anyone else is Superseded."""
    unchanged = (col(ProviderWrite.id) == write.id) & _same_as(write)
    if not await tx.delete(ProviderWrite, unchanged):
        raise Superseded


async def change_write(tx: Transaction, write: ProviderWrite, **columns: Any) -> ProviderWrite:
    changed = await tx.change(write, _same_as(write), version=write.version + 1, **columns)
    if changed is None:
        raise Superseded
    return changed


def _same_as(write: ProviderWrite) -> Condition:
    return (col(ProviderWrite.key) == write.key) & (col(ProviderWrite.version) == write.version)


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
