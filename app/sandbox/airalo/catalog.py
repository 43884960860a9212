"""What is on sale: places, each with one operator, its packages, and a top-up twin of each."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_HALF_UP, Decimal

from app.sandbox.simulator import CannotDo
from app.sandbox.world import COUNTRIES, REGIONS, Country

_CENT = Decimal("0.01")
_REGIONAL_RATES = {"Europe": "1.2", "Asia": "1.6", "Americas": "2.5"}
# Gigabytes and days. None is unlimited.
_SIZES = [(1, 7), (3, 30), (5, 30), (10, 30), (None, 10)]


@dataclass(frozen=True, slots=True, kw_only=True)
class Package:
    id: str
    place: "Place" = field(repr=False, compare=False)
    top_up: bool
    megabytes: int | None  # None is unlimited
    days: int
    price: Decimal  # retail
    net_price: Decimal

    @property
    def data(self) -> str:
        return f"{self.megabytes // 1024} GB" if self.megabytes else "Unlimited"

    @property
    def title(self) -> str:
        return f"{self.data} - {self.days} Days"


@dataclass(slots=True, kw_only=True)
class Place:
    number: int
    title: str
    countries: Sequence[Country]
    usd_per_gb: Decimal
    packages: dict[str, Package] = field(default_factory=dict)

    @property
    def slug(self) -> str:
        return self.title.lower().replace(" ", "-")

    @property
    def country_code(self) -> str:
        return self.countries[0].code if len(self.countries) == 1 else ""

    @property
    def operator(self) -> str:
        return f"{self.title} Link"

    @property
    def rechargeable(self) -> bool:
        return self.title != "Americas"

    @property
    def has_calls(self) -> bool:
        return self.country_code == "US"

    @property
    def needs_identity(self) -> bool:
        return self.country_code == "AE"


class Catalog:
    def __init__(self, source: random.Random) -> None:
        self._random = source
        self.discount: Decimal | None = None  # a percentage; None is net pricing
        self.packages: dict[str, Package] = {}
        areas: list[tuple[str, Sequence[Country], Decimal]] = [
            *((each.name, [each], each.usd_per_gb) for each in COUNTRIES.values()),
            *((name, REGIONS[name], Decimal(rate)) for name, rate in _REGIONAL_RATES.items()),
            ("Global", list(COUNTRIES.values()), Decimal("3.8")),
        ]
        self.places = [
            Place(number=number, title=title, countries=countries, usd_per_gb=rate)
            for number, (title, countries, rate) in enumerate(areas, 1)
        ]
        for place in self.places:
            for gigabytes, days in _SIZES:
                self._add(place, gigabytes, days)

    def cost(self, package: Package) -> Decimal:
        if self.discount is None:
            return package.net_price
        return (package.price * (100 - self.discount) / 100).quantize(_CENT, ROUND_HALF_UP)

    def extend(self, count: int) -> None:
        for place in self._random.choices(self.places, k=count):
            size = self._random.randint(2, 30), self._random.randint(5, 90)
            self._add(place, *size, suffix=f"-{len(self.packages)}")

    def reprice(self, code: str, net_price: Decimal | None) -> None:
        """A package is replaced rather than changed, so that past orders keep their price."""
        if (old := self.packages.get(code)) is None:
            raise CannotDo("no package has this id")
        if net_price is None:
            del self.packages[code], old.place.packages[code]
        else:
            net_price = net_price.quantize(_CENT)
            self._stock(replace(old, net_price=net_price, price=_retail(net_price)))

    def _add(self, place: Place, gigabytes: int | None, days: int, suffix: str = "") -> None:
        net_price = (Decimal("1.80") + place.usd_per_gb * (gigabytes or 18)).quantize(_CENT)
        size = f"{gigabytes}gb" if gigabytes else "unlimited"
        package = Package(
            id=f"{place.slug}-link-{days}days-{size}{suffix}",
            place=place,
            top_up=False,
            megabytes=gigabytes and gigabytes * 1024,
            days=days,
            price=_retail(net_price),
            net_price=net_price,
        )
        self._stock(package)
        if place.rechargeable:
            self._stock(replace(package, id=f"{package.id}-topup", top_up=True))

    def _stock(self, package: Package) -> None:
        self.packages[package.id] = package.place.packages[package.id] = package


def _retail(net_price: Decimal) -> Decimal:
    """Two fifths on top, up to the next half dollar."""
    return (net_price * Decimal("2.8")).to_integral_value(ROUND_CEILING) / 2
