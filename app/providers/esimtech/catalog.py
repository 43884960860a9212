"""Package templates as offers, with the countries of their zones."""

from collections.abc import Sequence
from dataclasses import dataclass

from cachetools import TTLCache

from app.core.countries import find_country
from app.core.money import Money
from app.providers.drift import look_up
from app.providers.errors import Rejected
from app.providers.esimtech.client import Client
from app.providers.esimtech.settings import Settings
from app.providers.esimtech.wire import Operator, Template
from app.providers.memo import Memo
from app.providers.values import (
    Allowance,
    Capability,
    EsimRef,
    Network,
    Offer,
    Quota,
    Recurrence,
    ValidityStart,
)

# The trait that holds how the IMSI of an eSIM must begin for the offer to fit it.
IMSI_PREFIX = "imsi_prefix"

_OFFER_SECONDS = 5
_COVERAGE_SECONDS = 300
_PERIODS = {0: "DAY", 1: "WEEK", 2: "MONTH"}


@dataclass(frozen=True, slots=True)
class Coverage:
    operators: dict[int | None, Sequence[Operator]]  # by zone
    imsi_prefixes: dict[int | None, str]  # by sponsor


class Catalog:
    def __init__(self, client: Client, settings: Settings) -> None:
        self._client = client
        self._settings = settings
        self._offers = Memo(self._load_offers, _OFFER_SECONDS)
        self._coverage = Memo(self._load_coverage, _COVERAGE_SECONDS)
        self._imsis: TTLCache[str, str] = TTLCache(maxsize=10_000, ttl=_COVERAGE_SECONDS)

    async def offers(self) -> Sequence[Offer]:
        """Always read afresh, as a sync expects."""
        self._offers.forget()
        self._coverage.forget()
        return await self._offers.get()

    async def top_ups(self, esim: EsimRef) -> Sequence[Offer]:
        offers = [offer for offer in await self._offers.get() if offer.recurrence is None]
        one_sponsor = len((await self._coverage.get()).imsi_prefixes) <= 1
        if one_sponsor or not any(IMSI_PREFIX in offer.traits for offer in offers):
            return offers
        imsi = self._imsis.get(esim.handle)
        if imsi is None:
            imsi = self._imsis[esim.handle] = (await self._client.subscriber(esim)).imsi
        return [offer for offer in offers if imsi.startswith(offer.traits.get(IMSI_PREFIX, ""))]

    async def _load_coverage(self) -> Coverage:
        sponsors, zones = await self._client.sponsors(), await self._client.zones()
        return Coverage(
            {zone.zone_id: zone.operators for zone in zones},
            {sponsor.id: sponsor.prefix for sponsor in sponsors},
        )

    async def _load_offers(self) -> list[Offer]:
        coverage = await self._coverage.get()
        templates = [each for each in await self._client.templates() if _on_sale(each, coverage)]
        for zone in {template.zone_id for template in templates} - coverage.operators.keys():
            coverage.operators[zone] = await self._unlisted_zone(zone)
        return [_offer(template, coverage, self._settings) for template in templates]

    async def _unlisted_zone(self, zone: int | None) -> Sequence[Operator]:
        """A template can use a zone of the parent reseller, which our own list lacks."""
        try:
            return () if zone is None else await self._client.operators(zone)
        except Rejected:
            return ()


def _on_sale(template: Template, coverage: Coverage) -> bool:
    """One with no `databyte` has no data, and none of our eSIMs fits another's sponsor."""
    fits = template.esim_sponsor is None or template.esim_sponsor in coverage.imsi_prefixes
    return fits and not template.deleted and template.data_bytes is not None


def _offer(template: Template, coverage: Coverage, settings: Settings) -> Offer:
    places = [
        (find_country(each.country_iso2), each.operator_name)
        for each in coverage.operators[template.zone_id]
    ]
    countries = tuple(sorted({country for country, _ in places if country}))
    prefix = coverage.imsi_prefixes.get(template.esim_sponsor)
    price = template.cost
    # The vendor starts every package when it is assigned. OCS waits, but a series we start at once.
    waits = settings.dialect == "ocs" and not template.recurring
    speeds = (template.throttling if template.throttling_active else None) or {}
    return Offer(
        code=str(template.id),
        name=template.user_ui_name or template.name or f"Package {template.id}",
        allowance=Allowance.LIMITED if template.data_bytes else Allowance.UNLIMITED,
        data_bytes=template.data_bytes or None,
        validity_days=template.days or None,
        countries=countries,
        region=template.zone_name if len(countries) > 1 else None,
        retail_price=None if price is None else Money.of(price, settings.currency),
        voice_minutes=Quota(template.call_seconds // 60) if template.call_seconds else None,
        sms=Quota(template.messages) if template.messages else None,
        networks=tuple(dict.fromkeys(Network(name, country) for country, name in places if name)),
        recurrence=_recurrence(template) if template.recurring else None,
        starts=ValidityStart.FIRST_USE if waits else ValidityStart.PURCHASE,
        throttled_kbps=speeds.get(100),
        notes=tuple(
            f"The speed drops to {kbps} kbit/s once {percent}% of the data is used."
            for percent, kbps in sorted(speeds.items())
        ),
        lacks={} if template.recurring else {Capability.RECURRING: "This package does not renew."},
        traits={IMSI_PREFIX: prefix} if prefix else {},
    )


def _recurrence(template: Template) -> Recurrence:
    return Recurrence(
        every=template.recurring_periodicity_frequency or None,
        unit=look_up(_PERIODS, template.recurring_periodicity_type, "period type", None),
        times=template.nb_occurrence or None,
    )
