"""A card payment's states. A change, its entries and its event commit together."""

from typing import Any

from sqlmodel import select

from app.access.caller import Caller
from app.core import clock
from app.core.errors import NotFound, Refusal
from app.core.money import Money
from app.events.journal import Journal, money_data
from app.events.tables import EventType
from app.infra.database import Queries, Transaction
from app.orders.tables import CARD_PROCESSOR
from app.orders.writes import new_write
from app.payments.tables import (
    CARD_ENTRY,
    CARD_PAYMENT,
    Attention,
    CardEntry,
    CardEntryKind,
    CardPayment,
    CardPaymentStatus,
    CardWrite,
)
from app.promos.redemption import give_back
from app.subscribers.tables import Subscriber
from app.trade.facts import lock_subscriber
from app.wallets.ledger import Ledger, Posting
from app.wallets.tables import EntryKind

_EVENTS = {
    CardPaymentStatus.AUTHORIZED: EventType.PAYMENT_AUTHORIZED,
    CardPaymentStatus.PAID: EventType.PAYMENT_PAID,
    CardPaymentStatus.CANCELED: EventType.PAYMENT_CANCELED,
}
# The payment's running total of each kind of entry, and whether that total is money going out.
_TOTALS = {
    CardEntryKind.FEE: ("fee_minor", 1),
    CardEntryKind.DISPUTE: ("disputed_minor", 1),
    CardEntryKind.DISPUTE_FEE: ("dispute_fee_minor", 1),
    CardEntryKind.OUTSIDE_REFUND: ("outside_refund_minor", 1),
    CardEntryKind.FAILED_REFUND: ("failed_refund_minor", -1),
    CardEntryKind.UNCOLLECTED: ("uncollected_minor", 1),
}
_ENDS_WITH_SETTLING = (Attention.AUTHORIZATION_EXPIRING, Attention.UNSETTLED)


async def find_payment(db: Queries, caller: Caller, payment_id: str) -> CardPayment:
    named = caller.visible(CardPayment).filter_by(id=CARD_PAYMENT.parse(payment_id, "paymentId"))
    if (payment := await db.first(named)) is None:
        raise NotFound("card payment", "paymentId")
    return payment


async def read_payment(db: Queries, payment_id: str) -> CardPayment:
    return (await db.all(select(CardPayment).filter_by(id=payment_id)))[0]


async def lock_payment(tx: Transaction, payment: CardPayment) -> tuple[Subscriber, CardPayment]:
    """A payment changes only under its payer's lock, which placing its order needs anyway."""
    payer = await lock_subscriber(tx, payment.subscriber_id)
    return payer, await read_payment(tx, payment.id)


class PaymentBook:
    """Each method takes a locked payment, and returns it as it now is."""

    def __init__(self, ledger: Ledger, journal: Journal) -> None:
        self._ledger = ledger
        self._journal = journal

    async def change(self, tx: Transaction, payment: CardPayment, **columns: Any) -> CardPayment:
        changed = await tx.change(payment, **columns) or payment
        if any(getattr(payment, name) != value for name, value in columns.items()):
            self._journal.announce(tx, payment.id, payment.subscriber_id)
        return changed

    async def begin(self, tx: Transaction, payment: CardPayment, write: CardWrite) -> CardPayment:
        await tx.add(new_write(payment.id, CARD_PROCESSOR, payment.order_id))
        return await tx.change(payment, last_write=write) or payment

    async def move(
        self, tx: Transaction, payment: CardPayment, status: CardPaymentStatus, **columns: Any
    ) -> CardPayment:
        if status is not CardPaymentStatus.AUTHORIZED:
            attention = None if payment.attention in _ENDS_WITH_SETTLING else payment.attention
            columns |= {"settled_at": clock.now(), "setbacks": 0, "attention": attention}
        moved = await self.change(tx, payment, status=status, **columns)
        await self.record(tx, _EVENTS[status], moved)
        return moved

    async def call_off(self, tx: Transaction, payment: CardPayment, why: Refusal) -> CardPayment:
        """Decide that no order will be placed. The payment's job then cancels it."""
        if payment.failure or payment.order_id:
            return payment
        if payment.promo_code:
            await give_back(tx, payment.promo_code, payment.id)
        return await self.change(tx, payment, failure=why.as_failure())

    async def flag(self, tx: Transaction, payment: CardPayment, why: Attention) -> CardPayment:
        if payment.attention is why:
            return payment
        flagged = await self.change(tx, payment, attention=why)
        await self.record(tx, EventType.PAYMENT_NEEDS_ATTENTION, flagged, attention=why)
        return flagged

    async def book_total(
        self, tx: Transaction, payment: CardPayment, kind: CardEntryKind, total: int
    ) -> CardPayment:
        """Book the difference from the last total, so that no event is missed or counted twice."""
        column, direction = _TOTALS[kind]
        if not (more := total - getattr(payment, column)):
            return payment
        entry = CardEntry(
            id=CARD_ENTRY.new(),
            payment_id=payment.id,
            order_id=payment.order_id,
            subscriber_id=payment.subscriber_id,
            kind=kind,
            amount_minor=more * direction,
            currency=payment.currency,
            booked_at=clock.now(),
        )
        await tx.add(entry)
        return await self.change(tx, payment, **{column: total})

    async def post(
        self, tx: Transaction, payment: CardPayment, kind: EntryKind, minor: int
    ) -> None:
        """Put a deposit into the wallet, or follow its refund or chargeback there."""
        first = kind is EntryKind.DEPOSIT
        posting = Posting(
            subscriber_id=payment.subscriber_id,
            key=f"deposit:{payment.id}" if first else f"deposit:{payment.id}:{CARD_ENTRY.new()}",
            kind=kind,
            amount=Money(minor, payment.currency),
            description="Card payment"
            + ("" if first else " reversed" if minor < 0 else " restored"),
        )
        await self._ledger.post(tx, posting)

    async def record(
        self, tx: Transaction, type: EventType, payment: CardPayment, **data: Any
    ) -> None:
        await self._journal.record(
            tx,
            type,
            payment.id,
            payment.subscriber_id,
            paymentId=payment.id,
            orderId=payment.order_id,
            status=payment.status,
            amount=money_data(payment.amount),
            refunded=money_data(payment.refunded),
            failureCode=payment.failure.code if payment.failure else None,
            **data,
        )
