"""What a Stripe account holds, and how the API shows it. Amounts are in Stripe's own unit."""

import secrets
import time
from collections.abc import Collection
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, ClassVar

from app.sandbox.stripe.dialect import API_VERSION, Json

OPEN_CHARGEBACK = ("needs_response", "under_review")


@dataclass(kw_only=True)
class Record:
    prefix: ClassVar[str]
    kind: ClassVar[str]
    plain: ClassVar[tuple[str, ...]]  # attributes that the API shows as they are

    id: str = ""
    created: int = field(default_factory=lambda: int(time.time()))

    def __post_init__(self) -> None:
        self.id = f"{self.prefix}_{secrets.token_hex(12)}"

    def show(self, expand: Collection[str] = ()) -> Json:
        """A linked record is shown as its id, unless `expand` has a path that starts with it."""
        shown = {name: getattr(self, name) for name in ("id", "created", *self.plain)}
        shown |= {"object": self.kind, **self.derived()}
        for name, value in shown.items():
            if isinstance(value, Record):
                paths = [path.partition(".") for path in expand]
                deeper = [rest for first, _, rest in paths if first == name]
                shown[name] = value.show(deeper) if deeper else value.id
        return shown

    def derived(self) -> Json:
        return {}


@dataclass(kw_only=True)
class BalanceTransaction(Record):
    prefix, kind = "txn", "balance_transaction"
    plain = ("amount", "fee", "currency", "exchange_rate", "type", "source")

    amount: int
    fee: int
    currency: str
    exchange_rate: Decimal | None
    type: str
    source: str

    def derived(self) -> Json:
        fee = {"amount": self.fee, "currency": self.currency, "type": "stripe_fee"}
        return {"net": self.amount - self.fee, "fee_details": [fee] if self.fee else []}


@dataclass(kw_only=True)
class Charge(Record):
    prefix, kind = "ch", "charge"
    plain = ("payment_intent", "status", "amount_captured", "balance_transaction")

    payment_intent: "Intent"
    status: str
    capture_before: int | None = None
    amount_captured: int = 0
    balance_transaction: BalanceTransaction | None = None

    def derived(self) -> Json:
        intent = self.payment_intent
        card = {"brand": "visa", "last4": "4242", "capture_before": self.capture_before}
        return {
            "amount": intent.amount,
            "amount_refunded": intent.refunded,
            "captured": self.amount_captured > 0,
            "currency": intent.currency,
            "disputed": bool(intent.disputes),
            "livemode": False,
            "metadata": intent.metadata,
            "paid": self.status == "succeeded",
            "payment_method_details": {"type": "card", "card": card},
            "refunded": 0 < self.amount_captured == intent.refunded,
        }


@dataclass(kw_only=True)
class Intent(Record):
    prefix, kind = "pi", "payment_intent"
    plain = (
        *("amount", "amount_received", "currency", "status", "capture_method", "description"),
        *("metadata", "latest_charge", "last_payment_error", "cancellation_reason"),
    )

    amount: int
    currency: str
    capture_method: str
    description: str | None
    metadata: dict[str, str]
    key: str | None  # the idempotency key that made it
    secret: str = field(default_factory=lambda: secrets.token_hex(12))
    status: str = "requires_payment_method"
    payment_method: str | None = None
    attempts: int = 0
    amount_received: int = 0
    latest_charge: Charge | None = None
    last_payment_error: Json | None = None
    cancellation_reason: str | None = None
    refunds: list["Refund"] = field(default_factory=list)
    disputes: list["Dispute"] = field(default_factory=list)

    @property
    def client_secret(self) -> str:
        return f"{self.id}_secret_{self.secret}"

    @property
    def refunded(self) -> int:
        return sum(each.amount for each in self.refunds if each.status in ("pending", "succeeded"))

    def derived(self) -> Json:
        return {
            "amount_capturable": self.amount if self.status == "requires_capture" else 0,
            "client_secret": self.client_secret,
            "livemode": False,
            "next_action": {"type": "use_stripe_sdk"} if self.status == "requires_action" else None,
        }


@dataclass(kw_only=True)
class Refund(Record):
    prefix, kind = "re", "refund"
    plain = (
        *("payment_intent", "amount", "status", "reason", "metadata", "failure_reason"),
        *("balance_transaction", "failure_balance_transaction"),
    )

    payment_intent: Intent
    amount: int
    status: str
    reason: str | None
    metadata: dict[str, str]
    failure_reason: str | None = None
    balance_transaction: BalanceTransaction | None = None
    failure_balance_transaction: BalanceTransaction | None = None

    def derived(self) -> Json:
        return {
            "charge": self.payment_intent.latest_charge,
            "currency": self.payment_intent.currency,
            "pending_reason": "insufficient_funds" if self.status == "pending" else None,
        }


@dataclass(kw_only=True)
class Dispute(Record):
    prefix, kind = "du", "dispute"
    plain = ("payment_intent", "amount", "status")

    payment_intent: Intent
    amount: int
    status: str
    balance_transactions: list[BalanceTransaction] = field(default_factory=list)

    @property
    def holds_money(self) -> bool:
        return sum(each.amount for each in self.balance_transactions) < 0

    def derived(self) -> Json:
        return {
            "balance_transactions": [each.show() for each in self.balance_transactions],
            "charge": self.payment_intent.latest_charge,
            "currency": self.payment_intent.currency,
            "evidence_details": {"due_by": self.created + 14 * 86_400},
            "is_charge_refundable": not self.holds_money,
            "livemode": False,
            "reason": "fraudulent",
        }


@dataclass(kw_only=True)
class Event(Record):
    prefix, kind = "evt", "event"
    plain = ("type", "data")

    type: str
    data: dict[str, Any]

    def derived(self) -> Json:
        return {"api_version": API_VERSION, "livemode": False}
