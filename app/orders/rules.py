"""What may be done to an eSIM and its orders now. Mutations and `Esim.actions` ask the same."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sqlmodel import col, select

from app.access.caller import Caller
from app.core import clock
from app.core.errors import ErrorCode, Refusal
from app.core.money import Money
from app.esims.inventory import Terminated
from app.esims.tables import Esim
from app.infra.database import Queries
from app.orders.tables import OPEN_STATUSES, Order, OrderStatus, Payment, Refund, RefundStatus
from app.providers.operations import RefundPolicy
from app.providers.values import EsimStatus, OrderKind, Reading


@dataclass(slots=True)
class History:
    """An eSIM's orders that have not failed, and their refunds that have not, by order id."""

    orders: list[Order] = field(default_factory=list)
    refunds: dict[str, Refund] = field(default_factory=dict)

    @property
    def purchase(self) -> Order | None:
        return next((each for each in self.orders if each.kind is OrderKind.PURCHASE), None)

    @property
    def has_open_refund(self) -> bool:
        return any(each.status is not RefundStatus.COMPLETED for each in self.refunds.values())

    @property
    def is_unsettled(self) -> bool:
        return self.has_open_refund or any(each.status in OPEN_STATUSES for each in self.orders)

    @property
    def has_kept_top_up(self) -> bool:
        return any(o.kind is OrderKind.TOP_UP and o.id not in self.refunds for o in self.orders)


async def esim_histories(db: Queries, esim_ids: Sequence[str]) -> dict[str, History]:
    live = col(Order.esim_id).in_(esim_ids) & (col(Order.status) != OrderStatus.FAILED)
    orders = await db.all(select(Order).where(live))
    standing = select(Refund).join(Order).where(live, Refund.status != RefundStatus.FAILED)
    refunds = {refund.order_id: refund for refund in await db.all(standing)}
    histories = {esim_id: History() for esim_id in esim_ids}
    for order in orders:
        history = histories[str(order.esim_id)]
        history.orders.append(order)
        if order.id in refunds:
            history.refunds[order.id] = refunds[order.id]
    return histories


def check_can_top_up(esim: Esim, history: History | None = None) -> None:
    if esim.is_terminated:
        raise Terminated
    # At some providers a top-up would also lift the suspension.
    if esim.causes or esim.suspended_for:
        raise _not_now("Resume this eSIM before topping it up.", "esimId")
    if history and history.has_open_refund:
        raise _not_now("This eSIM has a refund under way.", "esimId")
    if history and any(order.status is OrderStatus.NEEDS_REVIEW for order in history.orders):
        raise _not_now("An earlier order for this eSIM is being reviewed.", "esimId")


def check_can_refund(
    caller: Caller,
    order: Order,
    esim: Esim,
    history: History,
    policy: RefundPolicy,
    reading: Reading | None,
) -> None:
    if order.id in history.refunds:
        raise _not_refundable("This order already has a refund.")
    if order.kind is OrderKind.TOP_UP and not policy.top_ups:
        raise Refusal(ErrorCode.NOT_SUPPORTED, "Top-ups of this eSIM cannot be refunded.")
    if policy.window and clock.now() - order.created_at > policy.window:
        raise _not_refundable(f"Orders can be refunded for {policy.window.days} days.")
    if order.reference is None:
        raise _not_refundable("The provider's record of this order is not known.")
    if history.is_unsettled:
        raise _not_now("Another order or refund for this eSIM has yet to settle.", "orderId")
    if caller.is_operator:
        if reading and not policy.used and _used_bytes(order, reading):
            raise _not_refundable("Data has been used, and the provider takes back only unused.")
        return
    if order.payment is Payment.EXTERNAL:
        raise _not_refundable("This order was paid for elsewhere, so support must refund it.")
    if order.kind is OrderKind.PURCHASE and history.has_kept_top_up:
        raise _not_refundable("A refund would end this eSIM, and its top-up with it.")
    if esim.is_terminated:
        raise _not_refundable("This eSIM has been terminated.")
    if reading:
        check_unused(reading)


def check_unused(reading: Reading) -> None:
    """Subscribers refund only what they have neither used nor let run out."""
    if reading.used_bytes or (reading.activated_at and reading.status is EsimStatus.EXPIRED):
        raise _not_refundable("This eSIM has been used.")


def refund_amount(order: Order) -> Money:
    """The price less the fee that the provider keeps, at the rate of the order's own day."""
    if not (order.kept_fee_minor and order.cost_currency and order.package):
        return order.price
    fee = Money(order.kept_fee_minor, order.cost_currency)
    kept = Money.rounded_up(fee.amount, order.currency, order.package.rate)
    return order.price - min(kept, order.price)


def _used_bytes(order: Order, reading: Reading) -> int | None:
    own = (each for each in reading.packages if each.reference == order.reference)
    return next(own, reading).used_bytes


def _not_refundable(message: str) -> Refusal:
    return Refusal(ErrorCode.NOT_REFUNDABLE, message, "orderId")


def _not_now(message: str, field: str) -> Refusal:
    return Refusal(ErrorCode.INVALID_STATE, message, field)
