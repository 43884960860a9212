"""A card payment's own writes as the driver sees them."""

from collections.abc import Awaitable, Callable
from typing import Any

from sqlmodel import col

from app.core.errors import ErrorCode, Refusal
from app.core.money import Money
from app.events.tables import EventType
from app.infra.database import Transaction
from app.infra.jobs import Lease
from app.orders.handler import News, Stage
from app.orders.tables import ProviderWrite
from app.payments.book import PaymentBook, lock_payment
from app.payments.processor import (
    CardProcessor,
    Intent,
    IntentChange,
    NewIntent,
    NewRefund,
    Refunded,
    connected,
)
from app.payments.refunds import REFUND_PENDING_SECONDS
from app.payments.tables import Attention, CardPayment, CardPaymentStatus, CardWrite
from app.providers.errors import Reason
from app.providers.operations import Operation

_SETBACKS_TO_FLAG = 5
_SLOWEST_RETRY_SECONDS = 3600
_FIRST_POLL_SECONDS = 2


class _PaymentWrite:
    """None of these waits for a verdict: it ends, and the payment's job reads what came of it."""

    has_another_way = False
    pending_seconds = REFUND_PENDING_SECONDS

    def __init__(
        self, processor: CardProcessor | None, book: PaymentBook, payment: CardPayment
    ) -> None:
        self._processor = processor
        self._book = book
        self._payment = payment
        self.follow_after: float = 0  # when the job should run again once the write has ended

    async def clear(self, lease: Lease) -> None:
        pass

    async def mark(self, tx: Transaction, stage: Stage, news: News = None) -> None:
        if stage is Stage.IN_REVIEW:
            await tx.delete(ProviderWrite, col(ProviderWrite.id) == self._payment.id)
            await self._give_up(tx, None)

    async def failed(
        self, tx: Transaction, write: ProviderWrite, refusal: Refusal, reason: Reason | None
    ) -> None:
        await self._give_up(tx, refusal)

    async def _give_up(self, tx: Transaction, refusal: Refusal | None) -> None:
        raise NotImplementedError


class IntentWrite(_PaymentWrite):
    """Creating, capturing or canceling."""

    def __init__(
        self,
        processor: CardProcessor | None,
        book: PaymentBook,
        payment: CardPayment,
        observe: Callable[[Transaction, CardPayment, Intent], Awaitable[CardPayment]],
    ) -> None:
        super().__init__(processor, book, payment)
        self._observe = observe
        self._creating = payment.last_write is CardWrite.CREATE

    @property
    def operation(self) -> Operation[Any, Intent]:
        processor = connected(self._processor)
        if self._creating:
            return processor.create
        capturing = self._payment.last_write is CardWrite.CAPTURE
        return processor.capture if capturing else processor.cancel

    async def request(self, write: ProviderWrite) -> NewIntent | IntentChange:
        payment = self._payment
        if not self._creating:
            return IntentChange(write.key, str(payment.reference))
        return NewIntent(
            key=write.key,
            payment_id=payment.id,
            amount=payment.amount,
            capture_later=not payment.is_deposit,
        )

    async def done(self, tx: Transaction, result: Intent) -> None:
        payment = await self._observe(tx, self._payment, result)
        if self._creating:
            self.follow_after = _FIRST_POLL_SECONDS if payment.is_payable else 0
        elif payment.settled_at is None:
            await self._give_up(tx, None)

    async def _give_up(self, tx: Transaction, refusal: Refusal | None) -> None:
        _, payment = await lock_payment(tx, self._payment)
        if self._creating:  # nobody has its secret, so nobody can pay it
            if refusal is None or refusal.code is not ErrorCode.AMOUNT_NOT_CHARGEABLE:
                message = "Card payments cannot be taken right now."
                refusal = Refusal(ErrorCode.PROVIDER_UNAVAILABLE, message)
            payment = await self._book.call_off(tx, payment, refusal)
            await self._book.move(tx, payment, CardPaymentStatus.CANCELED)
            return
        # The usual cause is that the payment has moved on, which a read at once will show.
        self.follow_after = min(4 ** min(payment.setbacks, 10) - 1, _SLOWEST_RETRY_SECONDS)
        payment = await self._book.change(tx, payment, setbacks=payment.setbacks + 1)
        if payment.setbacks == _SETBACKS_TO_FLAG:
            await self._book.flag(tx, payment, Attention.UNSETTLED)


class UndeliveredRefund(_PaymentWrite):
    """Returns money that was taken for nothing, as when staff capture in the dashboard."""

    @property
    def operation(self) -> Operation[NewRefund, Refunded]:
        return connected(self._processor).refund

    async def request(self, write: ProviderWrite) -> NewRefund:
        payment = self._payment
        amount = Money(payment.received_minor, payment.currency)
        return NewRefund(
            key=write.key, intent=str(payment.reference), refund_id=payment.id, amount=amount
        )

    async def done(self, tx: Transaction, result: Refunded) -> None:
        _, payment = await lock_payment(tx, self._payment)
        made = {"refund_reference": result.reference, "refund_minor": result.amount.minor}
        payment = await self._book.change(tx, payment, **made)
        if result.reference:
            await self._book.record(tx, EventType.PAYMENT_REFUNDED, payment)

    async def _give_up(self, tx: Transaction, refusal: Refusal | None) -> None:
        _, payment = await lock_payment(tx, self._payment)
        await self._book.flag(tx, payment, Attention.PAID_UNDELIVERED)
