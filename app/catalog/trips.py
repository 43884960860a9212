"""The cheapest packages for a trip. The answer is exact: every way to group the stops is priced."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from app.catalog.allowances import is_roaming
from app.catalog.bitsets import bitset_where, lowest_first, members
from app.catalog.index import PackageIndex
from app.catalog.package import Package
from app.core.money import Money
from app.providers.values import Allowance, Offer, ValidityStart

MAX_STOPS = 8  # the work grows as 3 to this power


@dataclass(frozen=True, slots=True)
class Stop:
    country: str
    days: int
    data_bytes: int


@dataclass(frozen=True, slots=True)
class Leg:
    package: Package
    stops: Sequence[int]


@dataclass(frozen=True, slots=True)
class Trip:
    total: Money
    legs: Sequence[Leg]  # in order of their first stop


class TripPlanner:
    """A group of stops is a bitset too, with a bit for each stop."""

    def __init__(self, index: PackageIndex) -> None:
        self._index = index
        self._plannable = bitset_where(_is_plannable(each.offer) for each in index.packages)

    def plan(self, stops: Sequence[Stop]) -> Trip | None:
        cheapest = self._cheapest_by_group(stops)
        # By group: the least total that serves it, with as few legs as can be, and their groups.
        best: dict[int, tuple[int, int, tuple[int, ...]]] = {0: (0, 0, ())}
        whole = (1 << len(stops)) - 1
        for group in range(1, whole + 1):
            first, part, ways = group & -group, group, []
            while part:
                if part & first and part in cheapest and (rest := best.get(group ^ part)):
                    total, count, parts = rest
                    ways.append((total + cheapest[part].price.minor, count + 1, (part, *parts)))
                part = (part - 1) & group
            if ways:
                best[group] = min(ways)
        if whole not in best:
            return None
        total, _, parts = best[whole]
        legs = [Leg(cheapest[part], members(part)) for part in parts]
        return Trip(Money(total, legs[0].package.price.currency), legs)

    def _cheapest_by_group(self, stops: Sequence[Stop]) -> dict[int, Package]:
        """For each group of stops that one package can serve, the cheapest that does."""
        index, cheapest = self._index, {}
        days_before = [0, *accumulate(stop.days for stop in stops)]
        fitting = [self._plannable]  # by group: the packages that would do for each stop alone
        for stop in stops:
            a_day = -(-stop.data_bytes // stop.days)
            fits = index.covering([stop.country]) & index.daily_data.at_least(a_day)
            fitting += [each & fits for each in fitting]
        for group in range(1, len(fitting)):
            numbers = members(group)
            served = [stops[number] for number in numbers]
            days = days_before[numbers[-1] + 1] - days_before[numbers[0]]
            data = sum(stop.data_bytes for stop in served)
            enough = fitting[group] & index.days.at_least(days) & index.data.at_least(data)
            for position in lowest_first(enough):
                if _allows_roaming(index.packages[position].offer, served):
                    cheapest[group] = index.packages[position]
                    break
        return cheapest


def _is_plannable(offer: Offer) -> bool:
    """A trip is bought ahead, for a price that is known."""
    return (
        offer.allowance is not Allowance.PAY_AS_YOU_GO
        and offer.recurrence is None
        and offer.starts is not ValidityStart.PURCHASE
    )


def _allows_roaming(offer: Offer, stops: Sequence[Stop]) -> bool:
    limit = offer.roaming_data_bytes
    return limit is None or limit >= sum(
        s.data_bytes for s in stops if is_roaming(offer, s.country)
    )
