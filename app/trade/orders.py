"""Who may buy, top up and renew."""

from datetime import datetime

from app.core import clock
from app.core.errors import ErrorCode, NotFound, Refusal
from app.core.money import Money
from app.esims.tables import Esim
from app.orders.tables import Order, OrderStatus, Payment
from app.payments.tables import CardPayment, CardPaymentStatus
from app.providers.values import EsimStatus
from app.subscribers.tables import Subscriber
from app.trade.esims import check_not_terminated
from app.trade.facts import History
from app.wallets.tables import Wallet

_IN_USE = (EsimStatus.ACTIVE, EsimStatus.DEPLETED, EsimStatus.EXPIRED)


class InsufficientFunds(Refusal):
    def __init__(self, needed: Money) -> None:
        super().__init__(ErrorCode.INSUFFICIENT_FUNDS, f"The wallet has less than {needed} free.")


def check_present(subscriber: Subscriber) -> None:
    if subscriber.erased_at:
        raise NotFound("subscriber", "subscriberId")


def check_can_order(subscriber: Subscriber) -> None:
    check_present(subscriber)
    if subscriber.blocked_at:
        message = "This account cannot place orders. Please contact support."
        raise Refusal(ErrorCode.SUBSCRIBER_BLOCKED, message)


def check_can_pay_as_you_go(order: Order, wallet: Wallet) -> None:
    """Usage is charged to the wallet, however the eSIM itself is paid for."""
    fee = order.price_minor if order.payment is Payment.WALLET else 0
    if wallet.available.minor - fee <= 0:
        message = "Pay-as-you-go data is charged to the wallet, which would be empty."
        raise Refusal(ErrorCode.INSUFFICIENT_FUNDS, message)


def check_still_covered(payment: CardPayment) -> None:
    """For a card order that has not been sent yet."""
    if payment.status is CardPaymentStatus.CANCELED:
        raise Refusal(ErrorCode.INVALID_STATE, "The card's authorization has ended.")


def check_can_top_up(esim: Esim, history: History | None = None) -> None:
    check_not_terminated(esim)
    # At some providers a top-up would also lift the suspension.
    if esim.causes or esim.suspended_for:
        raise _not_now("Resume this eSIM before topping it up.")
    if history and history.has_open_refund:
        raise _not_now("This eSIM has a refund under way.")
    if history and any(order.status is OrderStatus.NEEDS_REVIEW for order in history.orders):
        raise _not_now("An earlier order for this eSIM is being reviewed.")


def is_worth_offering_top_up(esim: Esim) -> bool:
    """False for a day after its provider listed no top-up for it in its present state."""
    read_at = esim.top_ups_read_at
    return esim.had_top_ups is not False or not read_at or clock.seconds_since(read_at) > 86_400


def check_needs_top_up(esim: Esim, history: History, shortfall_at: datetime) -> None:
    """For a top-up that nobody asked for: one shortfall, on an eSIM in use, buys once."""
    if esim.plan_status not in _IN_USE:
        raise _not_now("This eSIM is not in use yet.")
    if any(not each.settled_at or each.settled_at > shortfall_at for each in history.top_ups):
        raise _not_now("Another top-up already meets this shortfall.")


def check_can_renew(order: Order, esim: Esim, subscriber: Subscriber, wallet: Wallet) -> None:
    """Whether a recurring package may go on to its next instalment."""
    check_not_terminated(esim)
    check_can_order(subscriber)
    price = order.package.price if order.package else order.price
    if order.payment is not Payment.EXTERNAL and wallet.available < price:
        raise InsufficientFunds(price)


def _not_now(message: str) -> Refusal:
    return Refusal(ErrorCode.INVALID_STATE, message, "esimId")
