from collections.abc import Mapping
from datetime import datetime
from enum import auto

import sqlalchemy as sa
from sqlmodel import Field

from app.catalog.package import Package
from app.core.errors import Failure
from app.core.ids import IdKind
from app.core.money import Money
from app.core.words import Word
from app.infra.columns import Record, big, document, identifier, word
from app.providers.calls import Exchange
from app.providers.values import OrderKind

ORDER = IdKind("ord", "order")
REFUND = IdKind("ref", "refund")
ATTEMPT = IdKind("att", "attempt")
# Stands in a provider's place on the writes and attempts of card payments.
CARD_PROCESSOR = "stripe"


class OrderStatus(Word):
    PENDING = auto()
    UNCONFIRMED = auto()
    NEEDS_REVIEW = auto()
    COMPLETED = auto()
    FAILED = auto()


OPEN_STATUSES = (OrderStatus.PENDING, OrderStatus.UNCONFIRMED, OrderStatus.NEEDS_REVIEW)


class Payment(Word):
    WALLET = auto()
    EXTERNAL = auto()
    CARD = auto()


class Order(Record, table=True):
    __tablename__ = "orders"
    __table_args__ = (
        sa.UniqueConstraint("subscriber_id", "idempotency_key"),
        sa.UniqueConstraint("provider", "reference"),
        sa.Index(None, "subscriber_id", "id"),
        sa.Index(None, "esim_id", "id"),
        sa.Index(None, "status", "id"),
        sa.Index(None, "kind", "id"),
        sa.Index(None, "provider", "id"),
    )

    id: str = identifier(primary_key=True)
    kind: OrderKind = word(OrderKind)
    status: OrderStatus = word(OrderStatus)
    subscriber_id: str | None = identifier(default=None, foreign_key="subscribers.id")
    esim_id: str | None = identifier(default=None, foreign_key="esims.id")
    idempotency_key: str | None = None
    fingerprint: str | None = None  # of the input that came with the key
    imported: bool = False  # sold outside the gateway, at a price that we do not know

    provider: str
    package: Package | None = document(Package, default=None)
    # For reports to group by: the package's id, but for a top-up the same on every eSIM.
    offer_id: str | None = identifier(default=None)
    package_name: str | None = None
    # What to try next after a certain refusal, cheapest first.
    fallbacks: tuple[Package, ...] = document(tuple[Package, ...], default=())
    reference: str | None = None  # the provider's name for the sale, once delivered

    payment: Payment = word(Payment)
    price_minor: int = big()  # what is paid: the package's price less the discount
    discount_minor: int = big(default=0, sa_column_kwargs={"server_default": "0"})
    promo_code: str | None = None
    card_payment_id: str | None = identifier(default=None)
    currency: str
    cost_minor: int | None = big(default=None)
    kept_fee_minor: int = big(default=0)
    cost_currency: str | None = None
    booked_cost_minor: int | None = big(default=None)  # in the store's currency, once delivered

    failure: Failure | None = document(Failure, default=None)
    created_at: datetime
    settled_at: datetime | None = Field(default=None, index=True)

    @property
    def price(self) -> Money:
        return Money(self.price_minor, self.currency)

    @property
    def discount(self) -> Money:
        return Money(self.discount_minor, self.currency)

    @property
    def cost(self) -> Money | None:
        if self.cost_minor is None or self.cost_currency is None:
            return None
        return Money(self.cost_minor, self.cost_currency)

    def at_own_rate(self, money: Money | None) -> int | None:
        """A provider's amount in minor units of the store's currency, at this order's rate."""
        if money is None or money.currency == self.currency:
            return money.minor if money else None
        listed = self.package.offer.cost if self.package else None
        if not (self.package and listed and listed.currency == money.currency):
            return None
        return Money.of(money.amount * self.package.rate, self.currency).minor


class RefundStatus(Word):
    PENDING = auto()
    NEEDS_REVIEW = auto()
    COMPLETED = auto()
    FAILED = auto()


class Refund(Record, table=True):
    __tablename__ = "refunds"
    __table_args__ = (sa.Index(None, "status", "order_id"),)

    id: str = identifier(primary_key=True)
    order_id: str = identifier(foreign_key="orders.id", unique=True)
    status: RefundStatus = word(RefundStatus)
    by_operator: bool
    reason: str | None = None
    amount_minor: int = big()  # to the subscriber
    currency: str
    credit_minor: int | None = big(default=None)  # from the provider
    credit_currency: str | None = None
    booked_credit_minor: int | None = big(default=None)  # in the store's currency
    failure: Failure | None = document(Failure, default=None)
    requested_at: datetime
    settled_at: datetime | None = Field(default=None, index=True)

    @property
    def amount(self) -> Money:
        return Money(self.amount_minor, self.currency)

    @property
    def credit(self) -> Money | None:
        if self.credit_minor is None or self.credit_currency is None:
            return None
        return Money(self.credit_minor, self.credit_currency)


class Phase(Word):
    UNSENT = auto()  # certainly nothing has happened at the provider
    SENT = auto()  # an attempt has left, and what it did is not known
    ACCEPTED = auto()


class ProviderWrite(Record, table=True):
    """How far an open order, refund or card payment has got. Settling deletes the row."""

    __tablename__ = "provider_writes"

    id: str = identifier(primary_key=True)  # the order's, the refund's or the card payment's
    order_id: str | None = identifier(default=None, foreign_key="orders.id")
    provider: str
    key: str
    phase: Phase = word(Phase, default=Phase.UNSENT)
    version: int = 0
    notes: Mapping[str, str] = document(Mapping[str, str], default_factory=dict)
    reference: str | None = None
    sent_at: datetime | None = None
    ever_unknown: bool = False
    since: datetime  # when the wait that could end in giving up or in review began
    steps: int = 0  # in this phase, for backing off
    rebuffs: int = 0  # replays that the provider has refused
    review_reason: str | None = None
    created_at: datetime


class AttemptOutcome(Word):
    DONE = auto()
    ACCEPTED = auto()
    NOT_DONE = auto()
    UNKNOWN = auto()


class Step(Word):
    SEND = auto()
    POLL = auto()
    RECOVER = auto()
    RESOLVE = auto()


class Attempt(Record, table=True):
    """Written as UNKNOWN before a write leaves, which is what it stays after a crash."""

    __tablename__ = "attempts"
    __table_args__ = (sa.Index(None, "write_id", "id"),)

    id: str = identifier(primary_key=True)
    write_id: str = identifier()
    provider: str
    key: str
    step: Step = word(Step)
    outcome: AttemptOutcome = word(AttemptOutcome)
    detail: str | None = None
    exchanges: tuple[Exchange, ...] = document(tuple[Exchange, ...], default=())
    created_at: datetime


class StockClaim(Record, table=True):
    """The primary key is what keeps two buyers from getting one stocked profile."""

    __tablename__ = "stock_claims"

    provider: str = Field(primary_key=True)
    handle: str = Field(primary_key=True)
    iccid: str
    # None for a profile that proved unsellable, which is then never picked again.
    order_id: str | None = identifier(default=None, foreign_key="orders.id", unique=True)
