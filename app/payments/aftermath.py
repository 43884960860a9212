"""What happens to a payment after it is paid: fees, refunds made or failed outside, disputes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from sqlmodel import col, select

from app.access.caller import SYSTEM
from app.core import clock
from app.core.errors import Refusal
from app.esims.suspension import Suspensions
from app.events.journal import money_data
from app.events.tables import EventType
from app.infra.database import Queries, Transaction
from app.infra.jobs import BackOff, Jobs, Lease
from app.orders.book import read_order
from app.orders.records import refunds_of
from app.orders.repayment import ADVANCE_REFUND
from app.orders.tables import Order, OrderStatus, Payment, RefundStatus
from app.orders.writes import read_write
from app.payments.book import PaymentBook, lock_payment
from app.payments.processor import CardProcessor, CardRefund, Dispute
from app.payments.tables import Attention, CardEntryKind, CardPayment
from app.providers.errors import ProviderError, Rejected
from app.subscribers.tables import Subscriber
from app.trade.facts import esim_histories
from app.trade.refunds import refund_amount
from app.wallets.ledger import wallet_of
from app.wallets.tables import EntryKind

_FEE_AWAITED_SECONDS = 3 * 86_400


@dataclass(frozen=True, slots=True)
class Totals:
    """What the processor's lists say of one payment, in minor units."""

    outside_refund: int
    failed_refund: int
    disputed: int
    dispute_fee: int

    @classmethod
    def of(
        cls, payment: CardPayment, refunds: Sequence[CardRefund], disputes: Sequence[Dispute]
    ) -> Self:
        own = next((each for each in refunds if each.reference == payment.refund_reference), None)
        outside = _made_outside(refunds)
        counted_as_own = payment.refund_minor if own in outside else 0
        return cls(
            outside_refund=sum(each.amount.minor for each in outside) - counted_as_own,
            failed_refund=payment.refund_minor if own and own.failed else 0,
            disputed=sum(each.withdrawn.minor for each in disputes),
            dispute_fee=sum(each.fee.minor for each in disputes),
        )


