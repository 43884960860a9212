"""Erasing a subscriber: what identifies them goes, and the books stay whole."""

import sqlalchemy as sa
from sqlmodel import col, select

from app.access.tables import AuditEntry
from app.core import clock
from app.core.errors import NotFound
from app.core.redaction import HIDDEN
from app.esims.tables import Esim
from app.infra.database import Database, Transaction
from app.orders.tables import Order, Refund
from app.subscribers.tables import SUBSCRIBER, Subscriber

_REMARKS = ("reason", "description")


class Erasure:
    def __init__(self, db: Database) -> None:
        self._db = db

    async def erase(self, subscriber_id: str) -> Subscriber:
        SUBSCRIBER.parse(subscriber_id, "subscriberId")
        async with self._db.transaction() as tx:
            subscriber = await tx.first(select(Subscriber).filter_by(id=subscriber_id))
            if subscriber is None:
                raise NotFound("subscriber", "subscriberId")
            when = subscriber.erased_at or clock.now()
            blank = dict.fromkeys(("external_id", "name", "email"))
            erased = await tx.change(subscriber, erased_at=when, **blank)
            owned = select(Esim).filter_by(subscriber_id=subscriber_id)
            esims = await tx.lock(owned.order_by(Esim.id))
            await tx.update(Esim, col(Esim.subscriber_id) == subscriber_id, nickname=None)
            orders = select(Order.id).filter_by(subscriber_id=subscriber_id)
            await tx.update(Refund, col(Refund.order_id).in_(orders), reason=None)
            # What they typed as reasons; the audit log never held their details.
            await tx.update(AuditEntry, col(AuditEntry.actor) == subscriber_id, arguments={})
            theirs = {subscriber_id, *(esim.id for esim in esims), *await tx.scalars(orders)}
            await _hide_remarks(tx, subscriber, theirs)
        return erased or subscriber


async def _hide_remarks(tx: Transaction, subscriber: Subscriber, ids: set[str]) -> None:
    """What staff typed about them may name them. Who did what, and when, stays."""
    text = sa.type_coerce(AuditEntry.arguments, sa.Text)
    remarked = select(AuditEntry).where(
        col(AuditEntry.created_at) >= subscriber.created_at,
        sa.or_(*(text.contains(f'"{name}":') for name in _REMARKS)),
    )
    for entry in await tx.all(remarked):
        if not ids.isdisjoint(map(str, entry.arguments.values())):
            hidden = {name: HIDDEN for name in _REMARKS if name in entry.arguments}
            await tx.change(entry, arguments={**entry.arguments, **hidden})
