"""Erasing a subscriber: what identifies them goes, and the books stay whole."""

from sqlmodel import col, select

from app.access.tables import AuditEntry
from app.core import clock
from app.core.errors import NotFound
from app.esims.tables import Esim
from app.infra.database import Database
from app.orders.tables import Order, Refund
from app.subscribers.tables import SUBSCRIBER, Subscriber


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
            await tx.lock(select(Esim).filter_by(subscriber_id=subscriber_id).order_by(Esim.id))
            await tx.update(Esim, col(Esim.subscriber_id) == subscriber_id, nickname=None)
            orders = select(Order.id).filter_by(subscriber_id=subscriber_id)
            await tx.update(Refund, col(Refund.order_id).in_(orders), reason=None)
            # What they typed as reasons; the audit log never held their details.
            await tx.update(AuditEntry, col(AuditEntry.actor) == subscriber_id, arguments={})
        return erased or subscriber
