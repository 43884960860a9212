"""Prunes what has done its work. Orders, ledgers, attempts and the audit log are kept for good."""

import sqlalchemy as sa
from sqlmodel import col, select

from app.core import clock
from app.events.tables import Event
from app.fleet.tables import Batch, BatchRow
from app.inbox.tables import IncomingEvent
from app.infra.columns import Record
from app.infra.database import Condition
from app.infra.jobs import Job, Jobs, Lease
from app.outbox.tables import DeliveryStatus, WebhookDelivery

HOUSEKEEPING = "housekeeping"
_BATCH = 2000


class Housekeeping:
    def __init__(self, jobs: Jobs, retention_days: int) -> None:
        self._jobs = jobs
        self._retention_days = retention_days

    async def prune(self, lease: Lease) -> float | None:
        old = clock.in_seconds(-self._retention_days * 86_400)
        ended = col(WebhookDelivery.status) != DeliveryStatus.PENDING
        spent: dict[type[Record], Condition] = {
            Event: col(Event.dispatched) & (col(Event.created_at) < old),
            IncomingEvent: (col(IncomingEvent.received_at) < old)
            & col(IncomingEvent.handled_at).is_not(None),
            WebhookDelivery: ended & (col(WebhookDelivery.created_at) < old),
            BatchRow: col(BatchRow.batch_id).in_(
                select(Batch.id).where(col(Batch.finished_at) < old)
            ),
            # A finished job removes itself; these are of kinds that no version runs any more.
            Job: (col(Job.run_at) < old) & col(Job.kind).not_in(self._jobs.handlers),
        }
        more = False
        for table, condition in spent.items():
            key = list(table.table().primary_key)
            some = sa.select(*key).where(condition).limit(_BATCH)
            async with lease.transaction() as tx:
                more |= await tx.delete(table, sa.tuple_(*key).in_(some)) == _BATCH
        return 0 if more else None
