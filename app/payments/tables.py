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

CARD_PAYMENT = IdKind("pay", "card payment")
CARD_ENTRY = IdKind("cent", "card entry")


class CardPaymentStatus(Word):
    AWAITING_PAYER = auto()
    AUTHORIZED = auto()
    PAID = auto()
    CANCELED = auto()


class CardWrite(Word):
    CREATE = auto()
    CAPTURE = auto()
    CANCEL = auto()
    REFUND = auto()  # of money that was taken for nothing; an order's refund is that refund's write


class Attention(Word):
    """Why the operator should look at a payment."""

    AUTHORIZATION_EXPIRING = auto()
    DELIVERED_UNPAID = auto()
    PAID_UNDELIVERED = auto()
    REFUND_FAILED = auto()
    DISPUTED = auto()
    UNSETTLED = auto()
    CHANGED_OUTSIDE = auto()


class CardPayment(Record, table=True):
    __tablename__ = "card_payments"
    __table_args__ = (
        sa.UniqueConstraint("subscriber_id", "idempotency_key"),
        sa.Index(None, "subscriber_id", "id"),
        sa.Index(None, "attention", "id"),
    )

    id: str = identifier(primary_key=True)
    status: CardPaymentStatus = word(CardPaymentStatus)
    subscriber_id: str = identifier(foreign_key="subscribers.id")
    idempotency_key: str
    fingerprint: str

    package: Package | None = document(Package, default=None)  # None for a wallet deposit
    esim_id: str | None = identifier(default=None, foreign_key="esims.id")  # to top up
    amount_minor: int = big()
    discount_minor: int = big(default=0)
    currency: str
    promo_code: str | None = None
    order_id: str | None = identifier(default=None, foreign_key="orders.id", unique=True)
    # Set as soon as we know that nothing will be delivered, which is before it is canceled.
    failure: Failure | None = document(Failure, default=None)

    reference: str | None = Field(default=None, unique=True)  # the processor's name for it
    decline_code: str | None = None
    capture_before: datetime | None = None
    last_write: CardWrite = word(CardWrite, default=CardWrite.CREATE)
    setbacks: int = 0  # writes in a row that did not go through
    reads: int = 0  # the processor rations them
    read_at: datetime
    hurried: bool = False  # the next read has been brought forward

    # What the processor's books held when they were last read. A change is booked as an entry.
    received_minor: int = big(default=0)
    fee_minor: int = big(default=0)
    outside_refund_minor: int = big(default=0)
    failed_refund_minor: int = big(default=0)
    disputed_minor: int = big(default=0)
    dispute_fee_minor: int = big(default=0)
    uncollected_minor: int = big(default=0)
    dispute_status: str | None = None
    refund_reference: str | None = None  # of our own refund, once it has gone through
    refund_minor: int = big(default=0)

    attention: Attention | None = word(Attention, default=None)
    warned_of_expiry: bool = False
    created_at: datetime
    expires_at: datetime
    settled_at: datetime | None = None

    @property
    def amount(self) -> Money:
        return Money(self.amount_minor, self.currency)

    @property
    def discount(self) -> Money:
        return Money(self.discount_minor, self.currency)

    @property
    def fee(self) -> Money:
        return Money(self.fee_minor + self.dispute_fee_minor, self.currency)

    @property
    def disputed(self) -> Money:
        return Money(self.disputed_minor, self.currency)

    @property
    def refunded(self) -> Money:
        ours = self.refund_minor - self.failed_refund_minor
        return Money(ours + self.outside_refund_minor, self.currency)

    @property
    def left_to_refund(self) -> Money:
        gone = self.outside_refund_minor + self.disputed_minor + self.uncollected_minor
        return Money(max(self.amount_minor - gone, 0), self.currency)

    @property
    def is_deposit(self) -> bool:
        return self.package is None

    @property
    def is_payable(self) -> bool:
        return self.status is CardPaymentStatus.AWAITING_PAYER and self.failure is None


class CardEntryKind(Word):
    FEE = auto()
    DISPUTE = auto()
    DISPUTE_FEE = auto()
    OUTSIDE_REFUND = auto()  # made in the processor's dashboard
    FAILED_REFUND = auto()  # a completed refund came back
    UNCOLLECTED = auto()  # delivered, but the authorization had ended


class CardEntry(Record, table=True):
    """Money that moved at the processor, besides orders' prices and refunds. Never changed."""

    __tablename__ = "card_entries"

    id: str = identifier(primary_key=True)
    payment_id: str = identifier(foreign_key="card_payments.id")
    order_id: str | None = identifier(default=None, foreign_key="orders.id", index=True)
    subscriber_id: str = identifier(foreign_key="subscribers.id")
    kind: CardEntryKind = word(CardEntryKind)
    amount_minor: int = big()  # in the store's currency; positive when money leaves the operator
    currency: str
    booked_at: datetime = Field(index=True)
