"""The packages on sale, and those that top an eSIM up."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Decimal
from functools import partial
from typing import Any

from app.core.countries import find_country
from app.core.money import Money
from app.core.sizes import to_bytes
from app.infra.cache import Cache
from app.infra.flights import Flights
from app.infra.redis import SharedRedis
from app.providers.airalo import endpoints, wire
from app.providers.airalo.paging import fetch_page
from app.providers.drift import look_up
from app.providers.errors import Garbled
from app.providers.http import ProviderHttp
from app.providers.prose import plain_text
from app.providers.values import (
    Allowance,
    Capability,
    EsimRef,
    Network,
    Offer,
    Quota,
    ValidityStart,
)
from app.providers.wire import parse, parse_each

CURRENCY = "USD"

# `limit` counts countries. All at once, with two HTML guides a package, may pass the size cap.
_PLACES_A_PAGE = 25
_MAX_PAGES = 60
_TOP_UP_COSTS_SECONDS = 6 * 3600

_IS_TOP_UP = {"sim": False, "topup": True}
_IS_DISCOUNTED = {"net_pricing": False, "discount_pricing": True}
_STARTS = {"first-usage": ValidityStart.FIRST_USE, "installation": ValidityStart.INSTALLATION}
_NO_TOP_UP = {Capability.TOP_UP: "This eSIM's network takes no top-ups."}
# Fair use is only ever stated in prose: "... 1 Mbps after 3 GB usage per day".
_DAILY = re.compile(
    r"(?<![\d.,])(\d{1,4}(?:\.\d{1,2})?) ?([GM]B)(?: \w+){0,2}? ?(?:a |per |/)day", re.I
)
_SPEED = re.compile(r"(?<![\d.,])(\d{1,4}(?:\.\d{1,2})?) ?([km])bps", re.I)


@dataclass(frozen=True, slots=True)
class _Entry:
    offer: Offer
    is_top_up: bool


class Catalog:
    def __init__(self, http: ProviderHttp, redis: SharedRedis | None) -> None:
        self._http = http
        self._top_up_costs = Cache(
            "airalo_top_up_costs", dict[str, Money], redis, _TOP_UP_COSTS_SECONDS, size=1
        )
        self._fetches = Flights[str, list[_Entry]]()

    async def offers(self) -> list[Offer]:
        return [each.offer for each in await self._fetch() if not each.is_top_up]

    async def top_up_offers(self, esim: EsimRef) -> list[Offer]:
        """An eSIM's own list may leave the cost out, which then comes from the catalogue."""
        reply = await self._http.call(endpoints.TOP_UP_PACKAGES, esim.iccid)
        rows = parse(wire.Listing, reply.body).data
        offers = parse_each(wire.Package, rows, lambda package: _offer(package, None))
        if all(offer.cost for offer in offers):
            return offers
        costs = await self._top_up_costs.get("all")
        if costs is None:
            costs = _costs_of_top_ups(await self._fetches.one("all", self._fetch))
        return [replace(offer, cost=offer.cost or costs.get(offer.code)) for offer in offers]

    async def _fetch(self) -> list[_Entry]:
        entries: list[_Entry] = []
        query: dict[str, str | int] = {"include": "topup", "limit": _PLACES_A_PAGE}
        cursor, pricing, totals = None, None, set()
        for _ in range(_MAX_PAGES):
            listing, cursor = await fetch_page(self._http, endpoints.PACKAGES, cursor, query)
            totals.add(listing.meta and listing.meta.total)
            if len(totals) > 1:  # rows have moved between pages, so one may have been missed
                raise Garbled("the catalogue changed while it was being read")
            pricing = listing.pricing or pricing
            entries += _entries(listing.data, pricing)
            if cursor is None:
                await self._top_up_costs.set_many({"all": _costs_of_top_ups(entries)})
                return entries
        raise Garbled(f"the catalogue does not end within {_MAX_PAGES} pages")


def _costs_of_top_ups(entries: Sequence[_Entry]) -> dict[str, Money]:
    return {e.offer.code: e.offer.cost for e in entries if e.is_top_up and e.offer.cost}


