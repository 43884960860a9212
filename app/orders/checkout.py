"""Taking an order: one transaction stores it with its key and its hold. A job does the rest."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from sqlalchemy import bindparam
from sqlmodel import col, select

from app.access.caller import Caller, Forbidden
from app.catalog.package import Package
from app.catalog.shelf import Criteria
from app.core.errors import IdempotencyConflict, InvalidInput, NotFound, Refusal
from app.core.money import Money
from app.core.text import fingerprint, idempotency_key, key_forms
from app.esims.inventory import lock_esim
from app.infra.database import Database, Queries, Transaction
from app.orders.book import OrderBook, new_order
from app.orders.quotes import Quotes, Wish, buyer_of, check_max_price, parse_max_price
from app.orders.sourcing import Sourcing
from app.orders.tables import Order, Payment
from app.promos.redemption import redeem
from app.providers.values import Allowance
from app.subscribers.tables import Subscriber
from app.trade.facts import esim_histories, lock_subscriber
from app.trade.orders import (
    check_can_order,
    check_can_pay_as_you_go,
    check_can_top_up,
    check_needs_top_up,
)
from app.wallets.ledger import wallet_of

_BY_KEY = select(Order).where(
    col(Order.subscriber_id) == bindparam("buyer"),
    col(Order.idempotency_key).in_(bindparam("keys", expanding=True)),
)


@dataclass(frozen=True, slots=True, kw_only=True)
class OrderTerms:
    """The terms that a buyer comes with."""

    key: str
    payment: Payment | None = None
    max_price: Decimal | None = None
    promo_code: str | None = None
    urgent: bool = True  # bulk work is not, and so leaves the reserved budget alone
    shortfall_at: datetime | None = None  # of an automatic top-up: when the eSIM was seen short


@dataclass(frozen=True, slots=True)
class _Request:
    subscriber_id: str
    terms: OrderTerms
    fingerprint: str
    payment: Payment
    max_price: Money | None


def _parse_payment(caller: Caller, payment: Payment | None) -> Payment:
    if payment is Payment.CARD:
        raise InvalidInput("payment", "cannot be CARD here; use startCardPayment")
    if payment is Payment.EXTERNAL and not caller.is_operator:
        raise Forbidden("Only the operator can record an order as paid elsewhere.")
    return payment or Payment.WALLET


async def admit(
    tx: Transaction, buyer: Subscriber, order: Order, shortfall_at: datetime | None = None
) -> None:
    """Ask the trade rules about a new order, under the buyer's lock."""
    check_can_order(buyer)
    if order.esim_id:
        esim = await lock_esim(tx, order.esim_id)
        if esim.subscriber_id != buyer.id:
            raise NotFound("eSIM", "esimId")
        history = (await esim_histories(tx, [esim.id]))[esim.id]
        check_can_top_up(esim, history)
        if shortfall_at:
            check_needs_top_up(esim, history, shortfall_at)
    if order.package and order.package.offer.allowance is Allowance.PAY_AS_YOU_GO:
        check_can_pay_as_you_go(order, await wallet_of(tx, buyer.id))


@dataclass(slots=True)
class Checkout:
    db: Database
    book: OrderBook
    quotes: Quotes
    sourcing: Sourcing
    currency: str

    async def purchase(
        self, caller: Caller, subscriber_id: str | None, package_id: str, terms: OrderTerms
    ) -> Order:
        wish = Wish(buyer_of(caller, subscriber_id), package_id)
        request = self._request(caller, wish.subscriber_id, terms, package_id)
        may_be_hidden = len(key_forms(terms.key)) > 1  # and would then not stand in the way
        if may_be_hidden and (earlier := await self._earlier(self.db, request)):
            return earlier
        return await self._order(request, lambda: self._wished(wish))

    async def purchase_best(
        self, caller: Caller, subscriber_id: str | None, needs: Criteria, terms: OrderTerms
    ) -> Order:
        wanted = (sorted(needs.countries), needs.min_data_bytes, needs.min_validity_days)
        buyer = buyer_of(caller, subscriber_id)
        request = self._request(caller, buyer, terms, repr((*wanted, str(needs.allowance))))
        list_limit = None if terms.promo_code else request.max_price  # a discount is yet to come
        return await self._earlier(self.db, request) or await self._order(
            request, lambda: self.sourcing.candidates(needs, list_limit)
        )

    async def top_up(
        self, caller: Caller, esim_id: str, package_id: str, terms: OrderTerms
    ) -> Order:
        wish = await self.quotes.wish(caller, None, package_id, esim_id)
        request = self._request(caller, wish.subscriber_id, terms, f"{esim_id} {package_id}")
        return await self._earlier(self.db, request) or await self._order(
            request, lambda: self._wished(wish), esim_id
        )

    def _request(
        self, caller: Caller, subscriber_id: str, terms: OrderTerms, what: str
    ) -> _Request:
        payment = _parse_payment(caller, terms.payment)
        code = (terms.promo_code or "").strip().upper()
        limit = parse_max_price(terms.max_price, self.currency, code)
        idempotency_key(terms.key)
        given = fingerprint(what, payment, limit, *([code] if code else []))
        return _Request(subscriber_id, terms, given, payment, limit)

    async def _wished(self, wish: Wish) -> list[Package]:
        return [await self.quotes.package(wish)]

    async def _earlier(self, db: Queries, request: _Request) -> Order | None:
        named = {"buyer": request.subscriber_id, "keys": key_forms(request.terms.key)}
        order = await db.first(_BY_KEY, named)
        if order and order.fingerprint != request.fingerprint:
            raise IdempotencyConflict
        return order

    async def _order(
        self,
        request: _Request,
        packages: Callable[[], Awaitable[Sequence[Package]]],
        esim_id: str | None = None,
    ) -> Order:
        """Most requests are new, so the key is looked up only once something stands in the way."""
        try:
            return await self._place(request, await packages(), esim_id)
        except Refusal:
            if earlier := await self._earlier(self.db, request):
                return earlier
            raise

    async def _place(
        self, request: _Request, packages: Sequence[Package], esim_id: str | None
    ) -> Order:
        terms = request.terms
        price, *others = await self.quotes.prices(request.subscriber_id, packages, terms.promo_code)
        check_max_price(price.total, request.max_price)
        order = new_order(
            request.subscriber_id,
            price.package,
            price.discount,
            esim_id=esim_id,
            idempotency_key=terms.key,
            fingerprint=request.fingerprint,
            fallbacks=tuple(
                each.package for each in others if each.total <= (request.max_price or each.total)
            ),
            payment=request.payment,
            promo_code=price.promo_code,
        )
        async with self.db.transaction() as tx:
            buyer = await lock_subscriber(tx, request.subscriber_id)
            await admit(tx, buyer, order, terms.shortfall_at)
            if order.promo_code:
                await redeem(tx, order.promo_code, buyer.id, order.id)
            await self.book.open(tx, order, urgent=terms.urgent)
        return order