@dataclass(slots=True)
class Aftermath:
    processor: CardProcessor | None
    book: PaymentBook
    suspensions: Suspensions
    jobs: Jobs
    suspend_on_dispute: bool

    async def audit(self, lease: Lease, known: CardPayment) -> float | None:
        """Read all that the processor has on a paid payment, and book what is new."""
        if self.processor is None:
            return None
        reference = str(known.reference)
        try:
            fee = known.fee if known.fee_minor else (await self.processor.intent(reference)).fee
            refunds = [each async for each in self.processor.refunds(reference)]
            disputes = [each async for each in self.processor.disputes(reference)]
        except Rejected:  # it belongs to another account, which `reconcile` reports
            return None
        except ProviderError as error:
            raise BackOff(str(error)) from None
        async with lease.transaction() as tx:
            payer, before = await lock_payment(tx, known)
            before = await self._follow_own_refund(tx, before, refunds)
            before = await self._match_refund_by_hand(tx, before, refunds)
            totals = Totals.of(before, refunds, disputes)
            payment = await self._book_disputes(tx, before, totals, disputes)
            payment = await self._book_refunds(tx, payer, payment, totals)
            if fee and not payment.fee_minor:
                payment = await self.book.book_total(tx, payment, CardEntryKind.FEE, fee.minor)
            if reversed_more := _reversed(payment) - _reversed(before):
                await self.book.post(tx, payment, EntryKind.DEPOSIT_REVERSAL, -reversed_more)
        age = clock.seconds_since(payment.settled_at or payment.created_at)
        return max(age * 3, 2) if fee is None and age < _FEE_AWAITED_SECONDS else None

    async def _book_refunds(
        self, tx: Transaction, payer: Subscriber, before: CardPayment, totals: Totals
    ) -> CardPayment:
        book = self.book
        payment = await book.book_total(
            tx, before, CardEntryKind.OUTSIDE_REFUND, totals.outside_refund
        )
        payment = await book.book_total(
            tx, payment, CardEntryKind.FAILED_REFUND, totals.failed_refund
        )
        if totals.outside_refund > before.outside_refund_minor:
            await book.record(tx, EventType.PAYMENT_REFUNDED, payment)
        if (
            totals.failed_refund > before.failed_refund_minor
            or totals.outside_refund < before.outside_refund_minor
        ):
            await book.record(tx, EventType.PAYMENT_REFUND_FAILED, payment)
            # A deposit goes back into its wallet, so nothing is owed to someone who can spend it.
            if payer.erased_at or not _is_credited(payment):
                payment = await book.flag(tx, payment, Attention.REFUND_FAILED)
        return payment

    async def _book_disputes(
        self, tx: Transaction, before: CardPayment, totals: Totals, disputes: Sequence[Dispute]
    ) -> CardPayment:
        book, status = self.book, disputes[0].status if disputes else None
        payment = await book.book_total(tx, before, CardEntryKind.DISPUTE, totals.disputed)
        payment = await book.book_total(tx, payment, CardEntryKind.DISPUTE_FEE, totals.dispute_fee)
        if status == before.dispute_status and totals.disputed == before.disputed_minor:
            return payment
        payment = await book.change(tx, payment, dispute_status=status)
        told = {"disputeStatus": status, "disputed": money_data(payment.disputed)}
        await book.record(tx, EventType.PAYMENT_DISPUTED, payment, **told)
        charged_back = totals.disputed > before.disputed_minor
        if charged_back and self.suspend_on_dispute:
            for esim_id in await _left_unpaid(tx, before, payment):
                with suppress(Refusal):  # it has ended, or its provider cannot suspend
                    await self.suspensions.suspend_in(tx, SYSTEM, esim_id)
        if charged_back or before.dispute_status is None:
            payment = await book.flag(tx, payment, Attention.DISPUTED)
        elif totals.disputed < before.disputed_minor and await _was_refunded_short(tx, payment):
            payment = await book.flag(tx, payment, Attention.PAID_UNDELIVERED)
        return payment

    async def _follow_own_refund(
        self, tx: Transaction, payment: CardPayment, refunds: Sequence[CardRefund]
    ) -> CardPayment:
        """Wake our refund if it is still open, or take note of one that was settled by hand."""
        ours = [each for each in refunds if each.refund_id]
        if not ours or payment.refund_reference:
            return payment
        if write := await read_write(tx, str(ours[0].refund_id)):
            self.jobs.enqueue(tx, ADVANCE_REFUND, write.id)
        elif made := next((each for each in ours if not each.failed), None):
            noted = {"refund_reference": made.reference, "refund_minor": made.amount.minor}
            return await self.book.change(tx, payment, **noted)
        return payment

    async def _match_refund_by_hand(
        self, tx: Transaction, payment: CardPayment, refunds: Sequence[CardRefund]
    ) -> CardPayment:
        """A refund that the operator completed, and also made in the dashboard, is booked once."""
        outside = _made_outside(refunds)
        unbooked = sum(each.amount.minor for each in outside) - payment.outside_refund_minor
        if payment.refund_reference or payment.order_id is None or unbooked <= 0:
            return payment
        [refund] = await refunds_of(tx, [payment.order_id])
        if not (refund and refund.status is RefundStatus.COMPLETED and refund.amount_minor):
            return payment
        newest = outside[0]
        minor = min(newest.amount.minor, refund.amount_minor, unbooked)
        noted = {"refund_reference": newest.reference, "refund_minor": minor}
        payment = await self.book.change(tx, payment, **noted)
        await self.book.record(tx, EventType.PAYMENT_REFUNDED, payment)
        return payment


async def _left_unpaid(db: Queries, before: CardPayment, payment: CardPayment) -> list[str]:
    """The eSIMs that a chargeback has taken the money for, in the order in which to lock them."""
    paid_for = col(Order.id) == payment.order_id
    if payment.is_deposit:
        wallet = await wallet_of(db, payment.subscriber_id)
        if wallet.balance_minor >= _reversed(payment) - _reversed(before):
            return []
        since = col(Order.created_at) >= payment.created_at
        paid_for = since & (col(Order.payment) == Payment.WALLET)
    orders = select(Order.esim_id).filter_by(subscriber_id=payment.subscriber_id)
    esim_ids = await db.scalars(orders.where(paid_for, Order.status != OrderStatus.FAILED))
    return sorted(set(filter(None, esim_ids)))


async def _was_refunded_short(db: Queries, payment: CardPayment) -> bool:
    """A refund leaves out what was charged back, which is owed again once the dispute is won."""
    order = await read_order(db, payment.order_id) if payment.order_id else None
    if order is None or order.esim_id is None:
        return False
    history = (await esim_histories(db, [order.esim_id]))[order.esim_id]
    refund = history.refunds.get(order.id)
    return refund is not None and refund.amount < refund_amount(order, history)


def _made_outside(refunds: Sequence[CardRefund]) -> list[CardRefund]:
    return [each for each in refunds if not (each.refund_id or each.failed)]


def _is_credited(payment: CardPayment) -> bool:
    return payment.is_deposit and not payment.failure


def _reversed(payment: CardPayment) -> int:
    """How much of a credited deposit has gone back to the card, and so must leave the wallet."""
    if not _is_credited(payment):
        return 0
    return min(payment.outside_refund_minor + payment.disputed_minor, payment.received_minor)
