"""The plans on sale. Each has a twin with its own id and no fee, which is sold as a top-up."""

import random
import uuid
from collections import defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal

from app.core.sizes import GB, to_bytes
from app.sandbox.simulator import CannotDo
from app.sandbox.world import COUNTRIES, REGIONS

_CENT = Decimal("0.01")
_FEE = Decimal("0.50")
_BASE_PRICE = Decimal("1.50")
_REGIONAL_RATES = {"Europe": "1.1", "Asia": "1.5", "Americas": "2.4", "Global": "3.5"}
# Amount, unit and days.
_TASTER = (500, "MB", 3)
_LOCAL_SIZES = [(1, "GB", 7), (5, "GB", 30), (10, "GB", 30)]
_REGIONAL_SIZES = [_TASTER, *_LOCAL_SIZES, (3, "GB", 15), (20, "GB", 60)]


def new_id(source: random.Random) -> str:
    return str(uuid.UUID(int=source.getrandbits(128), version=4))


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    id: str
    name: str
    coverage: str
    amount: int
    unit: str
    days: int
    price: Decimal  # the fee included
    fee: Decimal

    @property
    def size(self) -> int:
        return to_bytes(self.amount, self.unit)


class Catalog:
    def __init__(self, source: random.Random) -> None:
        self._random = source
        self.plans: dict[str, Plan] = {}
        self.top_ups: dict[str, dict[str, Plan]] = defaultdict(dict)  # by coverage, then id
        for country in COUNTRIES.values():
            tasters = [_TASTER] if country in REGIONS["Asia"] else []
            for size in _LOCAL_SIZES + tasters:
                self._add(country.name, country.usd_per_gb, *size)
        for region, rate in _REGIONAL_RATES.items():
            for size in _REGIONAL_SIZES:
                self._add(region, Decimal(rate), *size)

    def extend(self, count: int) -> None:
        for country in self._random.choices(list(COUNTRIES.values()), k=count):
            gigabytes, days = self._random.randint(2, 30), self._random.randint(5, 90)
            self._add(country.name, country.usd_per_gb, gigabytes, "GB", days)

    def reprice(self, plan_id: str, price: Decimal | None) -> None:
        """Plans are replaced rather than changed, so that past orders keep their price."""
        shelves = (self.plans, *self.top_ups.values())
        shelf = next((each for each in shelves if plan_id in each), None)
        if shelf is None:
            raise CannotDo("no plan has this id")
        if price is None:
            del shelf[plan_id]
        elif price < shelf[plan_id].fee:
            raise CannotDo(f"a price includes the provisioning fee of {_FEE}")
        else:
            shelf[plan_id] = replace(shelf[plan_id], price=price.quantize(_CENT))

    def _add(self, coverage: str, usd_per_gb: Decimal, amount: int, unit: str, days: int) -> None:
        price = (_BASE_PRICE + usd_per_gb * to_bytes(amount, unit) / GB).quantize(_CENT)
        plan = Plan(
            id=new_id(self._random),
            name=f"{coverage} {amount}{unit} / {days} Days",
            coverage=coverage,
            amount=amount,
            unit=unit,
            days=days,
            price=price + _FEE,
            fee=_FEE,
        )
        name = f"{coverage} {amount}{unit} Top-Up"
        twin = replace(plan, id=new_id(self._random), name=name, price=price, fee=Decimal(0))
        self.plans[plan.id] = plan
        self.top_ups[coverage][twin.id] = twin
