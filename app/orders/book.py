"""An order's states. A change, its ledger entry and its event commit together."""

from datetime import datetime
from typing import Any

from sqlalchemy import bindparam, or_
from sqlmodel import col, select

from app.access.caller import Caller
from app.catalog.catalog import package_id
from app.catalog.package import Package
from app.core import clock
from app.core.errors import IdempotencyConflict, NotFound, Refusal
from app.core.money import Money
from app.events.journal import Journal, money_data
from app.events.tables import EventType
from app.infra.database import Queries, Transaction
from app.infra.jobs import Jobs
from app.infra.statements import update_by_key
from app.orders.tables import (
    OPEN_STATUSES,
    ORDER,
    Order,
    OrderStatus,
    Payment,
)
from app.orders.writes import Superseded, new_write
from app.promos.redemption import discount_on, give_back, lock_promo
from app.providers.operations import Delivery
from app.providers.values import Allowance, OrderKind
from app.wallets.ledger import FUNDS_CHANGED, Ledger, Posting
from app.wallets.tables import EntryKind

ADVANCE_ORDER = "order.advance"
# Queued when a package that renews is delivered.
RECURRING_ORDER = "order.recurring"
# Queued, with the card payment's id, when its order settles.
ADVANCE_PAYMENT = "payment.advance"

_BY_ID = select(Order).where(col(Order.id) == bindparam("id"))
_CHANGE_IF_OPEN = update_by_key(Order).where(or_(*(col(Order.status) == s for s in OPEN_STATUSES)))
_EVENTS = {
    OrderStatus.PENDING: EventType.ORDER_PENDING,
    OrderStatus.UNCONFIRMED: EventType.ORDER_UNCONFIRMED,
    OrderStatus.NEEDS_REVIEW: EventType.ORDER_NEEDS_REVIEW,
    OrderStatus.COMPLETED: EventType.ORDER_COMPLETED,
    OrderStatus.FAILED: EventType.ORDER_FAILED,
}


async def find_order(db: Queries, caller: Caller, order_id: str) -> Order:
    order = await db.first(caller.visible(Order).filter_by(id=ORDER.parse(order_id, "orderId")))
    if order is None:
        raise NotFound("order", "orderId")
    return order


async def read_order(db: Queries, order_id: str) -> Order:
    return (await db.all(_BY_ID, {"id": order_id}))[0]


def new_order(subscriber_id: str, package: Package, discount: Money, **columns: Any) -> Order:
    return Order(
        id=ORDER.new(),
        kind=OrderKind.TOP_UP if columns.get("esim_id") else OrderKind.PURCHASE,
        status=OrderStatus.PENDING,
        subscriber_id=subscriber_id,
        created_at=clock.now(),
        **_package_columns(package, discount),
        **columns,
    )


def _package_columns(package: Package, discount: Money) -> dict[str, Any]:
    return {
        "provider": package.provider,
        "package": package,
        "offer_id": package_id(package.provider, package.offer.code),
        "package_name": package.offer.name,
        "price_minor": (package.price - discount).minor,
        "discount_minor": discount.minor,
        "currency": package.price.currency,
        **cost_columns(package.offer.cost, package.offer.kept_fee),
    }


def cost_columns(cost: Money | None, kept_fee: Money | None) -> dict[str, Any]:
    return {
        "cost_minor": cost.minor if cost else None,
        "cost_currency": cost.currency if cost else None,
        "kept_fee_minor": kept_fee.minor if kept_fee else 0,
    }


def _posting(order: Order, kind: EntryKind, amount: Money, at: datetime | None) -> Posting | None:
    """The order's charge or refund, unless it is not paid from the wallet."""
    if order.payment is not Payment.WALLET or not (order.subscriber_id and amount.minor):
        return None
    name = order.package_name or "eSIM"
    return Posting(
        subscriber_id=order.subscriber_id,
        key=f"{kind.lower()}:{order.id}",
        kind=kind,
        amount=amount,
        description=f"Refund: {name}" if kind is EntryKind.REFUND else name,
        order_id=order.id,
        at=at,
    )


