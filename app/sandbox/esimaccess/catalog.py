"""The packages on sale. Prices are in ten-thousandths of a dollar."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import count
from typing import Any

from app.sandbox.simulator import CannotDo
from app.sandbox.world import COUNTRIES, REGIONS, Country

GB = 2**30
DAYS_TO_START = 180
DISCOUNT_RULE = "SANDBOX_DAILY"
# The least and most days, and the share that is paid. The real list is not sorted either.
TIERS = ((1, 4, Decimal("0.95")), (10, 365, Decimal("0.8")), (5, 9, Decimal("0.9")))

_SIZES = ((1, 7), (3, 15), (5, 30), (10, 30))


@dataclass(frozen=True, slots=True)
class Area:
    code: str
    name: str
    countries: Sequence[Country]
    usd_per_gb: Decimal


@dataclass(slots=True, kw_only=True)
class Package:
    code: str
    slug: str
    name: str
    area: Area
    price: int
    volume: int
    days: int
    data_type: int = 1  # from 2 to 4 are day passes, whose price and volume are a day's
    starts_at_install: bool = False
    takes_sms: bool = True
    takes_top_ups: bool = True
    withdrawn: bool = False

    @property
    def is_day_pass(self) -> bool:
        return self.data_type > 1

    def price_for(self, days: int) -> int:
        if not self.is_day_pass:
            return self.price
        return round(self.price * days * next(r for low, high, r in TIERS if low <= days <= high))

    def view(self) -> dict[str, Any]:
        return {
            "packageCode": self.code,
            "slug": self.slug,
            "name": self.name,
            "description": self.name,
            "price": self.price,
            "retailPrice": 2 * self.price,
            "currencyCode": "USD",
            "volume": self.volume,
            "duration": self.days,
            "durationUnit": "DAY",
            "unusedValidTime": DAYS_TO_START,
            "location": ",".join(each.code for each in self.area.countries),
            "locationCode": self.area.code,
            "locationNetworkList": [
                {
                    "locationName": each.name,
                    "locationLogo": f"/img/flags/{each.code.lower()}.png",
                    "locationCode": each.code,
                    "operatorList": [{"operatorName": each.operator, "networkType": "5G"}],
                }
                for each in self.area.countries
            ],
            "speed": "3G/4G/5G",
            "ipExport": "NL",
            "favorite": False,
            **self.terms(),
            **({"discountRuleCode": DISCOUNT_RULE} if self.is_day_pass else {}),
        }

    def terms(self) -> dict[str, Any]:
        """The fields that an eSIM's row repeats."""
        return {
            "activeType": 1 if self.starts_at_install else 2,
            "dataType": self.data_type,
            "smsStatus": int(self.takes_sms),
            "supportTopUpType": (3 if self.is_day_pass else 2) if self.takes_top_ups else 1,
            "fupPolicy": "384 Kbps" if self.data_type == 2 else "",
        }


class Catalog:
    def __init__(self) -> None:
        self._serials = count(1)
        self.base: list[Package] = []
        self.top_ups: list[Package] = []
        self._by_name: dict[str, Package] = {}
        self._areas = {c.code: Area(c.code, c.name, [c], c.usd_per_gb) for c in COUNTRIES.values()}
        wide = [
            Area(f"{name[:2].upper()}-{len(countries)}", name, countries, Decimal("1.7"))
            for name, countries in (*REGIONS.items(), ("Global", list(COUNTRIES.values())))
        ]
        wide[-1] = replace(wide[-1], usd_per_gb=Decimal("3.6"))
        for area in (*self._areas.values(), *wide):
            for gigabytes, days in _SIZES:
                self._add(self._plan(area, gigabytes, days))
        for package in self._unusual():
            self._add(package)

    def find(self, name: str, *, top_up: bool) -> Package | None:
        """By its code or its slug. A top-up has the slug of the package that it repeats."""
        package = self._by_name.get(f"TOPUP_{name.removeprefix('TOPUP_')}" if top_up else name)
        listed = package and not package.withdrawn and package.code.startswith("TOPUP_") == top_up
        return package if listed else None

    def top_ups_for(self, bought: Package) -> list[Package]:
        fitting = (p for p in self.top_ups if p.area is bought.area and not p.withdrawn)
        return [p for p in fitting if bought.takes_top_ups and p.data_type == bought.data_type]

    def extend(self, more: int) -> None:
        areas = list(self._areas.values())
        for number in range(len(self.base), len(self.base) + more):
            self._add(self._plan(areas[number % len(areas)], 11 + number // len(areas), 60))

    def reprice(self, code: str, price: str | None) -> None:
        if (package := self._by_name.get(code)) is None:
            raise CannotDo("there is no package with this code")
        package.withdrawn = price is None
        if price is not None:
            package.price = round(Decimal(price) * 10_000)

    def _add(self, package: Package) -> None:
        self.base.append(package)
        self._by_name |= {package.code: package, package.slug: package}
        if package.takes_top_ups:
            self.top_ups.append(twin := replace(package, code=f"TOPUP_{package.code}"))
            self._by_name |= {twin.code: twin, f"TOPUP_{twin.slug}": twin}

    def _plan(self, area: Area, gigabytes: int, days: int) -> Package:
        return Package(
            code=f"SBX{next(self._serials):04}",
            slug=f"{area.code}_{gigabytes}_{days}",
            name=f"{area.name} {gigabytes}GB {days}Days",
            area=area,
            price=int((area.usd_per_gb * gigabytes + Decimal("0.75")) * 10_000),
            volume=gigabytes * GB,
            days=days,
        )

    def _unusual(self) -> Iterator[Package]:
        for code, data_type, gigabytes in (("JP", 2, 1), ("US", 2, 2), ("TH", 3, 1), ("KR", 4, 0)):
            area, quota = self._areas[code], f"{gigabytes}GB/Day" if gigabytes else "Unlimited"
            plan = self._plan(area, gigabytes or 3, 1)
            slug, name = f"{code}_{gigabytes}_Daily", f"{area.name} {quota}"
            yield replace(plan, slug=slug, name=name, volume=gigabytes * GB, data_type=data_type)
        yield replace(
            self._plan(self._areas["TR"], 2, 10),
            price=21_625,
            starts_at_install=True,
            takes_sms=False,
            takes_top_ups=False,
        )
