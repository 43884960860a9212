"""Which orders may be refunded, by whom, and for how much."""

from dataclasses import dataclass
from datetime import datetime

from app.access.caller import Caller
from app.core import clock
from app.core.errors import ErrorCode, Refusal
from app.core.money import Money
from app.esims.tables import Esim
from app.orders.tables import Order, OrderStatus, Payment, Refund, RefundStatus
from app.providers.errors import Reason, refusal_for
from app.providers.operations import RefundPolicy
from app.providers.values import EsimStatus, OrderKind, PackageState, Reading
from app.trade.facts import History

# Each try costs calls from the budget that orders need, so a subscriber cannot try in a loop.
_SUBSCRIBER_RETRY_SECONDS = 60
_REFUSED_BY_PROVIDER = refusal_for(Reason.NOT_REFUNDABLE).as_failure()
_SPENT = (PackageState.DEPLETED, PackageState.EXPIRED)


@dataclass(frozen=True, slots=True)
class RefundCap:
    """How many refunds subscribers may give themselves. The operator's are not counted."""

    count: int = 5
    days: int = 30

    @property
    def since(self) -> datetime:
        return clock.in_seconds(-self.days * 86_400)

    def check(self, taken: int) -> None:
        if taken >= self.count:
            limit = f"You have had {taken} refunds in {self.days} days, so " if self.count else ""
            raise _not_refundable(f"{limit}support must refund this order.".capitalize())


@dataclass(frozen=True, slots=True)
class Standing:
    """An eSIM, with what the rules need to know about it."""

    esim: Esim
    history: History
    reading: Reading | None = None  # the last one stored
    read_at: datetime | None = None


def check_delivered(order: Order) -> None:
    if order.status is not OrderStatus.COMPLETED or order.esim_id is None:
        raise _not_refundable("Only a completed order can be refunded.")


def may_ask_again(caller: Caller, refund: Refund) -> bool:
    rested = clock.seconds_since(refund.requested_at) > _SUBSCRIBER_RETRY_SECONDS
    return refund.status is RefundStatus.FAILED and (caller.is_operator or rested)


def check_can_refund(
    caller: Caller, order: Order, standing: Standing, policy: RefundPolicy
) -> None:
    check_delivered(order)
    history, reading = standing.history, standing.reading
    if order.id in history.refunds:
        raise _not_refundable("This order already has a refund.")
    if order.kind is OrderKind.TOP_UP and not policy.top_ups:
        raise Refusal(ErrorCode.NOT_SUPPORTED, "Top-ups of this eSIM cannot be refunded.")
    if policy.window and clock.now() - order.created_at > policy.window:
        raise _not_refundable(f"Orders can be refunded for {policy.window.days} days.")
    if order.reference is None:
        raise _not_refundable("The provider's record of this order is not known.")
    if history.is_unsettled:
        message = "Another order or refund for this eSIM has yet to settle."
        raise Refusal(ErrorCode.INVALID_STATE, message, "orderId")
    if order.id in history.renewed:
        raise _not_refundable("This package has already renewed.")
    if order.kind is OrderKind.PURCHASE and any(
        each.id not in history.refunds for each in history.top_ups
    ):
        advice = " Refund the top-up first." if policy.top_ups else ""
        raise _not_refundable(f"A refund would end this eSIM, and its top-up with it.{advice}")
    if not caller.is_operator:
        _check_own_refund(order, standing)
    elif reading and not policy.used and _used_bytes(order, reading):
        raise _not_refundable("Data has been used, and the provider takes back only unused.")
    # A reading from before the delivery lacks the package.
    if reading and standing.read_at and standing.read_at > (order.settled_at or order.created_at):
        if obstacle := reading.refund_obstacle(order.reference):
            raise _not_refundable(obstacle)
        check_ends_nothing_else(order, history, reading)


def is_worth_offering(
    caller: Caller, order: Order, standing: Standing, policy: RefundPolicy
) -> bool:
    """False for a refund that may be asked for, but that the provider will probably refuse."""
    failed = standing.history.failed_refunds.get(order.id)
    if failed and (failed.failure == _REFUSED_BY_PROVIDER or not may_ask_again(caller, failed)):
        return False
    over = standing.esim.plan_status in (EsimStatus.TERMINATED, EsimStatus.EXPIRED)
    return policy.used or not over


def check_unused(reading: Reading) -> None:
    """Subscribers refund only what they have neither used nor let run out."""
    if reading.used_bytes or (reading.activated_at and reading.status is EsimStatus.EXPIRED):
        raise _not_refundable("This eSIM has been used.")


def check_ends_nothing_else(order: Order, history: History, reading: Reading) -> None:
    """A package that was added in the provider's dashboard is no order of ours until a sync."""
    held = {each.reference for each in reading.packages if each.state not in _SPENT}
    refunded = {each.reference for each in history.orders if each.id in history.refunds}
    others = held - refunded - {order.reference, None}
    if order.kind is OrderKind.PURCHASE and order.reference in held and others:
        raise _not_refundable("A refund would end this eSIM, and another package with it.")


def refund_amount(order: Order, history: History) -> Money:
    """What was paid, less the fee that the provider keeps, at the rate of the order's own day.

    What has gone back to a card by another way is not returned a second time.
    """
    amount = order.price
    if order.kept_fee_minor and order.cost_currency and order.package:
        fee = Money(order.kept_fee_minor, order.cost_currency)
        amount -= min(Money.rounded_up(fee.amount, order.currency, order.package.rate), amount)
    payment = history.card_payments.get(order.id)
    return min(amount, payment.left_to_refund) if payment else amount


def _check_own_refund(order: Order, standing: Standing) -> None:
    if order.payment is Payment.EXTERNAL:
        raise _not_refundable("This order was paid for elsewhere, so support must refund it.")
    payment = standing.history.card_payments.get(order.id)
    if payment and (payment.disputed_minor or not payment.left_to_refund.minor):
        raise _not_refundable("This order's money has already gone back to the card.")
    if standing.esim.subscriber_id != order.subscriber_id:
        raise _not_refundable("This eSIM is no longer yours, so support must refund the order.")
    if standing.esim.is_terminated:
        raise _not_refundable("This eSIM has been terminated.")
    if standing.reading:
        check_unused(standing.reading)


def _used_bytes(order: Order, reading: Reading) -> int | None:
    own = (each for each in reading.packages if each.reference == order.reference)
    return next(own, reading).used_bytes


def _not_refundable(message: str) -> Refusal:
    return Refusal(ErrorCode.NOT_REFUNDABLE, message, "orderId")
