"""The packages on sale, and the top-ups that go with them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import count

from app.sandbox.simulator import CannotDo
from app.sandbox.world import COUNTRIES, REGIONS, Country

CENT = Decimal("0.01")
SLOW_PACKAGE = "sandbox-always-pending"

_BASE_PRICE = Decimal("0.60")
_UNLIMITED_PRICED_AS_GB = 14
_OWN_SIZES = ((1, 7), (3, 15), (5, 30), (10, 30))
_TOP_UP_SIZES = ((1, 7), (3, 15), (5, 30))


@dataclass(frozen=True, slots=True)
class Area:
    name: str
    type: str  # local, regional or global
    countries: Sequence[Country]
    usd_per_gb: Decimal


@dataclass(slots=True, kw_only=True)
class Package:
    code: str
    name: str
    area: Area
    gb: int | None  # None: unlimited
    days: int
    cost: Decimal
    own_network: bool = True
    rechargeable: bool = True
    minutes: int | str = 0  # a number, or "unlimited"
    messages: int | str = 0
    apn: str | None = None
    needs_pin: bool = False
    daily_gb: int | None = None
    home: Country | None = None  # of a phone line, whose `gb` can be used only there
    roaming_gb: int | None = None
    withdrawn: bool = False

    @property
    def phone_line(self) -> bool:
        return bool(self.minutes)


class Catalog:
    def __init__(self) -> None:
        self._serials = count(9_000_001)
        self._locals = {
            code: Area(country.name, "local", [country], country.usd_per_gb)
            for code, country in COUNTRIES.items()
        }
        wide = [Area(name, "regional", each, Decimal("1.9")) for name, each in REGIONS.items()]
        wide.append(Area("Global", "global", list(COUNTRIES.values()), Decimal("3.8")))
        areas = [*self._locals.values(), *wide]
        own = [self._package(area, gb, days) for area in areas for gb, days in _OWN_SIZES]
        self.packages = {each.code: each for each in (*own, *self._unlimited(), *self._resold())}
        top_ups = [self._package(area, gb, days) for area in areas for gb, days in _TOP_UP_SIZES]
        self._top_ups = {each.code: each for each in top_ups}

    def on_sale(self) -> list[Package]:
        return [each for each in self.packages.values() if not each.withdrawn]

    def top_ups_for(self, package: Package) -> dict[str, Package]:
        return {
            code: each
            for code, each in self._top_ups.items()
            if package.rechargeable and each.area is package.area and not each.withdrawn
        }

    def extend(self, number: int) -> None:
        areas = list(self._locals.values())
        for _ in range(number):
            lap, place = divmod(len(self.packages), len(areas))
            package = self._package(areas[place], gb=6 + lap % 5, days=31 + lap // 5)
            self.packages[package.code] = package

    def reprice(self, code: str, price: str | None) -> None:
        package = self.packages.get(code) or self._top_ups.get(code)
        if package is None:
            raise CannotDo("there is no package with this code")
        package.withdrawn = price is None
        if price is not None:
            package.cost = Decimal(price).quantize(CENT)

    def _package(self, area: Area, gb: int | None, days: int) -> Package:
        return Package(
            code=str(next(self._serials)),
            name=f"{area.name} {f'{gb} GB' if gb else 'Unlimited'} {days} Days",
            area=area,
            gb=gb,
            days=days,
            cost=(_BASE_PRICE + area.usd_per_gb * (gb or _UNLIMITED_PRICED_AS_GB)).quantize(CENT),
            rechargeable=gb is not None,
        )

    def _unlimited(self) -> Iterator[Package]:
        for country in (*REGIONS["Europe"], *REGIONS["Asia"], *REGIONS["Americas"]):
            package = self._package(self._locals[country.code], None, 7)
            package.daily_gb = 2
            yield package

    def _resold(self) -> Iterator[Package]:
        for code, area in self._locals.items():
            package = self._resell(f"{code.lower()}-15days-2gb", area, 2, 15)
            package.rechargeable = COUNTRIES[code].region == "Europe"
            if COUNTRIES[code].region == "Asia":
                package.apn, package.needs_pin = "data.example.com", True
            yield package
        for code, minutes in (("US", "unlimited"), ("GB", "unlimited"), ("FR", 120)):
            line = self._resell(f"{code.lower()}-line-20gb", self._locals[code], 20, 30)
            line.name += " with Calls and Texts"
            line.minutes = line.messages = minutes
            line.home = COUNTRIES[code]
            yield line
        slow = self._resell(SLOW_PACKAGE, self._locals["MA"], 4, 15)
        slow.name += " (Slow Delivery)"
        yield slow
        roamer = Area(COUNTRIES["GB"].name, "local", REGIONS["Europe"], Decimal("0.5"))
        line = self._resell("gb-line-40gb", roamer, 40, 30)
        line.name += " with Calls, Texts and Roaming"
        line.minutes = line.messages = "unlimited"
        line.home, line.roaming_gb = COUNTRIES["GB"], 15
        yield line

    def _resell(self, code: str, area: Area, gb: int, days: int) -> Package:
        package = self._package(area, gb, days)
        package.code, package.own_network, package.rechargeable = code, False, False
        return package
