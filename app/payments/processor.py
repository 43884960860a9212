"""What the gateway needs from a card processor. Nothing outside `stripe/` knows its dialect."""

from collections.abc import AsyncIterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Protocol

from app.core.errors import ErrorCode, Refusal
from app.core.money import Money
from app.payments.tables import CardPaymentStatus
from app.providers.operations import Operation


@dataclass(frozen=True, slots=True, kw_only=True)
class Intent:
    """A payment as the processor has it."""

    reference: str
    payment_id: str | None  # ours, if we made it
    status: CardPaymentStatus
    amount: Money
    received: Money
    fee: Money | None = None  # in the payment's currency; None until the processor tells
    capture_before: datetime | None = None
    decline_code: str | None = None  # why the payer's last try failed
    client_secret: str | None = field(default=None, repr=False)  # never stored or logged


@dataclass(frozen=True, slots=True, kw_only=True)
class CardRefund:
    reference: str
    intent: str | None
    refund_id: str | None  # ours; None for one made in the dashboard
    key: str | None
    amount: Money
    pending: bool
    failed: bool  # also long after it had succeeded


@dataclass(frozen=True, slots=True, kw_only=True)
class Dispute:
    intent: str | None
    status: str  # the processor's word, only ever shown
    withdrawn: Money  # zero for an inquiry, and again once it is won
    fee: Money


@dataclass(frozen=True, slots=True, kw_only=True)
class NewIntent:
    key: str
    payment_id: str
    amount: Money
    capture_later: bool


@dataclass(frozen=True, slots=True)
class IntentChange:
    key: str
    intent: str


@dataclass(frozen=True, slots=True, kw_only=True)
class NewRefund:
    key: str
    intent: str
    refund_id: str
    amount: Money  # or all that is left, if that is less


@dataclass(frozen=True, slots=True)
class Refunded:
    reference: str | None  # None if nothing was left to refund
    amount: Money


@dataclass(frozen=True, slots=True)
class Notice:
    """What an event points at. It only prompts a read."""

    intent: str
    after_payment: bool  # about a refund, a dispute or a fee


class CardProcessor(Protocol):
    @property
    def publishable_key(self) -> str: ...

    @property
    def create(self) -> Operation[NewIntent, Intent]: ...

    @property
    def capture(self) -> Operation[IntentChange, Intent]: ...

    @property
    def cancel(self) -> Operation[IntentChange, Intent]: ...

    @property
    def refund(self) -> Operation[NewRefund, Refunded]: ...

    def check_amount(self, amount: Money, field: str) -> None:
        """Raises a Refusal unless exactly this amount can be charged."""

    async def intent(self, reference: str) -> Intent: ...

    def intents(self, since: datetime) -> AsyncIterator[Intent]: ...

    def refunds(self, intent: str | None = None) -> AsyncIterator[CardRefund]:
        """Newest first."""

    def disputes(self, intent: str | None = None) -> AsyncIterator[Dispute]:
        """Newest first."""

    async def changed(self, cursor: str | None, since: datetime) -> tuple[set[str], str | None]:
        """The intents whose refunds or disputes have changed, and the cursor to go on from."""

    def read_webhook(self, headers: Mapping[str, str], body: bytes) -> Notice | None:
        """None for an event that is not for us. Raises BadSignature or Garbled."""

    async def ping(self) -> None:
        """A harmless read. Raises ProviderError."""

    async def close(self) -> None: ...


def connected(processor: CardProcessor | None) -> CardProcessor:
    """Stored payments outlive the credentials that they were made with."""
    if processor is None:
        raise Refusal(ErrorCode.NOT_SUPPORTED, "This shop does not take cards.")
    return processor
