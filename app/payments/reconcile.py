"""Compares our card payments with the processor's lists. It changes nothing."""

from collections import defaultdict
from collections.abc import AsyncIterator, Iterator, Sequence
from datetime import timedelta

from sqlmodel import col, select

from app.core import clock
from app.core.money import Money
from app.infra.database import Database
from app.infra.jobs import Job
from app.infra.paging import every_row
from app.orders.book import ADVANCE_PAYMENT
from app.orders.tables import CARD_PROCESSOR, ProviderWrite
from app.payments.aftermath import Totals
from app.payments.processor import CardProcessor, CardRefund, Dispute, Intent
from app.payments.tables import CardPayment, CardPaymentStatus
from app.providers.calls import Lane, Terms, calling

_PATIENT = Terms(Lane.NORMAL, patience=600, repeats_after_429=5)
_HOLDS_MONEY = (CardPaymentStatus.AUTHORIZED, CardPaymentStatus.PAID)
# A database restored from a backup lacks its latest payments, and perhaps all of them.
_LOOK_BACK = timedelta(days=180)


async def card_differences(db: Database, processor: CardProcessor) -> AsyncIterator[str]:
    """One line for each. Raises ProviderError if a list cannot be read to its end."""
    started, busy = clock.now(), await _under_way(db)
    refunds: dict[str | None, list[CardRefund]] = defaultdict(list)
    disputes: dict[str | None, list[Dispute]] = defaultdict(list)
    with calling(_PATIENT):
        intents = {
            each.reference: each
            async for each in processor.intents(started - _LOOK_BACK)
            if each.payment_id
        }
        async for refund in processor.refunds():
            refunds[refund.intent].append(refund)
        async for dispute in processor.disputes():
            disputes[dispute.intent].append(dispute)
    busy |= await _under_way(db)
    oldest = started - _LOOK_BACK + timedelta(days=1)
    async for payment in every_row(db, select(CardPayment)):
        intent = intents.pop(payment.reference or "", None)
        if payment.attention:
            yield f"payment {payment.id} needs attention: {payment.attention}"
        moving = not busy.isdisjoint((payment.id, payment.order_id)) or payment.read_at >= started
        if moving or payment.reference is None:
            continue
        if intent is None and payment.created_at > oldest:
            yield f"payment {payment.id} ({payment.reference}) is not in the processor's list"
        about = refunds[payment.reference], disputes[payment.reference]
        for problem in _mismatches(payment, intent, *about):
            yield f"payment {payment.id} ({payment.reference}) {problem}"
    for intent in intents.values():
        if intent.status in _HOLDS_MONEY:
            what = f"{intent.status.lower()} payment {intent.reference} of {intent.amount}"
            yield f"{what} belongs to no card payment"


async def _under_way(db: Database) -> set[str | None]:
    """The ids of payments that are still followed, and of orders whose refund is on its way."""
    followed = await db.scalars(select(Job.key).filter_by(kind=ADVANCE_PAYMENT))
    refunding = select(ProviderWrite.order_id).filter_by(provider=CARD_PROCESSOR)
    return {*followed, *await db.scalars(refunding.where(col(ProviderWrite.order_id).is_not(None)))}


def _mismatches(
    payment: CardPayment,
    intent: Intent | None,
    refunds: Sequence[CardRefund],
    disputes: Sequence[Dispute],
) -> Iterator[str]:
    if intent and intent.status is not payment.status:
        yield f"is {payment.status.lower()}, but {intent.status.lower()} at the processor"
    refunded = sum(each.amount.minor for each in refunds if not each.failed)
    for what, ours, theirs in (
        ("received", payment.received_minor, intent.received.minor if intent else None),
        ("refunded", payment.refunded.minor, refunded),
        ("charged back", payment.disputed_minor, Totals.of(payment, refunds, disputes).disputed),
    ):
        if theirs is not None and ours != theirs:
            booked, listed = Money(ours, payment.currency), Money(theirs, payment.currency)
            yield f"has {booked} {what}, but {listed} at the processor"