class OrderBook:
    def __init__(self, ledger: Ledger, journal: Journal, jobs: Jobs) -> None:
        self._ledger = ledger
        self._journal = journal
        self._jobs = jobs

    async def open(self, tx: Transaction, order: Order, *, urgent: bool) -> None:
        """Store an order that the trade rules have admitted, hold its money and queue its work."""
        if not await tx.add_new(order):
            raise IdempotencyConflict
        await self._hold(tx, order, order.price)
        tx.add_later(new_write(order.id, order.provider, order.id))
        await self._record(tx, EventType.ORDER_CREATED, order)
        self._jobs.enqueue(tx, ADVANCE_ORDER, order.id, urgent=urgent)

    async def mark(self, tx: Transaction, order: Order, status: OrderStatus) -> Order:
        """Move between the open states. The hold stays."""
        return order if status is order.status else await self._move(tx, order, status)

    async def complete(
        self, tx: Transaction, order: Order, delivery: Delivery, esim_id: str
    ) -> Order:
        charged: dict[str, Any] = {}
        if delivery.cost:
            kept_fee = delivery.kept_fee or (
                order.package.offer.kept_fee if order.package else None
            )
            charged = cost_columns(delivery.cost, kept_fee)
        done = await self._settle(
            tx,
            order,
            OrderStatus.COMPLETED,
            esim_id=esim_id,
            reference=delivery.reference or None,
            booked_cost_minor=order.at_own_rate(delivery.cost or order.cost),
            **charged,
        )
        if posting := _posting(done, EntryKind.ORDER, -done.price, done.settled_at):
            await self._ledger.charge(tx, posting)
        else:
            await self._release(tx, done)
        if done.package and done.package.offer.recurrence:
            self._jobs.enqueue(tx, RECURRING_ORDER, done.id)
        if done.package and done.package.offer.allowance is Allowance.PAY_AS_YOU_GO:
            # The wallet may have been emptied while this eSIM was on its way.
            self._jobs.enqueue(tx, FUNDS_CHANGED, str(done.subscriber_id), urgent=True)
        return done

    async def fail(self, tx: Transaction, order: Order, refusal: Refusal) -> Order:
        if order.promo_code:
            await give_back(tx, order.promo_code, order.id)
        failed = await self._settle(tx, order, OrderStatus.FAILED, failure=refusal.as_failure())
        await self._release(tx, order)
        return failed

    async def switch(
        self, tx: Transaction, order: Order, package: Package, fallbacks: tuple[Package, ...]
    ) -> Order:
        """Go on with another package, holding its price. Raises InsufficientFunds."""
        discount = package.price * 0
        if order.promo_code:
            discount = discount_on(await lock_promo(tx, order.promo_code), package)
        await self._release(tx, order)
        await self._hold(tx, order, package.price - discount)
        columns = _package_columns(package, discount)
        return await self._move(tx, order, OrderStatus.PENDING, fallbacks=fallbacks, **columns)

    async def repay(self, tx: Transaction, order: Order, amount: Money, at: datetime) -> None:
        if posting := _posting(order, EntryKind.REFUND, amount, at):
            await self._ledger.post(tx, posting)

    async def _release(self, tx: Transaction, order: Order) -> None:
        if order.payment is Payment.WALLET:
            await self._ledger.release(tx, order.id)

    async def _hold(self, tx: Transaction, order: Order, price: Money) -> None:
        if order.payment is Payment.WALLET and order.subscriber_id:
            await self._ledger.hold(tx, order.subscriber_id, order.id, price)

    async def _settle(
        self, tx: Transaction, order: Order, status: OrderStatus, **columns: Any
    ) -> Order:
        settled = await self._move(
            tx, order, status, settled_at=clock.now(), fallbacks=(), **columns
        )
        if order.card_payment_id:
            self._jobs.enqueue(tx, ADVANCE_PAYMENT, order.card_payment_id, urgent=True)
        return settled

    async def _move(
        self, tx: Transaction, order: Order, status: OrderStatus, **columns: Any
    ) -> Order:
        changes = {"key_id": order.id, "status": status, **columns}
        for moved in await tx.records(Order, _CHANGE_IF_OPEN, changes):
            await self._record(tx, _EVENTS[status], moved)
            return moved
        raise Superseded

    async def _record(self, tx: Transaction, type: EventType, order: Order) -> None:
        await self._journal.record(
            tx,
            type,
            order.id,
            order.subscriber_id,
            orderId=order.id,
            kind=order.kind,
            status=order.status,
            esimId=order.esim_id,
            packageId=order.package.id if order.package else None,
            provider=order.provider,
            payment=order.payment,
            price=money_data(order.price),
            failureCode=order.failure.code if order.failure else None,
            **({"promoCode": order.promo_code} if order.promo_code else {}),
        )
