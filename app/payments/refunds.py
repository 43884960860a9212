"""The second half of a card order's refund: the provider has repaid, and the card is next."""

from dataclasses import dataclass, replace

from app.core import clock
from app.core.errors import Refusal
from app.events.tables import EventType
from app.infra.database import Transaction
from app.infra.jobs import Lease
from app.orders.book import ADVANCE_PAYMENT
from app.orders.handler import Deadlines, News, NotOurTurn, Stage
from app.orders.repayment import Repayment
from app.orders.tables import CARD_PROCESSOR, Order, ProviderWrite, Refund, RefundStatus
from app.orders.writes import new_write
from app.payments.book import PaymentBook, lock_payment, read_payment
from app.payments.processor import CardProcessor, NewRefund, Refunded, connected
from app.payments.tables import CardPayment, CardPaymentStatus
from app.providers.errors import Reason
from app.providers.operations import Credit, Operation

# A processor holds a refund while the operator's balance is short, and fails it after 45 days.
REFUND_PENDING_SECONDS = 46 * 86_400.0


def patient(deadlines: Deadlines) -> Deadlines:
    """Money that is owed waits out an outage, where a purchase would fail."""
    return replace(deadlines, give_up_seconds=86_400, persistent=True)


@dataclass(slots=True)
class CardRefunds:
    processor: CardProcessor | None
    book: PaymentBook
    deadlines: Deadlines

    async def handler(self, desk: Repayment, refund: Refund, order: Order) -> "OpenCardRefund":
        payment = await read_payment(desk.db, str(order.card_payment_id))
        return OpenCardRefund(self, desk, refund, order, payment)


@dataclass(slots=True)
class OpenCardRefund:
    cards: CardRefunds
    desk: Repayment
    refund: Refund
    order: Order
    payment: CardPayment

    has_another_way = False
    pending_seconds = REFUND_PENDING_SECONDS

    @property
    def operation(self) -> Operation[NewRefund, Refunded]:
        return connected(self.cards.processor).refund

    async def clear(self, lease: Lease) -> None:
        if self.payment.status is CardPaymentStatus.AUTHORIZED:  # it is about to be captured
            raise NotOurTurn

    async def request(self, write: ProviderWrite) -> NewRefund:
        return NewRefund(
            key=write.key,
            intent=str(self.payment.reference),
            refund_id=self.refund.id,
            amount=min(self.refund.amount, self.payment.left_to_refund),
        )

    async def mark(self, tx: Transaction, stage: Stage, news: News = None) -> None:
        status = RefundStatus.NEEDS_REVIEW if stage is Stage.IN_REVIEW else RefundStatus.PENDING
        if status is not self.refund.status:
            await self.desk.move(tx, self.refund, self.order, status)

    async def done(self, tx: Transaction, result: Refunded | Credit) -> None:
        """A Credit is the operator's verdict that the subscriber has been repaid."""
        _, payment = await lock_payment(tx, self.payment)
        amount = min(self.refund.amount, payment.left_to_refund)
        if isinstance(result, Refunded):
            amount = result.amount
            made = {"refund_reference": result.reference, "refund_minor": amount.minor}
            payment = await self.cards.book.change(tx, payment, **made)
            if result.reference:
                await self.cards.book.record(tx, EventType.PAYMENT_REFUNDED, payment)
        settled = {"amount_minor": amount.minor, "settled_at": clock.now()}
        await self.desk.move(tx, self.refund, self.order, RefundStatus.COMPLETED, **settled)
        # News that this refund has failed may have come before we knew it as ours.
        self.desk.jobs.enqueue(tx, ADVANCE_PAYMENT, payment.id)

    async def failed(
        self, tx: Transaction, write: ProviderWrite, refusal: Refusal, reason: Reason | None
    ) -> None:
        """The eSIM is gone and the money is still owed, so this never ends as FAILED."""
        why = "the provider has repaid you, but the money has not gone back to the card"
        await tx.add(new_write(write.id, CARD_PROCESSOR, self.order.id, review_reason=why))
        await self.mark(tx, Stage.IN_REVIEW)
