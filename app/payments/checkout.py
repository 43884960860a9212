"""Starting a card payment. One transaction fixes the price, and a job does the rest."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from sqlmodel import col, select

from app.access.caller import Caller
from app.core import clock
from app.core.errors import ErrorCode, IdempotencyConflict, InvalidInput, Refusal
from app.core.money import Money
from app.core.text import fingerprint, idempotency_key, key_forms
from app.infra.database import Database, Queries
from app.infra.jobs import Jobs
from app.orders.book import ADVANCE_PAYMENT, new_order
from app.orders.checkout import admit
from app.orders.quotes import Quotes, Wish, check_max_price, parse_max_price
from app.orders.tables import Order, Payment
from app.payments.book import PaymentBook
from app.payments.processor import CardProcessor, connected
from app.payments.settings import CardSettings
from app.payments.tables import CARD_PAYMENT, CardPayment, CardPaymentStatus, CardWrite
from app.promos.redemption import redeem
from app.trade.facts import lock_subscriber
from app.trade.orders import check_can_order

# Each one is a secret with which to try stolen cards, and spends rationed reads until it ends.
MAX_UNPAID = 10


@dataclass(frozen=True, slots=True, kw_only=True)
class PaymentRequest:
    key: str
    subscriber_id: str | None = None
    package_id: str | None = None
    esim_id: str | None = None
    wallet_amount: Decimal | None = None
    promo_code: str | None = None
    max_price: Decimal | None = None


def order_for(payment: CardPayment) -> Order:
    assert payment.package is not None
    return new_order(
        payment.subscriber_id,
        payment.package,
        payment.discount,
        esim_id=payment.esim_id,
        payment=Payment.CARD,
        promo_code=payment.promo_code,
        card_payment_id=payment.id,
    )


@dataclass(slots=True)
class CardCheckout:
    db: Database
    processor: CardProcessor | None
    settings: CardSettings
    quotes: Quotes
    book: PaymentBook
    jobs: Jobs
    currency: str

    async def start(self, caller: Caller, request: PaymentRequest) -> CardPayment:
        wish = await self.quotes.wish(
            caller, request.subscriber_id, request.package_id or "", request.esim_id
        )
        processor = connected(self.processor)
        self._check_request(request)
        code, deposit = (request.promo_code or "").strip().upper(), None
        limit = parse_max_price(request.max_price, self.currency, code)
        if request.wallet_amount is not None:
            deposit = Money.parse(request.wallet_amount, self.currency, "walletAmount")
        payment = CardPayment(
            id=CARD_PAYMENT.new(),
            status=CardPaymentStatus.AWAITING_PAYER,
            subscriber_id=wish.subscriber_id,
            idempotency_key=idempotency_key(request.key),
            fingerprint=fingerprint(request.package_id, request.esim_id, deposit, code, limit),
            amount_minor=deposit.minor if deposit else 0,
            currency=self.currency,
            created_at=clock.now(),
            read_at=clock.now(),
            expires_at=clock.in_seconds(self.settings.pay_within_seconds),
        )
        if earlier := await _earlier(self.db, payment):
            return earlier
        if deposit is None:
            payment = await self._priced(payment, wish, code)
        check_max_price(payment.amount, limit)
        processor.check_amount(payment.amount, "walletAmount" if deposit else "packageId")
        return await self._store(caller, payment)

    def _check_request(self, request: PaymentRequest) -> None:
        if (request.package_id is None) == (request.wallet_amount is None):
            raise InvalidInput("packageId", "or walletAmount must be given, and not both")
        if request.wallet_amount is None:
            return
        if not self.settings.wallet_deposits:
            message = "This shop does not take wallet deposits by card."
            raise Refusal(ErrorCode.NOT_SUPPORTED, message, "walletAmount")
        for name, value in (("esimId", request.esim_id), ("promoCode", request.promo_code)):
            if value and value.strip():
                raise InvalidInput(name, "does not go with walletAmount")

    async def _priced(self, payment: CardPayment, wish: Wish, code: str) -> CardPayment:
        package = await self.quotes.package(wish)
        if package.offer.recurrence:
            message = "A package that renews is paid from the wallet, and not by card."
            raise Refusal(ErrorCode.NOT_SUPPORTED, message, "packageId")
        [price] = await self.quotes.prices(wish.subscriber_id, [package], code)
        fixed: dict[str, Any] = {
            "package": package,
            "esim_id": wish.esim.id if wish.esim else None,
            "amount_minor": price.total.minor,
            "discount_minor": price.discount.minor,
            "promo_code": price.promo_code,
        }
        return CardPayment(**payment.to_row() | fixed)

    async def _store(self, caller: Caller, payment: CardPayment) -> CardPayment:
        unpaid = select(CardPayment).filter_by(
            subscriber_id=payment.subscriber_id,
            status=CardPaymentStatus.AWAITING_PAYER,
            failure=None,
        )
        async with self.db.transaction() as tx:
            payer = await lock_subscriber(tx, payment.subscriber_id)
            if earlier := await _earlier(tx, payment):
                return earlier
            check_can_order(payer)
            if not payment.is_deposit:  # asked again when the card is authorized
                await admit(tx, payer, order_for(payment))
            if not caller.is_operator and await tx.count(unpaid) >= MAX_UNPAID:
                message = "Too many card payments are unpaid. Pay or cancel one first."
                raise Refusal(ErrorCode.RATE_LIMITED, message, retry_after=60)
            if payment.promo_code:
                await redeem(tx, payment.promo_code, payer.id, payment.id, unpaid=True)
            await tx.add(payment)
            await self.book.begin(tx, payment, CardWrite.CREATE)
            self.jobs.enqueue(tx, ADVANCE_PAYMENT, payment.id, urgent=True)
        return payment


async def _earlier(db: Queries, new: CardPayment) -> CardPayment | None:
    named = col(CardPayment.idempotency_key).in_(key_forms(new.idempotency_key))
    payment = await db.first(
        select(CardPayment).filter_by(subscriber_id=new.subscriber_id).where(named)
    )
    if payment and payment.fingerprint != new.fingerprint:
        raise IdempotencyConflict
    return payment
