"""What callers do with a card payment once it has started: wait for it, cancel it, unflag it."""

from collections.abc import Callable
from dataclasses import dataclass

from app.access.caller import Caller
from app.core.errors import ErrorCode, Refusal
from app.core.text import required_text
from app.infra.database import Database
from app.infra.hub import Hub
from app.infra.jobs import Jobs
from app.orders.book import ADVANCE_PAYMENT
from app.payments.book import PaymentBook, find_payment, lock_payment, read_payment
from app.payments.tables import CardPayment, CardPaymentStatus

_WAIT_SECONDS = 10


@dataclass(slots=True)
class PaymentDesk:
    db: Database
    book: PaymentBook
    jobs: Jobs
    hub: Hub

    async def started(self, payment: CardPayment) -> CardPayment:
        """The payment once the processor has it, or as it is after a wait."""
        return await self._watch(payment, lambda now: bool(now.reference or now.failure))

    async def cancel(self, caller: Caller, payment_id: str) -> CardPayment:
        async with self.db.transaction() as tx:
            _, payment = await lock_payment(tx, await find_payment(tx, caller, payment_id))
            if payment.is_payable:
                why = Refusal(ErrorCode.INVALID_STATE, "This payment was canceled.")
                payment = await self.book.call_off(tx, payment, why)
                self.jobs.enqueue(tx, ADVANCE_PAYMENT, payment.id)
        if payment.failure:
            payment = await self._watch(payment, lambda now: now.settled_at is not None)
        if not payment.failure and payment.status is not CardPaymentStatus.CANCELED:
            raise Refusal(ErrorCode.INVALID_STATE, "This payment has been paid.", "paymentId")
        return payment

    async def dismiss_attention(self, caller: Caller, payment_id: str, reason: str) -> CardPayment:
        required_text(reason, "reason")  # the audit log keeps it
        async with self.db.transaction() as tx:
            _, payment = await lock_payment(tx, await find_payment(tx, caller, payment_id))
            return await self.book.change(tx, payment, attention=None)

    async def _watch(
        self, payment: CardPayment, until: Callable[[CardPayment], bool]
    ) -> CardPayment:
        if until(payment):
            return payment
        return await self.hub.watch(
            payment.id,
            lambda: read_payment(self.db, payment.id),
            until=until,
            seconds=_WAIT_SECONDS,
        )
