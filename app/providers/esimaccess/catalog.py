"""Packages as offers. A day pass becomes one offer for each of a few lengths."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial

from app.core import clock
from app.core.countries import find_country
from app.core.money import Money
from app.core.sizes import GB, MB
from app.providers.day_passes import day_passes
from app.providers.drift import look_up
from app.providers.errors import Rejected
from app.providers.esimaccess import endpoints, wire
from app.providers.http import ProviderHttp
from app.providers.values import Allowance, Capability, Network, Offer, ValidityStart
from app.providers.wire import parse_each

CURRENCY = "USD"
RAW_PRICE = "price"  # a trait: the integer that an order is checked against; a day pass's is daily

TOTAL, DAILY_THEN_SLOW, DAILY_THEN_NONE, DAILY_UNLIMITED = 1, 2, 3, 4
ALLOWANCES = {
    TOTAL: Allowance.LIMITED,
    DAILY_THEN_SLOW: Allowance.UNLIMITED,
    DAILY_THEN_NONE: Allowance.LIMITED,
    DAILY_UNLIMITED: Allowance.UNLIMITED,
}
_STARTS = {1: ValidityStart.INSTALLATION, 2: ValidityStart.FIRST_USE}
_TAKES_TOP_UPS = {1: False, 2: True, 3: True}
_TAKES_SMS = {0: False, 1: True, 2: True}
_SPEED = re.compile(r"(\d{1,5}(?:\.\d{1,3})?) ?([KM])bps", re.IGNORECASE)
_REGION = re.compile(r"[^\d(]*")  # "Europe(30+ areas) 5GB 30Days" is for Europe


class Catalog:
    def __init__(self, http: ProviderHttp) -> None:
        self._http = http

    async def offers(self, **filters: str) -> list[Offer]:
        entries = await self._entries(filters)
        pairs = parse_each(wire.Package, entries, lambda each: (each, _listed_offer(each)))
        codes = {each.discount_rule_code for each, _ in pairs if _is_day_pass(each)}
        tiers = {code: await self._tiers(code) for code in sorted(filter(None, codes))}
        offers: list[Offer] = []
        for package, offer in pairs:
            ratio = partial(_pay_ratio, tiers.get(package.discount_rule_code or "", ()))
            offers += day_passes(offer, pay_ratio=ratio) if _is_day_pass(package) else [offer]
        return list({offer.code: offer for offer in offers if offer.cost}.values())

    async def price_now(self, code: str, **filters: str) -> int | None:
        """None if the list does not show the package, which leaves the order to be refused."""
        entries = await self._entries(filters)
        named = [e for e in entries if isinstance(e, dict) and e.get("packageCode") == code]
        return next(iter(parse_each(wire.Package, named, lambda each: each.price)), None)

    async def _entries(self, filters: Mapping[str, str]) -> list[object]:
        reply = await self._http.call(endpoints.PACKAGES, json=dict(filters))
        return wire.payload(wire.Packages, reply).package_list

    async def _tiers(self, code: str) -> Sequence[wire.Tier]:
        """Without them a pass is priced in full, which overstates its cost and so loses nothing."""
        try:
            reply = await self._http.call(endpoints.DISCOUNT_RULES, json={"discountRuleCode": code})
        except Rejected:
            return ()
        listed = wire.payload(wire.DiscountRules, reply).rules
        rules = parse_each(wire.DiscountRule, listed, lambda rule: rule)
        current = (each for each in rules if each.discount_rule_code == code and _applies(each))
        return next((each.period_rule_list for each in current), ())


def cost_of(price: int) -> Money:
    return Money.rounded_up(wire.dollars(price), CURRENCY)


def day_pass_code(code: str, days: int) -> str:
    one_day = Offer(code=code, name=code, allowance=Allowance.UNLIMITED)
    return day_passes(one_day, [days])[0].code


def _is_day_pass(package: wire.Package) -> bool:
    return package.data_type not in (None, TOTAL)


def _applies(rule: wire.DiscountRule) -> bool:
    period, now = rule.valid_period or wire.ValidPeriod(), clock.now()
    return (period.start_time or now) <= now <= (period.end_time or now)


def _pay_ratio(tiers: Sequence[wire.Tier], days: int) -> Decimal:
    ratios = (
        each.pay_ratio or Decimal(1) for each in tiers if each.min_days <= days <= each.max_days
    )
    return max(ratios, default=Decimal(1))


def _listed_offer(package: wire.Package) -> Offer:
    """For a day pass, the offer of one day. `retailPrice` is only the vendor's suggestion."""
    allowance = look_up(ALLOWANCES, package.data_type or TOTAL, "data type", None)
    if allowance is None or (allowance is Allowance.LIMITED and not package.volume):
        raise ValueError("the allowance is not known")
    if package.currency_code not in (None, CURRENCY) or package.duration_unit not in (None, "DAY"):
        raise ValueError("it is not counted in dollars and days")
    countries = sorted({c for each in package.location.split(",") if (c := find_country(each))})
    if not countries:
        raise ValueError("it names no country")
    cost, exact = cost_of(package.price), wire.dollars(package.price)
    offer = Offer(
        code=package.package_code,
        name=package.name,
        description=package.description if package.description != package.name else None,
        allowance=allowance,
        data_bytes=package.volume if allowance is Allowance.LIMITED else None,
        validity_days=package.duration,
        countries=tuple(countries),
        region=_region(package.name) if len(countries) > 1 else None,
        cost=cost if package.price else None,
        exact_cost=None if exact == cost.amount else exact,
        networks=_networks(package),
        starts=look_up(_STARTS, package.active_type, "activation type", None),
        notes=_notes(package),
        lacks=_lacks(package),
        traits={RAW_PRICE: str(package.price)},
    )
    return _with_daily_quota(offer, package) if _is_day_pass(package) else offer


