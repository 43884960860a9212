from datetime import datetime
from enum import auto

from app.core.ids import IdKind
from app.core.money import Money
from app.core.words import Word
from app.infra.columns import Record, big, identifier, word
from app.orders.tables import Payment
from app.payments.tables import CardPayment

RECEIPT = IdKind("rct", "receipt")


class ReceiptKind(Word):
    SALE = auto()
    REFUND = auto()


class Receipt(Record, table=True):
    """Never changed or removed. It holds no personal data, so erasure leaves it alone."""

    __tablename__ = "receipts"

    id: str = identifier(primary_key=True)
    number: int = big(unique=True)
    kind: ReceiptKind = word(ReceiptKind)
    subject_id: str = identifier(unique=True)  # an order's, a refund's or a card entry's
    order_id: str = identifier(foreign_key="orders.id")
    subscriber_id: str = identifier(foreign_key="subscribers.id")
    refunds_number: int | None = big(default=None)  # of the sale's receipt
    seller: str | None = None
    description: str
    payment: Payment = word(Payment)
    total_minor: int = big()
    discount_minor: int = big(default=0)
    promo_code: str | None = None
    currency: str
    settled_at: datetime
    issued_at: datetime

    @property
    def total(self) -> Money:
        return Money(self.total_minor, self.currency)

    @property
    def discount(self) -> Money:
        return Money(self.discount_minor, self.currency)

    @property
    def subtotal(self) -> Money:
        return self.total + self.discount

    @property
    def is_card_sale(self) -> bool:
        return self.kind is ReceiptKind.SALE and self.payment is Payment.CARD

    def unpaid(self, card: CardPayment | None) -> Money:
        """A card is charged after the sale, and that may fail, so this is not stored."""
        short = self.total_minor - card.received_minor if card else 0
        return Money(max(short, 0), self.currency)
