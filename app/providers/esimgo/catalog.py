"""Bundles as offers. There is no list of top-ups: they are the bundles of an eSIM's profile."""

import re
from collections.abc import Sequence
from decimal import Decimal

from app.core.countries import find_country
from app.core.money import Money
from app.core.sizes import MAX_BYTES
from app.providers.drift import look_up
from app.providers.esimgo import endpoints, wire
from app.providers.esimgo.client import Client
from app.providers.esimgo.errors import Deactivated
from app.providers.esimgo.translate import display_name, is_deactivated
from app.providers.memo import Memo
from app.providers.values import Allowance, EsimRef, Offer, Quota, ValidityStart
from app.providers.wire import parse_each

_PROFILE = "profile"
_PAGE_SIZE = 1000
_KEPT_SECONDS = 60
_MB = 10**6  # this provider's units are decimal
# The provider says only "1 or 2 GB", so the smaller is promised.
_DAILY_BYTES = 1000 * _MB
_KBPS_BY_TIER = {"lite": 512, "essential": 1250, "plus": 2000}
_TIER = re.compile(r"unlimited\W+(lite|essential|plus)\b")


class Catalog:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._offers = Memo(self._load, _KEPT_SECONDS)

    async def offers(self) -> Sequence[Offer]:
        """Always read afresh, as a sync expects."""
        self.forget()
        return await self._offers.get()

    async def top_ups(self, ref: EsimRef) -> Sequence[Offer]:
        try:
            esim = await self._client.esim(ref.iccid)
        except Deactivated:
            return []
        if is_deactivated(esim):
            return []
        # Where either side names no profile the bundle is offered, and the order asks if it fits.
        return [
            offer
            for offer in await self._offers.get()
            if esim.profile_name in (None, offer.traits.get(_PROFILE, esim.profile_name))
        ]

    def forget(self) -> None:
        self._offers.forget()

    async def _load(self) -> list[Offer]:
        currency = (await self._client.balance()).currency  # the catalogue names none
        by_code = {
            offer.code: offer
            async for page in self._client.pages(endpoints.CATALOGUE, "bundles", perPage=_PAGE_SIZE)
            for offer in parse_each(wire.Bundle, page, lambda bundle: _offer(bundle, currency))
        }
        return list(by_code.values())


def _offer(bundle: wire.Bundle, currency: str) -> Offer | None:
    if not look_up({"fixedcost": True}, bundle.billing_type or "fixedcost", "billing type", False):
        return None  # its price may not be all that it costs
    size = None if bundle.unlimited else _bytes(bundle.data_amount)
    home = _countries(bundle.countries)
    countries = tuple(sorted({*home, *_countries(bundle.roaming_enabled)}))
    abroad = _roaming_bytes(bundle, size) if countries != home else None
    # A price of 0, which any markup would give away, is no price.
    cost = Money.rounded_up(bundle.price, currency) if bundle.price else None
    return Offer(
        code=bundle.name,
        name=display_name(bundle.description) or "Data package",
        allowance=Allowance.UNLIMITED if bundle.unlimited else Allowance.LIMITED,
        data_bytes=size,
        validity_days=bundle.duration or None,
        countries=countries,
        region=_region(bundle) if len(countries) != 1 else None,
        cost=cost,
        exact_cost=_finer(bundle.price, cost),
        voice_minutes=_quota(bundle, "voice"),
        sms=_quota(bundle, "sms"),
        starts=ValidityStart.FIRST_USE if bundle.autostart else None,
        daily_bytes=_DAILY_BYTES if bundle.unlimited else None,
        throttled_kbps=_slowed_to(bundle) if bundle.unlimited else None,
        roaming_data_bytes=abroad,
        home_countries=() if abroad is None else home,
        traits={_PROFILE: bundle.profile_name} if bundle.profile_name else {},
    )


def _bytes(megabytes: int) -> int:
    if not 0 < megabytes * _MB <= MAX_BYTES:
        raise ValueError("impossible data size")
    return megabytes * _MB


def _finer(price: Decimal, cost: Money | None) -> Decimal | None:
    return price if cost and cost.amount != price else None


def _countries(places: Sequence[wire.Place] | None) -> tuple[str, ...]:
    """An `iso` that is not two letters long is the name of a region."""
    codes = (find_country(p.iso) for p in places or () if p.iso and len(p.iso) == len("XX"))
    return tuple(sorted({code for code in codes if code}))


def _region(bundle: wire.Bundle) -> str | None:
    base = bundle.countries or []
    if named := [place.name or place.iso for place in base if not _countries([place])]:
        return named[0]
    regions = {place.region for place in (*base, *(bundle.roaming_enabled or ()))}
    return regions.pop() if len(regions) == 1 else None


def _roaming_bytes(bundle: wire.Bundle, size: int | None) -> int | None:
    """Most bundles have one allowance, called roaming. Only beside a standard one is it a part."""
    data = {each.service: each for each in bundle.allowances or () if each.type == "data"}
    abroad = data.get("roaming")
    if abroad is None or "standard" not in data or abroad.unlimited or abroad.unit != "mb":
        return None
    limit = _bytes(abroad.amount) if abroad.amount else 0
    return limit if size is None or limit < size else None


def _quota(bundle: wire.Bundle, kind: str) -> Quota | None:
    allowances = [each for each in bundle.allowances or () if each.type == kind]
    if any(each.unlimited for each in allowances):
        return Quota(None)
    count = max((each.amount for each in allowances), default=0)
    return Quota(count) if 0 < count < 2**31 else None


def _slowed_to(bundle: wire.Bundle) -> int | None:
    tier = _TIER.search(" ".join([*(bundle.groups or ()), bundle.description or ""]).lower())
    return _KBPS_BY_TIER[tier[1]] if tier else None
