"""The packages on sale at one moment, held in memory to be filtered, sorted and paged."""

import bisect
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import auto
from functools import lru_cache

from app.catalog.allowances import usable_bytes
from app.catalog.package import Package
from app.core.countries import country_name, find_country, fold
from app.core.money import Money
from app.core.words import Word
from app.infra.paging import Slice, bad_cursor, decode_cursor, encode_cursor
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
    search: str | None = None
    min_data_bytes: int | None = None
    min_validity_days: int | None = None
    max_price: Money | None = None
    allowance: Allowance | None = None
    provider: str | None = None

    def admits(self, package: Package) -> bool:
        offer = package.offer
        # Pay-as-you-go has no allowance to promise, but it does not expire either.
        days = math.inf if offer.allowance is Allowance.PAY_AS_YOU_GO else offer.validity_days or 0
        return (
            self.allowance in (None, offer.allowance)
            and self.provider in (None, package.provider)
            and usable_bytes(offer, self.countries) >= (self.min_data_bytes or 0)
            and days >= (self.min_validity_days or 0)
            and (self.max_price is None or package.price <= self.max_price)
            and self.countries.issubset(offer.countries)
        )


@dataclass(frozen=True, slots=True)
class Destination:
    code: str
    package_count: int
    from_price: Money


class Shelf:
    def __init__(self, packages: Iterable[Package]) -> None:
        self.by_id = {package.id: package for package in packages}
        self._by_country: dict[str, list[Package]] = defaultdict(list)
        for package in self.by_id.values():
            for country in package.offer.countries:
                self._by_country[country].append(package)
        self.counts = Counter(package.provider for package in self.by_id.values())
        self.destinations = [
            Destination(code, len(there), _cheapest(there))
            for code, there in sorted(
                self._by_country.items(), key=lambda e: fold(country_name(e[0]))
            )
        ]
        self.select = lru_cache(maxsize=128)(self._select)

    def page(
        self, criteria: Criteria, sort: PackageSort, size: int, after: str | None
    ) -> Slice[Package]:
        """A cursor is a place in the order, so it stays good when the catalogue changes."""
        found, start = self.select(criteria, sort), 0
        if after is not None:
            sorted_by, *place = decode_cursor(after, str, float, int, str)
            if sorted_by != sort:
                raise bad_cursor()
            start = bisect.bisect(found, tuple(place), key=lambda each: _position(sort, each))
        return Slice.of(found[start : start + size + 1], size)

    def _select(self, criteria: Criteria, sort: PackageSort) -> Sequence[Package]:
        narrowed = (self._by_country.get(country, []) for country in criteria.countries)
        found = filter(criteria.admits, min(narrowed, key=len, default=self.by_id.values()))
        if criteria.search:
            found = filter(_searcher(criteria.search), found)
        return sorted(found, key=lambda each: _position(sort, each))


def _cheapest(packages: Sequence[Package]) -> Money:
    """A pay-as-you-go fee buys no data, so it is a "from" price only where there is no other."""
    prepaid = [each for each in packages if each.offer.allowance is not Allowance.PAY_AS_YOU_GO]
    return min(package.price for package in prepaid or packages)


def _searcher(text: str) -> Callable[[Package], bool]:
    """Every word is in the name or region, or the whole text names a country that is covered."""
    words = text.casefold().split()
    country = find_country(text) if all(c.isalpha() or c in " .'-&," for c in text) else None

    def matches(package: Package) -> bool:
        label = f"{package.offer.name} {package.offer.region or ''}".casefold()
        return country in package.offer.countries or all(word in label for word in words)

    return matches
