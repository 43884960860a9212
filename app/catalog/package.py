from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import ceil

from app.core.ids import IdKind
from app.core.money import Money
from app.core.sizes import GB
from app.providers.values import Offer

PACKAGE = IdKind("pkg", "package")


@dataclass(frozen=True, slots=True, kw_only=True)
class Package:
    """An offer with its price. Orders and eSIMs keep a copy, so a new field needs a default."""

    id: str
    provider: str
    offer: Offer
    price: Money
    rate: Decimal  # of the offer's currency in the store's, when it was priced
    markup_percent: Decimal

    @property
    def price_per_gb(self) -> Money | None:
        if not self.offer.data_bytes:
            return None
        minor = ceil(Fraction(self.price.minor * GB, self.offer.data_bytes))
        return Money(minor, self.price.currency)
