"""What brings a payment's job forward: a webhook, the processor's events, or a waiting app.

None of them is believed. The job reads the processor itself.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta

import structlog
from sqlmodel import col, select

from app.core import clock
from app.core.chunks import chunks
from app.infra.database import Database
from app.infra.jobs import Jobs, Lease
from app.infra.state import read_state, write_state
from app.orders.book import ADVANCE_PAYMENT
from app.payments.processor import CardProcessor, connected
from app.payments.tables import CardPayment
from app.providers.errors import ProviderError

log = structlog.get_logger()

POLL_CARD_EVENTS = "payment.poll_events"
# Stripe allows 500 reads for each payment. The rest are kept for settling it.
MAX_HURRIED_READS = 200
_QUICK_READS = 30
_CURSOR = "payments.events"
_CLOCK_SKEW = timedelta(minutes=10)


@dataclass(slots=True)
class Prompts:
    db: Database
    processor: CardProcessor | None
    jobs: Jobs

    async def take_webhook(self, headers: Mapping[str, str], body: bytes) -> None:
        """Raises BadSignature or Garbled."""
        if (notice := connected(self.processor).read_webhook(headers, body)) is None:
            return
        payment = await self.db.first(select(CardPayment).filter_by(reference=notice.intent))
        if payment and (notice.after_payment or payment.settled_at is None):
            async with self.db.transaction() as tx:
                self.jobs.enqueue(tx, ADVANCE_PAYMENT, payment.id)

    async def hurry(self, payments: Sequence[CardPayment]) -> None:
        """An app that looks at a waiting payment has probably just paid it."""
        for payment in payments:
            waiting = payment.is_payable and payment.reference is not None
            if not waiting or payment.hurried or payment.reads >= MAX_HURRIED_READS:
                continue
            gap = 1 if payment.reads < _QUICK_READS else 5
            delay = max(gap - clock.seconds_since(payment.read_at), 0)
            unchanged = ~col(CardPayment.hurried) & (col(CardPayment.reads) == payment.reads)
            async with self.db.transaction() as tx:
                if await tx.change(payment, unchanged, hurried=True):
                    self.jobs.enqueue(tx, ADVANCE_PAYMENT, payment.id, delay=delay)

    async def poll_events(self, lease: Lease) -> float | None:
        """Finds the refunds and disputes that no webhook told of."""
        first = await self.db.first(select(CardPayment).order_by(CardPayment.id).limit(1))
        if self.processor is None or first is None:
            return None
        cursor = await read_state(self.db, _CURSOR)
        try:
            intents, newest = await self.processor.changed(cursor, first.created_at - _CLOCK_SKEW)
        except ProviderError as error:
            log.warning("payment.events_failed", error=str(error))
            return None
        if newest != cursor:
            async with lease.transaction() as tx:
                for some in chunks(intents, 500):
                    ours = select(CardPayment.id).where(col(CardPayment.reference).in_(some))
                    self.jobs.enqueue(tx, ADVANCE_PAYMENT, *await tx.scalars(ours))
                await write_state(tx, _CURSOR, newest)
        return None
