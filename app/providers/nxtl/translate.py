"""NXTL's replies as the gateway's values."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Self

from app.core import clock
from app.core.countries import country_name, find_country
from app.core.money import Money
from app.core.sizes import MAX_BYTES
from app.providers.diagnostics import CountryUsage, DailyUsage, UsageHistory
from app.providers.drift import look_up, unknown_word
from app.providers.nxtl.wire import Cdr, Esim, EventData, ListedEsim, Usage
from app.providers.values import (
    Allowance,
    Charge,
    EsimRef,
    EsimStatus,
    Offer,
    OrderKind,
    Profile,
    Reading,
    Sale,
    SaleState,
)

POOL_CURRENCY = "USD"
OFFER_NAMES = {"cheapest": "Pay as you go", "best_coverage": "Pay as you go, best coverage"}

PRE_SERVICE = "pre_service"
TERMINATED = "terminated"
_SUSPENDED = {PRE_SERVICE: False, "ready": False, "suspended": True, TERMINATED: False}
_PRICED_TIER = "cheapest"  # the only one whose rates are published
ISSUED_WITHIN_SECONDS = 600


@dataclass(frozen=True, slots=True)
class Totals:
    """Of some usage records. A sum that left out a row of unknown size would pass for the whole."""

    records: int = 0
    used_bytes: int | None = 0

    def plus(self, cdrs: Iterable[Cdr]) -> Self:
        records, used = self.records, self.used_bytes
        for cdr in cdrs:
            records += 1
            used = None if used is None or cdr.measured_bytes is None else used + cdr.measured_bytes
        return type(self)(records, None if used is None or used > MAX_BYTES else used)


def to_offers(fee: Decimal, rates: Mapping[str, Decimal | None]) -> list[Offer]:
    """`rates` has each covered country's price of a GB, where the provider gives one."""
    covered = tuple(sorted(rates))
    priced = {country: rate for country in covered if (rate := rates[country])}
    return [
        Offer(
            code=tier,
            name=name,
            allowance=Allowance.PAY_AS_YOU_GO,
            countries=covered,
            cost=Money.of(fee, POOL_CURRENCY),
            usage_currency="EUR",
            cost_per_gb=priced if tier == _PRICED_TIER else {},
        )
        for tier, name in OFFER_NAMES.items()
    ]


def is_being_issued(esim: Esim) -> bool:
    """`pre_service` is not explained. It may also last until first use, so age has a say."""
    young = esim.created_at and clock.seconds_since(esim.created_at) < ISSUED_WITHIN_SECONDS
    return esim.status == PRE_SERVICE and bool(young)


def to_profile(iccid: str, esim: Esim) -> Profile:
    """`ready` means usable, before first use and after it alike, so it gives no status."""
    return Profile(
        ref=EsimRef(iccid, iccid),
        status=EsimStatus.TERMINATED if esim.status == TERMINATED else EsimStatus.UNKNOWN,
        suspended=look_up(_SUSPENDED, esim.status, "eSIM status", None),
        tier=esim.tier,
        offer_code=esim.tier if esim.tier in OFFER_NAMES else None,
        order_key=esim.client_reference,
        created_at=esim.created_at,
        partial=True,
    )


def to_sale(esim: ListedEsim) -> Sale:
    return Sale(
        reference=esim.iccid,
        kind=OrderKind.PURCHASE,
        state=SaleState.PENDING if is_being_issued(esim) else SaleState.DELIVERED,
        iccid=esim.iccid,
        offer_code=esim.tier if esim.tier in OFFER_NAMES else None,
        name=look_up(OFFER_NAMES, esim.tier, "tier", None),
        order_key=esim.client_reference,
        created_at=esim.created_at,
    )


def to_reading(esim: Esim, totals: Totals) -> Reading:
    life = EsimStatus.ACTIVE if totals.records else EsimStatus.READY
    return Reading(
        allowance=Allowance.PAY_AS_YOU_GO,
        used_bytes=totals.used_bytes if totals.records else None,
        status=EsimStatus.TERMINATED if esim.status == TERMINATED else life,
        suspended=look_up(_SUSPENDED, esim.status, "eSIM status", None),
        tier=esim.tier,
    )


def to_history(cdrs: Iterable[Cdr], first_day: date) -> UsageHistory:
    by_day: dict[date, list[Cdr]] = defaultdict(list)
    by_country: dict[tuple[str | None, str | None], list[Cdr]] = defaultdict(list)
    for cdr in cdrs:
        if cdr.created_at is None:
            raise ValueError("a row has no time")
        if cdr.created_at.date() >= first_day:
            code = _country_of(cdr)
            by_day[cdr.created_at.date()].append(cdr)
            by_country[code, country_name(code) if code else cdr.country].append(cdr)
    countries = [CountryUsage(*place, _total_bytes(rows)) for place, rows in by_country.items()]
    return UsageHistory(
        days=tuple(DailyUsage(day, _total_bytes(by_day[day])) for day in sorted(by_day)),
        countries=tuple(sorted(countries, key=lambda each: each.used_bytes or 0, reverse=True)),
    )


def charge_in_cdr(cdr: Cdr) -> Charge | None:
    """None for a row that is free or a credit: the ledger writes its debits as negative."""
    amount, currency = _billed(cdr)
    if amount is None or cdr.iccid is None:
        raise ValueError(f"row {cdr.id} has no amount or no ICCID")
    if amount >= 0:
        return None
    return Charge(
        id=str(cdr.id if cdr.ledger_id is None else cdr.ledger_id),
        iccid=cdr.iccid,
        amount=amount.copy_negate(),
        currency=currency,
        used_bytes=cdr.measured_bytes,
        country=_country_of(cdr),
        at=cdr.created_at or clock.now(),
    )


def charge_in_event(data: EventData, sent_at: datetime | None) -> Charge | None:
    """None for what a poll of the ledger could not be matched with, or would tell better."""
    amount, currency = _billed(data)
    amount = amount or data.amount
    if data.ledger_id is None or data.iccid is None or currency is None:
        return None
    if amount is None or amount <= 0:
        return None
    return Charge(
        id=str(data.ledger_id),
        iccid=data.iccid,
        amount=amount,
        currency=currency,
        used_bytes=data.bytes or None,
        country=_country_of(data),
        at=data.occurred_at or sent_at or clock.now(),
    )


def _billed(usage: Usage) -> tuple[Decimal | None, str | None]:
    """The currency picks the field. The other one is zero, or at any rate not to be added."""
    match usage.currency:
        case "eur":
            return usage.amount_eur, "EUR"
        case "usd":
            return usage.amount_usd, "USD"
        case str(other):
            unknown_word("currency", other)
    return usage.amount_usd or usage.amount_eur or usage.amount_usd, None


def _total_bytes(cdrs: Iterable[Cdr]) -> int | None:
    return Totals().plus(cdrs).used_bytes


def _country_of(usage: Usage) -> str | None:
    return find_country(usage.country) if usage.country else None
