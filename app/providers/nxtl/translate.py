"""NXTL's replies as the gateway's values."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from app.core import clock
from app.core.activation import ActivationCode
from app.core.countries import country_name, find_country
from app.core.money import Money
from app.core.sizes import MAX_BYTES
from app.providers.diagnostics import CountryUsage, DailyUsage, UsageHistory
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

BEING_ISSUED = "pre_service"
TERMINATED = "terminated"
_SUSPENDED = {BEING_ISSUED: False, "ready": False, "suspended": True, TERMINATED: False}
_CALLERS_TEXT = ("nickname", "client_reference", "metadata")


def to_offers(fee: Decimal, countries: Iterable[str]) -> list[Offer]:
    covered = tuple(sorted(set(countries)))
    return [
        Offer(
            code=tier,
            name=name,
            allowance=Allowance.PAY_AS_YOU_GO,
            countries=covered,
            cost=Money.of(fee, POOL_CURRENCY),
            usage_currency="EUR",
        )
        for tier, name in OFFER_NAMES.items()
    ]


def find_activation_code(reply: Any) -> ActivationCode | None:
    """No field for it is published, so the shallowest text that reads as one is taken."""
    waiting = deque([reply])
    while waiting:
        match waiting.popleft():
            case dict(fields):
                waiting.extend(item for name, item in fields.items() if name not in _CALLERS_TEXT)
            case list(items):
                waiting.extend(items)
            case str(text) if text.lstrip().upper().startswith("LPA:"):
                with suppress(ValueError):
                    return ActivationCode.parse(text)
    return None


def to_profile(iccid: str, esim: Esim) -> Profile:
    """`ready` means usable, before first use and after it alike, so it gives no status."""
    return Profile(
        ref=EsimRef(iccid, iccid),
        status=EsimStatus.TERMINATED if esim.status == TERMINATED else EsimStatus.UNKNOWN,
        suspended=_SUSPENDED.get(esim.status or ""),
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
        state=SaleState.PENDING if esim.status == BEING_ISSUED else SaleState.DELIVERED,
        iccid=esim.iccid,
        offer_code=esim.tier if esim.tier in OFFER_NAMES else None,
        name=OFFER_NAMES.get(esim.tier or ""),
        order_key=esim.client_reference,
        created_at=esim.created_at,
    )


def to_reading(esim: Esim, cdrs: Sequence[Cdr]) -> Reading:
    life = EsimStatus.ACTIVE if cdrs else EsimStatus.READY
    return Reading(
        allowance=Allowance.PAY_AS_YOU_GO,
        used_bytes=_total_bytes(cdrs) if cdrs else None,
        status=EsimStatus.TERMINATED if esim.status == TERMINATED else life,
        suspended=_SUSPENDED.get(esim.status or ""),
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
    return usage.amount_usd or usage.amount_eur or usage.amount_usd, None


def _total_bytes(cdrs: Iterable[Cdr]) -> int | None:
    """A sum that left out a row of unknown size would pass for the whole."""
    total = 0
    for cdr in cdrs:
        if cdr.measured_bytes is None:
            return None
        total += cdr.measured_bytes
    return total if total <= MAX_BYTES else None


def _country_of(usage: Usage) -> str | None:
    return find_country(usage.country) if usage.country else None
