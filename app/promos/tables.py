from datetime import datetime
from decimal import Decimal

import sqlalchemy as sa
from sqlmodel import Field

from app.core.ids import IdKind
from app.core.money import Money
from app.infra.columns import Record, big, document, identifier

PROMO = IdKind("promo", "promo code")
INHERITED_USE = IdKind("use", "use of a promo code")


class PromoCode(Record, table=True):
    """What it takes off, and where, never changes: an order may work its discount out again."""

    __tablename__ = "promo_codes"

    id: str = identifier(primary_key=True)
    code: str = Field(unique=True)  # in upper case
    percent_off: Decimal | None = document(Decimal, default=None)
    amount_off_minor: int | None = big(default=None)
    currency: str
    places: tuple[str, ...] = document(tuple[str, ...], default=())  # ISO codes and region slugs
    first_order_only: bool = False

    enabled: bool = True
    starts_at: datetime | None = None
    ends_at: datetime | None = None
    max_uses: int | None = None
    max_uses_per_subscriber: int | None = None
    uses: int = 0  # the number of its rows in `promo_uses`
    created_at: datetime

    @property
    def amount_off(self) -> Money | None:
        minor = self.amount_off_minor
        return None if minor is None else Money(minor, self.currency)


class PromoUse(Record, table=True):
    __tablename__ = "promo_uses"
    __table_args__ = (sa.Index(None, "subscriber_id", "promo_id"),)

    holder_id: str = identifier(primary_key=True)  # an order, a card payment or an INHERITED_USE
    promo_id: str = identifier(foreign_key="promo_codes.id")
    subscriber_id: str = identifier(foreign_key="subscribers.id")
    unpaid: bool = False  # set aside for a card payment that may yet be abandoned


class PromoGuesses(Record, table=True):
    """How many codes that do not exist a subscriber has tried lately."""

    __tablename__ = "promo_guesses"

    subscriber_id: str = identifier(primary_key=True, foreign_key="subscribers.id")
    wrong: int
    since: datetime
