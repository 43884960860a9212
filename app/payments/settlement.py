"""The job that takes a card payment to its end.

    AWAITING_PAYER --authorized: order placed--> AUTHORIZED --delivered: capture--> PAID
          '--unpaid for too long: cancel--> CANCELED <--order failed: cancel--'

Each run reads the processor and then works out the next step from the payment and its order
alone. A webhook, a poll and an order that settles all do nothing but bring a run forward.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import structlog

from app.core import clock
from app.core.errors import ErrorCode, Refusal
from app.infra.database import Database, Transaction
from app.infra.jobs import Lease
from app.orders.book import OrderBook, read_order
from app.orders.checkout import admit
from app.orders.driver import Driver
from app.orders.handler import Deadlines
from app.orders.tables import OPEN_STATUSES, OrderStatus, ProviderWrite
from app.orders.writes import read_write
from app.payments.aftermath import Aftermath
from app.payments.book import PaymentBook, lock_payment, read_payment
from app.payments.checkout import order_for
from app.payments.client_secrets import ClientSecrets
from app.payments.processor import CardProcessor, Intent, connected
from app.payments.refunds import patient
from app.payments.tables import Attention, CardEntryKind, CardPayment, CardWrite
from app.payments.tables import CardPaymentStatus as Status
from app.payments.writes import IntentWrite, UndeliveredRefund
from app.promos.redemption import check_running, give_back, read_promo, redeem
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import ProviderError
from app.subscribers.tables import Subscriber
from app.trade.orders import check_present
from app.wallets.tables import EntryKind

log = structlog.get_logger()

_SLOWEST_POLL_SECONDS = 30  # of a payer: about 75 reads for one who never pays
_REVIEW_POLL_SECONDS = 2 * 3600  # of an authorization whose order has yet to settle
_WARN_SECONDS = 86_400  # before an authorization ends
_LEAST_AUTHORIZATION_SECONDS = 600  # that must be left for an order to be placed on it
_START_SECONDS = 20  # the payer is waiting


@dataclass(slots=True)
class Settlement:
    db: Database
    processor: CardProcessor | None
    book: PaymentBook
    orders: OrderBook
    aftermath: Aftermath
    secrets: ClientSecrets
    deadlines: Deadlines

    async def advance(self, lease: Lease) -> float | None:
        payment = await read_payment(self.db, lease.key)
        if write := await read_write(self.db, payment.id):
            return await self._drive(lease, write, payment)
        if payment.status is Status.PAID:
            return await self._follow(lease, payment, None, audit=True)
        return await self._follow(lease, payment, await self._read(payment))

    async def observe(self, tx: Transaction, known: CardPayment, intent: Intent) -> CardPayment:
        """Take in what the processor says. Raises a Refusal if the order may not be placed."""
        payer, payment = await lock_payment(tx, known)
        if payment.status in (Status.PAID, Status.CANCELED):
            return payment
        self.secrets.remember(payment.id, intent)
        told = {"capture_before": intent.capture_before or payment.capture_before}
        payment = await self.book.change(
            tx, payment, reference=intent.reference, decline_code=intent.decline_code, **told
        )
        if intent.amount != payment.amount and not payment.failure:
            payment = await self.book.flag(tx, payment, Attention.CHANGED_OUTSIDE)
            payment = await self.book.call_off(tx, payment, _ended("was changed at the processor"))
        if intent.status in (payment.status, Status.AWAITING_PAYER):
            return payment
        if intent.status is Status.CANCELED:
            payment = await self.book.call_off(tx, payment, _ended("was canceled"))
            return await self.book.move(tx, payment, Status.CANCELED)
        received = intent.received.minor if intent.received.currency == payment.currency else 0
        if payment.is_deposit:
            payment = await self._credit(tx, payer, payment, received)
        elif not (payment.order_id or payment.failure):
            payment = await self._place(tx, payer, payment, intent)
        return await self.book.move(tx, payment, intent.status, received_minor=received)

    async def _drive(
        self, lease: Lease, write: ProviderWrite, payment: CardPayment
    ) -> float | None:
        handler: IntentWrite | UndeliveredRefund
        if payment.last_write is CardWrite.REFUND:
            handler = UndeliveredRefund(self.processor, self.book, payment)
            deadlines = patient(self.deadlines)
        else:
            handler = IntentWrite(self.processor, self.book, payment, self.observe)
            deadlines = replace(self.deadlines, give_up_seconds=_START_SECONDS, persistent=True)
        again = await Driver[Any, Any](lease, write, handler, deadlines).run()
        return handler.follow_after if again is None else again

    async def _read(self, payment: CardPayment) -> Intent | None:
        """None if it cannot be read. What we knew before is then still safe to act on."""
        if payment.reference is None or payment.status is Status.CANCELED:
            return None
        try:
            with calling(Terms(Lane.URGENT if payment.order_id else Lane.NORMAL)):
                return await connected(self.processor).intent(payment.reference)
        except (ProviderError, Refusal) as error:
            log.warning("payment.read_failed", error=str(error))
            return None

    async def _follow(
        self, lease: Lease, payment: CardPayment, intent: Intent | None, audit: bool = False
    ) -> float | None:
        try:
            again = await self._step(lease, payment, intent)
        except Refusal as refusal:  # rolled back, so that a promo code's use is not half taken
            again = await self._step(lease, payment, intent, refusal)
        return await self.aftermath.audit(lease, payment) if audit and again is None else again

    async def _step(
        self,
        lease: Lease,
        known: CardPayment,
        intent: Intent | None,
        refusal: Refusal | None = None,
    ) -> float | None:
        async with lease.transaction() as tx:
            _, payment = await lock_payment(tx, known)
            if refusal:
                payment = await self.book.call_off(tx, payment, refusal)
            if intent:
                payment = await self.observe(tx, payment, intent)
            counted = {"reads": payment.reads + 1, "read_at": clock.now(), "hurried": False}
            again = await self._decide(tx, await tx.change(payment, **counted) or payment)
        # It has just been found paid, and has yet to be audited.
        return 0 if again is None and intent and intent.status is Status.PAID else again

    async def _decide(self, tx: Transaction, payment: CardPayment) -> float | None:
        """Begin the next write, if one is due. Returns when to run again."""
        if payment.is_payable:
            if (left := -clock.seconds_since(payment.expires_at)) > 0:
                age = clock.seconds_since(payment.created_at)
                return min(max(age / 5, 2), _SLOWEST_POLL_SECONDS, left)
            payment = await self.book.call_off(tx, payment, _ended("was not paid in time"))
        order = await read_order(tx, payment.order_id) if payment.order_id else None
        if order and order.status in OPEN_STATUSES:
            return await self._await_order(tx, payment)
        delivered = order.status is OrderStatus.COMPLETED if order else not payment.failure
        if order and order.failure and not payment.failure:
            payment = await self.book.change(tx, payment, failure=order.failure)
        if payment.status in (Status.AWAITING_PAYER, Status.AUTHORIZED):
            await self.book.begin(tx, payment, CardWrite.CAPTURE if delivered else CardWrite.CANCEL)
            return 0
        if delivered and order:
            await self._book_shortfall(tx, payment)
        elif (
            not delivered and payment.received_minor and payment.last_write is not CardWrite.REFUND
        ):
            await self.book.begin(tx, payment, CardWrite.REFUND)
            return 0
        return None

    async def _await_order(self, tx: Transaction, payment: CardPayment) -> float | None:
        """The order wakes this job when it settles."""
        if payment.status is not Status.AUTHORIZED or payment.capture_before is None:
            return None
        left = -clock.seconds_since(payment.capture_before)
        if left > _WARN_SECONDS:
            return min(left - _WARN_SECONDS, _REVIEW_POLL_SECONDS)
        if not payment.warned_of_expiry:
            payment = await self.book.change(tx, payment, warned_of_expiry=True)
            await self.book.flag(tx, payment, Attention.AUTHORIZATION_EXPIRING)
        return min(left + 1, _REVIEW_POLL_SECONDS) if left > 0 else _REVIEW_POLL_SECONDS

    async def _book_shortfall(self, tx: Transaction, payment: CardPayment) -> None:
        short = payment.amount_minor - payment.received_minor
        if short > payment.uncollected_minor:
            payment = await self.book.book_total(tx, payment, CardEntryKind.UNCOLLECTED, short)
            await self.book.flag(tx, payment, Attention.DELIVERED_UNPAID)

    async def _place(
        self, tx: Transaction, payer: Subscriber, payment: CardPayment, intent: Intent
    ) -> CardPayment:
        if intent.status is Status.PAID and intent.received != payment.amount:
            raise _ended("was captured only in part")
        ends = intent.capture_before
        if ends and ends < clock.in_seconds(_LEAST_AUTHORIZATION_SECONDS):
            raise _ended("was authorized too long ago")
        order = order_for(payment)
        await admit(tx, payer, order)
        if code := payment.promo_code:
            # A use that was set aside is honoured, also if the code has expired since.
            if not await give_back(tx, code, payment.id):
                check_running(await read_promo(tx, code))
            await redeem(tx, code, payer.id, order.id)
        await self.orders.open(tx, order, urgent=True)
        return await self.book.change(tx, payment, order_id=order.id)

    async def _credit(
        self, tx: Transaction, payer: Subscriber, payment: CardPayment, received: int
    ) -> CardPayment:
        """The payer can beat our cancellation. The money has then been taken, and so is theirs."""
        with suppress(Refusal):
            check_present(payer)
            if received:
                await self.book.post(tx, payment, EntryKind.DEPOSIT, received)
                return await self.book.change(tx, payment, failure=None)
        return await self.book.call_off(tx, payment, _ended("could not be credited"))


def _ended(how: str) -> Refusal:
    return Refusal(ErrorCode.INVALID_STATE, f"This payment {how}.")
