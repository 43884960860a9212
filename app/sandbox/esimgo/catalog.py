"""The bundles on sale. Each is of one profile, and fits only the eSIMs of that profile."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from app.sandbox.simulator import CannotDo
from app.sandbox.world import COUNTRIES, REGIONS, Country

MB = 10**6
GB = 10**9

_CENT = Decimal("0.01")
_BASE_PRICE = Decimal("0.75")
_SIZES = ((1, 7), (2, 15), (5, 30))
_UNLIMITED_PRICED_AS_GB = 8
_UNLIMITED_TIERS = {"JP": "Lite", "US": "Essential", "FR": "Plus"}


@dataclass(slots=True, kw_only=True)
class Bundle:
    name: str
    description: str
    region: str | None  # set where it is not one country's
    countries: Sequence[Country]
    gb: int | None  # None: unlimited
    days: int
    price: Decimal
    tier: str | None = None

    @property
    def group(self) -> str:
        return f"Standard Unlimited {self.tier}" if self.tier else "Standard Fixed"

    @property
    def profile(self) -> str:
        return "Profile 2" if self.countries[0].region == "Asia" else "Profile 1"

    @property
    def size(self) -> int:
        """Of an unlimited bundle, a day's data at full speed."""
        return (self.gb or (2 if self.tier == "Plus" else 1)) * GB


class Catalog:
    def __init__(self) -> None:
        self.bundles: dict[str, Bundle] = {}
        for gb, days in _SIZES:
            for country in COUNTRIES.values():
                self._add([country], gb, days)
            for region, countries in REGIONS.items():
                self._add(countries, gb, days, region=region)
        for code, tier in _UNLIMITED_TIERS.items():
            self._add([COUNTRIES[code]], None, 5, tier=tier)

    def extend(self, count: int) -> None:
        countries = list(COUNTRIES.values())
        for _ in range(count):
            lap, place = divmod(len(self.bundles), len(countries))
            self._add([countries[place]], gb=6 + lap % 5, days=31 + lap // 5)

    def reprice(self, name: str, price: str | None) -> None:
        if name not in self.bundles:
            raise CannotDo("there is no bundle with this name")
        if price is None:
            del self.bundles[name]
        else:
            self.bundles[name].price = Decimal(price)

    def _add(
        self,
        countries: Sequence[Country],
        gb: int | None,
        days: int,
        region: str | None = None,
        tier: str | None = None,
    ) -> None:
        place = f"R{region[:3].upper()}" if region else countries[0].code
        rate = max(country.usd_per_gb for country in countries)
        amount = f"{gb}GB" if gb else f"Unlimited {tier}"
        bundle = Bundle(
            name=f"esim_{f'{gb}GB' if gb else 'UL'}_{days}D_{place}_V2",
            description=f"eSIM, {amount}, {days} Days, {region or countries[0].name}, V2",
            region=region,
            countries=countries,
            gb=gb,
            days=days,
            price=(_BASE_PRICE + rate * (gb or _UNLIMITED_PRICED_AS_GB)).quantize(_CENT),
            tier=tier,
        )
        self.bundles[bundle.name] = bundle
