"""The control API under /control/stripe: what a payer, the dashboard or a bank would do."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Literal, TypeVar

from pydantic import Field

from app.sandbox.control import Body
from app.sandbox.simulator import CannotDo, ControlHandler, Halt, NotHere
from app.sandbox.stripe.account import PAYMENT_METHODS, Account
from app.sandbox.stripe.dialect import Json
from app.sandbox.stripe.records import Intent

T = TypeVar("T")


class Pay(Body):
    payment_method: str = "pm_card_visa"


class Change(Body):
    action: Literal[
        "authenticate",
        "fail_authentication",
        "capture",
        "cancel",
        "expire",
        "refund",
        "fail_refund",
        "cancel_refund",
        "inquire",
        "dispute",
        "win_dispute",
        "lose_dispute",
    ]
    amount: int | None = Field(default=None, ge=1)  # of a capture, a refund or a dispute
    seconds: float = Field(default=0, ge=0, le=7 * 86_400)  # until it expires


class Settlement(Body):
    currency: str = Field(pattern="^[A-Za-z]{3}$")
    rate: Decimal = Field(gt=0, le=10**6)


class Controls:
    def __init__(self, account: Account) -> None:
        self._account = account

    def table(self) -> dict[str, ControlHandler]:
        return {
            "POST /payments/{id}/pay": self._pay,
            "POST /payments/{id}/change": self._change,
            "PUT /settlement": self._settle_in,
        }

    def _pay(self, path: Mapping[str, str], body: bytes) -> Json:
        intent = self._intent(path)
        play_payer(self._account, intent, Pay.model_validate_json(body or b"{}").payment_method)
        return in_the_books(intent)

    def _change(self, path: Mapping[str, str], body: bytes) -> Json:
        account, intent, asked = self._account, self._intent(path), Change.model_validate_json(body)
        actions: dict[str, Callable[[], object]] = {
            "authenticate": lambda: account.authenticate(intent, passed=True),
            "fail_authentication": lambda: account.authenticate(intent, passed=False),
            "capture": lambda: account.capture(intent, asked.amount),
            "cancel": lambda: account.cancel(intent, "requested_by_customer"),
            "expire": lambda: account.expire(intent, asked.seconds),
            "refund": lambda: account.refund(intent, asked.amount),
            "fail_refund": lambda: account.undo_refund(_last(intent.refunds), "failed"),
            "cancel_refund": lambda: account.undo_refund(_last(intent.refunds), "canceled"),
            "inquire": lambda: account.dispute(intent, "warning_needs_response", asked.amount),
            "dispute": lambda: account.dispute(intent, "needs_response", asked.amount),
            "win_dispute": lambda: account.decide(_last(intent.disputes), won=True),
            "lose_dispute": lambda: account.decide(_last(intent.disputes), won=False),
        }
        with _refusals():
            actions[asked.action]()
        return in_the_books(intent)

    def _settle_in(self, path: Mapping[str, str], body: bytes) -> None:
        asked = Settlement.model_validate_json(body)
        self._account.settlement = asked.currency.lower(), asked.rate

    def _intent(self, path: Mapping[str, str]) -> Intent:
        if intent := self._account.intents.get(path["id"]):
            return intent
        raise NotHere("there is no payment intent with this id")


def play_payer(account: Account, intent: Intent, method: str) -> None:
    if method not in PAYMENT_METHODS:
        raise CannotDo(f"the payment method must be one of {', '.join(PAYMENT_METHODS)}")
    with _refusals():
        account.confirm(intent, method)


def in_the_books(intent: Intent) -> Json:
    booked = intent.latest_charge.balance_transaction if intent.latest_charge else None
    return {
        "id": intent.id,
        "status": intent.status,
        "currency": intent.currency,
        "amount": intent.amount,
        "captured": intent.amount_received,
        "refunded": intent.refunded,
        "charged_back": sum(each.amount for each in intent.disputes if each.holds_money),
        "fee": booked.fee if booked else 0,
        "metadata": intent.metadata,
        "key": intent.key,
        "error": intent.last_payment_error,
        "refunds": [each.show() for each in intent.refunds],
        "disputes": [each.show() for each in intent.disputes],
    }


def _last(records: Sequence[T]) -> T:
    if not records:
        raise CannotDo("the payment has no such refund or dispute")
    return records[-1]


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except Halt as halt:
        raise CannotDo(halt.answer.body["error"]["message"]) from None
