import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import ceil

from app.core.ids import IdKind
from app.core.money import Money
from app.core.sizes import GB
from app.providers.registry import Providers
from app.providers.values import Capability, Offer

PACKAGE = IdKind("pkg", "package")


def package_id(provider: str, code: str) -> str:
    """Stable across syncs, and says nothing of the supplier."""
    return PACKAGE.derive(provider, code)


@dataclass(frozen=True, slots=True, kw_only=True)
class Package:
    """An offer with its price. Orders and eSIMs keep a copy, so a new field needs a default."""

    id: str
    provider: str
    offer: Offer
    price: Money
    rate: Decimal  # of the offer's currency in the store's, when it was priced
    markup_percent: Decimal
    least_price: Money | None = (
        None  # the provider's, in the store's currency: no discount beats it
    )
    listed_name: str | None = None  # the provider's, where the shop shows another

    def allows(self, capability: Capability, providers: Providers) -> bool:
        able = capability in providers.capabilities(self.provider)
        return able and capability not in self.offer.lacks

    @property
    def network_generation(self) -> int | None:
        technologies = {network.technology for network in self.offer.networks}
        return max(map(_generation, technologies), default=0) or None

    @property
    def price_per_gb(self) -> Money | None:
        if not self.offer.data_bytes:
            return None
        minor = ceil(Fraction(self.price.minor * GB, self.offer.data_bytes))
        return Money(minor, self.price.currency)


@lru_cache(maxsize=256)
def _generation(technology: str | None) -> int:
    """Providers write "5G", "LTE", "4G - LTE" and "3G/4G"."""
    named = re.findall(r"(\d)G", (technology or "").upper().replace("LTE", "4G"))
    return max(map(int, named), default=0)