def _entries(places: Sequence[Any], pricing: wire.Pricing | None) -> list[_Entry]:
    """Each is parsed alone, so that an operator whose packages are all bad is only skipped."""
    rows = [
        (place, operator, package)
        for place in parse_each(wire.Place, places, lambda each: each)
        for raw in place.operators
        for operator in parse_each(wire.Operator, [raw], lambda each: each)
        for package in operator.packages
    ]
    entries = [
        entry
        for place, operator, package in rows
        for entry in parse_each(wire.Package, [package], partial(_entry, place, operator, pricing))
    ]
    if len(rows) > 1 and not entries:
        raise Garbled("no package on a page of the catalogue can be read")
    return entries


def _entry(
    place: wire.Place, operator: wire.Operator, pricing: wire.Pricing | None, package: wire.Package
) -> _Entry | None:
    is_top_up = look_up(_IS_TOP_UP, package.type, "package type", None)
    if is_top_up is None:
        return None
    offer = _offer(package, pricing)
    if is_top_up:  # only its cost is wanted
        return _Entry(offer, is_top_up)
    codes = [each.country_code for each in operator.countries] or [place.country_code]
    described = replace(
        offer,
        name=f"{place.title} {offer.name}",
        countries=tuple(sorted({found for code in codes if (found := find_country(code or ""))})),
        region=None if place.country_code else place.title,
        networks=tuple(_networks(operator)),
        starts=look_up(_STARTS, operator.activation_policy, "activation policy", None),
        notes=_for_buyers(*_warnings(operator), *offer.notes, operator.other_info),
        description=" ".join(_for_buyers(offer.description, *operator.info or ())) or None,
        lacks=_NO_TOP_UP if operator.rechargeability is False else {},
    )
    return _Entry(described, is_top_up)


def _offer(package: wire.Package, pricing: wire.Pricing | None) -> Offer:
    size = allowed_bytes(package)
    if size == 0:
        raise ValueError("no data")
    fair_use = package.fair_usage_policy or ""
    daily = _DAILY.search(fair_use) if size is None else None
    speed = _SPEED.search(fair_use) if daily else None
    return Offer(
        code=package.id,
        name=package.title or f"{package.day} Days",
        allowance=Allowance.UNLIMITED if size is None else Allowance.LIMITED,
        data_bytes=size,
        validity_days=package.day,
        cost=_cost(package, pricing),
        least_price=Money.rounded_up(package.price, CURRENCY),
        voice_minutes=Quota(package.voice) if package.voice else None,
        sms=Quota(package.text) if package.text else None,
        daily_bytes=to_bytes(Decimal(daily[1]), daily[2]) if daily else None,
        throttled_kbps=int(Decimal(speed[1]) * (1000 if speed[2] in "mM" else 1))
        if speed
        else None,
        description=" ".join(_for_buyers(package.short_info)) or None,
        notes=_for_buyers(fair_use),
    )


def allowed_bytes(package: wire.Terms) -> int | None:
    """None when unlimited, where `amount` is 0 or a number that means nothing."""
    if package.is_unlimited:
        return None
    if package.amount is None:
        raise ValueError("no amount of data")
    return to_bytes(package.amount, "MB")


def _cost(package: wire.Package, pricing: wire.Pricing | None) -> Money | None:
    """Never `price`, which is retail."""
    if pricing and look_up(_IS_DISCOUNTED, pricing.model, "pricing model", False):
        if pricing.discount_percentage is None:
            return None
        paid = package.price * (100 - pricing.discount_percentage) / 100
        return Money.of(paid.quantize(Decimal("0.01"), ROUND_HALF_UP), CURRENCY)
    return None if package.net_price is None else Money.of(package.net_price, CURRENCY)


def _networks(operator: wire.Operator) -> Iterator[Network]:
    for coverage in filter(None, operator.coverages or ()):
        country = find_country(coverage.code or coverage.name or "")
        for carrier in filter(None, coverage.networks or ()):
            yield Network(carrier.name, country, "/".join(carrier.types or ()) or None)


def _warnings(operator: wire.Operator) -> Iterator[str | None]:
    yield operator.warning
    if operator.is_kyc_verify:
        yield "You must prove your identity before this eSIM will work."
    if days := operator.install_window_days:
        yield f"Install the eSIM within {days} days of buying it."
    if (days := operator.topup_grace_window_days) and operator.rechargeability is not False:
        yield f"It can be topped up for {days} days after its package ends."


def _for_buyers(*texts: str | None) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, (plain_text(text or "") for text in texts))))