def _with_daily_quota(offer: Offer, package: wire.Package) -> Offer:
    if package.duration != 1:
        raise ValueError("a day pass is not listed for one day")
    speed = _SPEED.search(package.fup_policy or "")
    if not package.volume or (package.data_type == DAILY_UNLIMITED and not speed):
        return offer
    slowed = speed and package.data_type != DAILY_THEN_NONE
    kbps = Decimal(speed[1]) * (1000 if speed[2] in "Mm" else 1) if speed and slowed else None
    quota = f"{package.volume / GB:g} GB" if package.volume >= GB else f"{package.volume // MB} MB"
    named = re.search(r"\d ?[GM]B ?(/|a |per )day", offer.name, re.IGNORECASE)
    then = "stops" if package.data_type == DAILY_THEN_NONE else "slows down"
    return replace(
        offer,
        name=offer.name if named else f"{offer.name} ({quota} a day)",
        daily_bytes=package.volume,
        throttled_kbps=int(kbps) if kbps else None,
        notes=(f"After {quota} in one day, data {then} until the next.", *offer.notes),
    )


def _region(name: str) -> str | None:
    start = _REGION.match(name)
    return start[0].strip(" -") or None if start else None


def _networks(package: wire.Package) -> tuple[Network, ...]:
    return tuple(
        Network(
            operator.operator_name,
            find_country(place.location_code or place.location_name or ""),
            operator.network_type,
        )
        for place in package.location_network_list or ()
        for operator in place.operator_list
        if operator.operator_name
    )


def _notes(package: wire.Package) -> tuple[str, ...]:
    days = package.unused_valid_time
    return (f"Start using it within {days} days of buying it.",) if days else ()


def _lacks(package: wire.Package) -> dict[Capability, str]:
    lacks = {}
    if not look_up(_TAKES_TOP_UPS, package.support_top_up_type, "top-up type", True):
        lacks[Capability.TOP_UP] = "This package cannot be topped up."
    if not look_up(_TAKES_SMS, package.sms_status, "SMS status", True):
        lacks[Capability.SMS] = "This eSIM cannot receive text messages."
    return lacks
