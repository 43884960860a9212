"""Which packages another one equals or beats in every respect that a buyer can see."""

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache, partial, reduce
from operator import and_
from typing import NamedTuple

from app.catalog.allowances import full_speed_bytes, nominal_bytes, usable_bytes
from app.catalog.bitsets import Scale, bitset, bitsets_by_key, lowest_first
from app.catalog.index import PackageIndex
from app.catalog.package import Package
from app.providers.registry import Providers
from app.providers.values import Allowance, Capability, Offer, Quota, ValidityStart

# A start that is not known may be the worst, and so beats only the worst.
_STARTS = [ValidityStart.PURCHASE, None, ValidityStart.INSTALLATION, ValidityStart.FIRST_USE]


class _Merits(NamedTuple):
    """More is better in each."""

    data: float
    full_speed_data: float
    daily_data: float
    speed_after_quota: float
    days: int
    late_start: int
    minutes: float
    messages: float
    network_generation: int
    can_top_up: bool
    can_refund: bool
    free_of_notes: bool


class Comparison:
    def __init__(self, index: PackageIndex, providers: Providers) -> None:
        self._packages = index.packages
        distinct: dict[_Merits, _Merits] = {}
        merits = (_merits(package, providers) for package in self._packages)
        self._merits = [distinct.setdefault(each, each) for each in merits]
        scales = [Scale(values) for values in zip(*self._merits, strict=True)]
        self._by_kind = bitsets_by_key(map(_kind, self._packages))
        self._as_good = lru_cache(maxsize=256)(partial(_as_good_as, scales))
        self._covering = lru_cache(maxsize=512)(index.covering)
        # What beats a package usually passes the same filter, so one such package is kept for each.
        self._beaten_by = [
            next(self._better(position, index.everything), None)
            for position in range(len(self._packages))
        ]

    def best_of(self, positions: Sequence[int]) -> list[int]:
        """Those that none of the others beats. Of packages that are alike, the first stays."""
        among, bits, best = set(positions), bitset(positions), []
        for position in positions:
            rival = self._beaten_by[position]
            if rival is not None and rival not in among:
                rival = next(self._better(position, bits), None)
            if rival is None:
                best.append(position)
        return best

    def _better(self, position: int, among: int) -> Iterator[int]:
        package = self._packages[position]
        if package.offer.allowance is Allowance.PAY_AS_YOU_GO:
            return  # its price is only a fee, and says nothing of what it will cost
        among &= self._covering(package.offer.countries) & self._as_good(self._merits[position])
        for other in lowest_first(among & self._by_kind[_kind(package)]):
            rival = self._packages[other]
            if rival.price.minor > package.price.minor:
                return
            if other == position or not _has_no_catch(rival.offer, package.offer):
                continue
            if other < position or not self._is_alike(position, other):
                yield other

    def _is_alike(self, position: int, other: int) -> bool:
        ours, theirs = self._packages[position].offer, self._packages[other].offer
        return (
            self._merits[position] == self._merits[other]
            and ours.countries == theirs.countries
            and _has_no_catch(ours, theirs)
        )


def _as_good_as(scales: Sequence[Scale], merits: _Merits) -> int:
    return reduce(and_, map(Scale.at_least, scales, merits))


def _kind(package: Package) -> Hashable:
    """Packages of different kinds cannot be ranked. Nor can those whose countries are not known,
    unless one provider sells both for the same region."""
    offer = package.offer
    area = None if offer.countries else (package.provider, offer.region or offer.code)
    metered = offer.allowance is Allowance.PAY_AS_YOU_GO
    return metered, offer.recurrence, offer.validity_days is None, area


def _merits(package: Package, providers: Providers) -> _Merits:
    offer = package.offer
    return _Merits(
        data=nominal_bytes(offer),
        full_speed_data=full_speed_bytes(offer),
        daily_data=offer.daily_bytes or math.inf,
        speed_after_quota=(offer.throttled_kbps or 0) if offer.daily_bytes else math.inf,
        days=offer.validity_days or 0,
        late_start=_STARTS.index(offer.starts),
        minutes=_count(offer.voice_minutes),
        messages=_count(offer.sms),
        network_generation=package.network_generation or 0,
        can_top_up=package.allows(Capability.TOP_UP, providers),
        can_refund=package.allows(Capability.REFUND, providers),
        free_of_notes=not offer.notes,
    )


def _has_no_catch(rival: Offer, offer: Offer) -> bool:
    """Notes cannot be weighed, so any that the offer lacks counts against its rival."""
    if rival.notes and not set(rival.notes) <= set(offer.notes):
        return False
    return rival.roaming_data_bytes is None or all(
        usable_bytes(rival, [country]) >= usable_bytes(offer, [country])
        for country in offer.countries
    )


def _count(quota: Quota | None) -> float:
    if quota is None:
        return 0
    return math.inf if quota.count is None else quota.count
