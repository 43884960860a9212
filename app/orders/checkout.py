"""Taking an order: one transaction stores it with its key and its hold. A job does the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from sqlmodel import select

from app.access.caller import Caller, Forbidden
from app.catalog.catalog import Catalog
from app.catalog.package import Package
from app.catalog.shelf import Criteria
from app.core import clock
from app.core.errors import ErrorCode, IdempotencyConflict, InvalidInput, NotFound, Refusal
from app.core.money import Money
from app.core.text import fingerprint, idempotency_key
from app.esims.inventory import Inventory, find_esim, lock_esim
from app.esims.top_ups import TopUpPackages
from app.infra.database import Database, Queries, Transaction
from app.orders.book import OrderBook, package_columns
from app.orders.sourcing import Sourcing
from app.orders.tables import ORDER, Order, OrderStatus, Payment
from app.providers.protocol import TopsUp
from app.providers.values import Allowance, OrderKind
from app.subscribers.tables import SUBSCRIBER, Subscriber
from app.trade.facts import esim_histories, lock_subscriber
from app.trade.orders import (
    check_can_order,
    check_can_pay_as_you_go,
    check_can_top_up,
    check_needs_top_up,
)
from app.wallets.ledger import wallet_of


@dataclass(frozen=True, slots=True, kw_only=True)
class OrderTerms:
    """The terms that a buyer comes with."""

    key: str
    payment: Payment | None = None
    max_price: Decimal | None = None
    urgent: bool = True  # bulk work is not, and so leaves the reserved budget alone
    shortfall_at: datetime | None = None  # of an automatic top-up: when the eSIM was seen short


@dataclass(frozen=True, slots=True)
class _Request:
    subscriber_id: str
    key: str
    fingerprint: str
    payment: Payment
    max_price: Money | None
    urgent: bool
    shortfall_at: datetime | None


def buyer_of(caller: Caller, subscriber_id: str | None) -> str:
    """An operator must name a subscriber; a subscriber is themself."""
    named = caller.owner if subscriber_id is None else subscriber_id
    if named is None:
        raise InvalidInput("subscriberId", "is required when an API key places the order")
    if caller.owner not in (None, SUBSCRIBER.parse(named, "subscriberId")):
        raise NotFound("subscriber", "subscriberId")
    return named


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


class Checkout:
    def __init__(
        self,
        db: Database,
        book: OrderBook,
        catalog: Catalog,
        inventory: Inventory,
        top_ups: TopUpPackages,
        sourcing: Sourcing,
    ) -> None:
        self._db = db
        self._book = book
        self._catalog = catalog
        self._inventory = inventory
        self._top_ups = top_ups
        self._sourcing = sourcing

    async def purchase(
        self, caller: Caller, subscriber_id: str | None, package_id: str, terms: OrderTerms
    ) -> Order:
        request = self._request(caller, buyer_of(caller, subscriber_id), terms, package_id)
        if earlier := await self._earlier(self._db, request):
            return earlier
        return await self._place(request, [await self._catalog.on_sale(package_id)])

    async def purchase_best(
        self, caller: Caller, subscriber_id: str | None, needs: Criteria, terms: OrderTerms
    ) -> Order:
        wanted = (sorted(needs.countries), needs.min_data_bytes, needs.min_validity_days)
        buyer = buyer_of(caller, subscriber_id)
        request = self._request(caller, buyer, terms, repr((*wanted, str(needs.allowance))))
        if earlier := await self._earlier(self._db, request):
            return earlier
        return await self._place(request, await self._sourcing.candidates(needs, request.max_price))

    async def top_up(
        self, caller: Caller, esim_id: str, package_id: str, terms: OrderTerms
    ) -> Order:
        esim = await find_esim(self._db, caller, esim_id)
        if esim.subscriber_id is None:
            message = "Assign this eSIM to a subscriber first."
            raise Refusal(ErrorCode.INVALID_STATE, message, "esimId")
        request = self._request(caller, esim.subscriber_id, terms, f"{esim.id} {package_id}")
        if earlier := await self._earlier(self._db, request):
            return earlier
        self._inventory.require(esim, TopsUp)
        check_can_top_up(esim)
        return await self._place(request, [await self._top_ups.on_sale(esim, package_id)], esim.id)

    def _request(
        self, caller: Caller, subscriber_id: str, terms: OrderTerms, what: str
    ) -> _Request:
        payment = terms.payment or Payment.WALLET
        if payment is Payment.EXTERNAL and not caller.is_operator:
            raise Forbidden("Only the operator can record an order as paid elsewhere.")
        limit = None
        if terms.max_price is not None:
            limit = Money.parse(terms.max_price, self._catalog.pricing.currency, "maxPrice")
        key = idempotency_key(terms.key)
        given = fingerprint(what, payment, limit)
        return _Request(subscriber_id, key, given, payment, limit, terms.urgent, terms.shortfall_at)

    async def _earlier(self, db: Queries, request: _Request) -> Order | None:
        named = {"subscriber_id": request.subscriber_id, "idempotency_key": request.key}
        order = await db.first(select(Order).filter_by(**named))
        if order and order.fingerprint != request.fingerprint:
            raise IdempotencyConflict
        return order

    async def _place(
        self, request: _Request, packages: Sequence[Package], esim_id: str | None = None
    ) -> Order:
        package, *fallbacks = packages
        if request.max_price and request.max_price < package.price:
            message = f"The price is now {package.price}, which is above maxPrice."
            raise Refusal(ErrorCode.PRICE_CHANGED, message, "maxPrice")
        order = Order(
            id=ORDER.new(),
            kind=OrderKind.TOP_UP if esim_id else OrderKind.PURCHASE,
            status=OrderStatus.PENDING,
            subscriber_id=request.subscriber_id,
            esim_id=esim_id,
            idempotency_key=request.key,
            fingerprint=request.fingerprint,
            fallbacks=tuple(fallbacks),
            payment=request.payment,
            created_at=clock.now(),
            **package_columns(package),
        )
        async with self._db.transaction() as tx:
            # The lock also decides a race for one key: the loser finds the winner's order.
            buyer = await lock_subscriber(tx, request.subscriber_id)
            if earlier := await self._earlier(tx, request):
                return earlier
            await admit(tx, buyer, order, request.shortfall_at)
            await tx.add(order)
            await self._book.open(tx, order, urgent=request.urgent)
        return order
