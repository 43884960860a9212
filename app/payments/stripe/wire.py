"""Stripe's replies, and what they mean to us."""

from datetime import UTC, datetime
from fractions import Fraction
from typing import Annotated, Any

from pydantic import Field

from app.core import clock
from app.payments import processor
from app.payments.stripe.amounts import from_units
from app.payments.tables import CardPaymentStatus
from app.providers.wire import Maybe, Text, Whole, Wire

# The shortest that an online authorization lasts, less a margin.
_AUTHORIZATION_SECONDS = 4 * 86_400
# Any other word, known or new, means that no money is held yet.
_STATUSES = {
    "requires_capture": CardPaymentStatus.AUTHORIZED,
    "succeeded": CardPaymentStatus.PAID,
    "canceled": CardPaymentStatus.CANCELED,
}

Id = Annotated[str, Field(pattern=r"^[A-Za-z0-9_]+$", max_length=255)]
Word = Annotated[str, Field(pattern=r"^[A-Za-z0-9_]+$", max_length=100)]
Currency = Annotated[str, Field(pattern="^[A-Za-z]{3}$")]
Units = Annotated[Whole, Field(lt=10**12)]
SignedUnits = Annotated[int, Field(gt=-(10**12), lt=10**12)]
Epoch = Annotated[Whole, Field(lt=2**34)]


class Error(Wire):
    type: Maybe[Word] = None
    code: Maybe[Word] = None
    decline_code: Maybe[Word] = None
    param: Maybe[Word] = None


class Failure(Wire):
    error: Error


class Listing(Wire):
    data: list[dict[str, Any]]
    has_more: bool


class Metadata(Wire):
    payment_id: Maybe[Text] = None
    refund_id: Maybe[Text] = None
    key: Maybe[Text] = None


class BalanceTransaction(Wire):
    """In the currency that the account settles in."""

    amount: SignedUnits
    fee: SignedUnits
    currency: Currency


class Card(Wire):
    capture_before: Maybe[Epoch] = None


class MethodDetails(Wire):
    card: Maybe[Card] = None


class Charge(Wire):
    created: Epoch
    payment_method_details: Maybe[MethodDetails] = None
    balance_transaction: Maybe[BalanceTransaction] = None  # None too while it is only an id


class Intent(Wire):
    id: Id
    status: str
    livemode: bool
    amount: Units
    amount_received: Units | None = None
    currency: Currency
    metadata: Maybe[Metadata] = None
    client_secret: str | None = Field(default=None, repr=False)
    latest_charge: Maybe[Charge] = None
    last_payment_error: Maybe[Error] = None


class Refund(Wire):
    id: Id
    payment_intent: Maybe[Id] = None
    status: str
    amount: Units
    currency: Currency
    metadata: Maybe[Metadata] = None


class Dispute(Wire):
    payment_intent: Maybe[Id] = None
    status: Word
    amount: Units
    currency: Currency
    balance_transactions: list[BalanceTransaction]


class Subject(Wire):
    id: Maybe[Id] = None
    payment_intent: Maybe[Id] = None


class EventData(Wire):
    object: Subject


class Event(Wire):
    id: Id
    type: str
    created: Maybe[Epoch] = None
    livemode: bool
    data: EventData

    @property
    def intent(self) -> str | None:
        subject = self.data.object
        return subject.id if self.type.startswith("payment_intent.") else subject.payment_intent


def intent(found: Intent) -> processor.Intent:
    status = _STATUSES.get(found.status, CardPaymentStatus.AWAITING_PAYER)
    paid = status is CardPaymentStatus.PAID
    received = (found.amount_received or found.amount) if paid else 0
    booked = found.latest_charge.balance_transaction if found.latest_charge else None
    fee = (
        round(Fraction(booked.fee * received, booked.amount)) if booked and booked.amount else None
    )
    error = found.last_payment_error
    authorized = status is CardPaymentStatus.AUTHORIZED
    return processor.Intent(
        reference=found.id,
        payment_id=found.metadata.payment_id if found.metadata else None,
        status=status,
        amount=from_units(found.amount, found.currency),
        received=from_units(received, found.currency),
        fee=None if fee is None else from_units(fee, found.currency),
        capture_before=_capture_before(found.latest_charge) if authorized else None,
        decline_code=_decline_code(error) if error else None,
        client_secret=found.client_secret,
    )


def refund(found: Refund) -> processor.CardRefund:
    metadata, failed = found.metadata or Metadata(), found.status in ("failed", "canceled")
    return processor.CardRefund(
        reference=found.id,
        intent=found.payment_intent,
        refund_id=metadata.refund_id,
        key=metadata.key,
        amount=from_units(found.amount, found.currency),
        pending=found.status != "succeeded" and not failed,
        failed=failed,
    )


def dispute(found: Dispute) -> processor.Dispute:
    """Money is read from the balance transactions: no status is final, and some move none."""
    moves = found.balance_transactions
    withdrawn, fee = -sum(each.amount for each in moves), sum(each.fee for each in moves)
    if moves and moves[0].currency.lower() != found.currency.lower():
        # Each move has its own day's rate, so the sum of a dispute that was won is not zero.
        withdrawn = found.amount * sum((e.amount < 0) - (e.amount > 0) for e in moves)
        fee = round(Fraction(fee * found.amount, max(abs(e.amount) for e in moves) or 1))
    return processor.Dispute(
        intent=found.payment_intent,
        status=found.status,
        withdrawn=from_units(withdrawn, found.currency),
        fee=from_units(fee, found.currency),
    )


def _capture_before(charge: Charge | None) -> datetime:
    if charge is None:
        return clock.in_seconds(_AUTHORIZATION_SECONDS)
    card = charge.payment_method_details.card if charge.payment_method_details else None
    told = card.capture_before if card else None
    return datetime.fromtimestamp(told or charge.created + _AUTHORIZATION_SECONDS, UTC)


def _decline_code(error: Error) -> str | None:
    """Stripe asks that a payer is not told that the card is known to be stolen."""
    secret = error.decline_code in ("fraudulent", "lost_card", "merchant_blacklist", "stolen_card")
    return "generic_decline" if secret else error.decline_code or error.code
