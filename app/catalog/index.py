"""The packages in order of price, indexed by bitsets. The lowest bit of a set is its cheapest."""

import bisect
import math
import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from app.catalog.allowances import full_speed_bytes
from app.catalog.bitsets import Scale, bitset, bitset_where, bitsets_by_key
from app.catalog.package import Package
from app.catalog.regions import coverage_of, region_of
from app.core.money import Money
from app.providers.values import Allowance


class PackageIndex:
    def __init__(self, packages: Iterable[Package]) -> None:
        self.packages = sorted(packages, key=lambda package: (package.price.minor, package.id))
        offers = [package.offer for package in self.packages]
        self.everything = (1 << len(offers)) - 1
        self.by_allowance = dict.fromkeys(Allowance, 0) | bitsets_by_key(
            offer.allowance for offer in offers
        )
        self.by_provider = bitsets_by_key(package.provider for package in self.packages)
        self.by_coverage = bitsets_by_key(map(coverage_of, offers))
        self.with_roaming_limit = bitset_where(o.roaming_data_bytes is not None for o in offers)
        self.data = Scale(map(full_speed_bytes, offers))
        self.daily_data = Scale(offer.daily_bytes or math.inf for offer in offers)
        self.days = Scale(offer.validity_days or 0 for offer in offers)

        self.by_country: dict[str, int] = {}
        for countries, bits in bitsets_by_key(offer.countries for offer in offers).items():
            for country in countries:
                self.by_country[country] = self.by_country.get(country, 0) | bits
        self.without_countries = bitset_where(not offer.countries for offer in offers)

        regions = bitsets_by_key(map(region_of, offers))
        self.regions = {region.slug: region for region in regions if region}
        self.by_region = dict.fromkeys(self.regions, 0)
        for region, bits in regions.items():
            if region:
                self.by_region[region.slug] |= bits

        self._by_word: dict[str, list[int]] = defaultdict(list)
        for position, offer in enumerate(offers):
            for token in f"{offer.name} {offer.region or ''}".casefold().split():
                for word in _words_in(token):
                    self._by_word[word].append(position)
        self._words = sorted(self._by_word)

    def covering(self, countries: Iterable[str]) -> int:
        bits = self.everything
        for country in countries:
            bits &= self.by_country.get(country, 0)
        return bits

    def costing_at_most(self, price: Money) -> int:
        return (1 << bisect.bisect(self.packages, price.minor, key=lambda p: p.price.minor)) - 1

    def named(self, word: str) -> int:
        """Those with this very word in their name or region."""
        return bitset(self._by_word.get(word, ()))

    def named_like(self, start: str) -> int:
        """Those with a word that begins so: "oman" is not found in "Romania"."""
        words = self._words
        alike = words[bisect.bisect_left(words, start) : bisect.bisect(words, f"{start}\U0010ffff")]
        return bitset(position for word in alike for position in self._by_word[word])


@lru_cache(maxsize=8192)
def _words_in(token: str) -> frozenset[str]:
    """The token "(1.5gb/day)" can be found as itself, as "1.5gb" and as "day"."""
    return frozenset([token, *re.findall(r"(?:\d[.,]\d|\w)+", token)])
