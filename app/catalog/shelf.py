"""The packages on sale at one moment, held in memory to be filtered, sorted and paged."""

import bisect
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import auto

from cachetools import LRUCache

from app.catalog.allowances import usable_bytes
from app.catalog.bitsets import bitset, members
from app.catalog.comparison import Comparison
from app.catalog.index import PackageIndex
from app.catalog.package import Package
from app.catalog.places import Places
from app.catalog.regions import Coverage, coverage_of
from app.catalog.search import Search
from app.catalog.trips import TripPlanner
from app.core.money import Money
from app.core.words import Word
from app.infra.paging import Slice, bad_cursor, decode_cursor, encode_cursor
from app.providers.registry import Providers
from app.providers.values import Allowance

_LAST = 1e300  # sorts after every real value, and unlike infinity fits in a JSON cursor


class PackageSort(Word):
    PRICE = auto()
    PRICE_PER_GB = auto()
    DATA = auto()


def _by_price_per_gb(package: Package) -> float:
    return package.price.minor / package.offer.data_bytes if package.offer.data_bytes else _LAST


def _by_most_data(package: Package) -> float:
    if package.offer.allowance is Allowance.UNLIMITED:
        return -_LAST
    return -float(package.offer.data_bytes or -_LAST)


_RANK: Mapping[PackageSort, Callable[[Package], float]] = {
    PackageSort.PRICE: lambda package: 0.0,
    PackageSort.PRICE_PER_GB: _by_price_per_gb,
    PackageSort.DATA: _by_most_data,
}


def _position(sort: PackageSort, package: Package) -> tuple[float, int, str]:
    return _RANK[sort](package), package.price.minor, package.id


def cursor_of(sort: PackageSort, package: Package) -> str:
    return encode_cursor(sort, *_position(sort, package))


@dataclass(frozen=True, slots=True, kw_only=True)
class Criteria:
    countries: frozenset[str] = frozenset()
    region: str | None = None  # a slug
    search: Search | None = None
    min_data_bytes: int | None = None
    min_validity_days: int | None = None
    max_price: Money | None = None
    allowance: Allowance | None = None
    coverage: Coverage | None = None
    provider: str | None = None
    best_only: bool = False

    def admits(self, package: Package) -> bool:
        """By all but `region`, `search` and `best_only`, which need the whole shelf."""
        offer, data = package.offer, self.min_data_bytes
        # Pay-as-you-go has no allowance to promise, but it does not expire either.
        days = math.inf if offer.allowance is Allowance.PAY_AS_YOU_GO else offer.validity_days or 0
        return (
            self.allowance in (None, offer.allowance)
            and self.provider in (None, package.provider)
            and (self.coverage is None or self.coverage is coverage_of(offer))
            and (not data or usable_bytes(offer, self.countries) >= data)
            and days >= (self.min_validity_days or 0)
            and (self.max_price is None or package.price <= self.max_price)
            and all(country in offer.countries for country in self.countries)
        )

    def admitted(self, index: PackageIndex) -> int:
        """All that `admits`, without asking it of each package."""
        found = index.covering(self.countries)
        if self.allowance:
            found &= index.by_allowance[self.allowance]
        if self.provider:
            found &= index.by_provider.get(self.provider, 0)
        if self.coverage:
            found &= index.by_coverage.get(self.coverage, 0)
        if self.max_price is not None:
            found &= index.costing_at_most(self.max_price)
        if days := self.min_validity_days:
            found &= index.days.at_least(days) | index.by_allowance[Allowance.PAY_AS_YOU_GO]
        if self.min_data_bytes:
            found &= index.data.at_least(self.min_data_bytes)
            limited = members(found & index.with_roaming_limit)
            found &= ~bitset(at for at in limited if not self.admits(index.packages[at]))
        return found


class Shelf:
    def __init__(self, packages: Iterable[Package], providers: Providers) -> None:
        self._index = PackageIndex(packages)
        self._comparison = Comparison(self._index, providers)
        self.by_id = {package.id: package for package in self._index.packages}
        self.counts = Counter(package.provider for package in self._index.packages)
        self.places = Places(self._index)
        self.trips = TripPlanner(self._index)
        # Not lru_cache on a method: that cycle would keep a replaced shelf in memory for long.
        self._selections: LRUCache[tuple[Criteria, PackageSort], Sequence[Package]] = LRUCache(128)

    def select(self, criteria: Criteria, sort: PackageSort) -> Sequence[Package]:
        if (found := self._selections.get((criteria, sort))) is None:
            found = self._selections[criteria, sort] = self._select(criteria, sort)
        return found

    def page(
        self, criteria: Criteria, sort: PackageSort, size: int, after: str | None
    ) -> Slice[Package]:
        """A cursor is a place in the order, so it stays good when the catalogue changes."""
        found, start = self.select(criteria, sort), 0
        if after:
            sorted_by, *place = decode_cursor(after, str, float, int, str)
            if sorted_by != sort:
                raise bad_cursor()
            start = bisect.bisect(found, tuple(place), key=lambda each: _position(sort, each))
        return Slice.of(found[start : start + size + 1], size)

    def _select(self, criteria: Criteria, sort: PackageSort) -> Sequence[Package]:
        index, packages = self._index, self._index.packages
        there = criteria.admitted(index)
        if criteria.region:
            there &= index.by_region.get(criteria.region, 0)
        for matching in criteria.search.matches(index) if criteria.search else [there]:
            if found := members(there & matching):
                break
        if criteria.best_only:
            found = self._comparison.best_of(found)
        by_price = [packages[at] for at in found]
        return by_price if sort is PackageSort.PRICE else sorted(by_price, key=_RANK[sort])
