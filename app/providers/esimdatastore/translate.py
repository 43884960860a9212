"""Replies as the gateway's values. What cannot be translated without a guess is a ValueError."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from app.core import clock
from app.core.activation import ActivationCode
from app.core.countries import find_country
from app.core.iccid import normalize_iccid
from app.core.money import Money
from app.core.sizes import to_bytes
from app.providers.drift import look_up
from app.providers.esimdatastore import wire
from app.providers.values import (
    Allowance,
    EsimRef,
    EsimStatus,
    Offer,
    OrderKind,
    Profile,
    Reading,
    Sale,
    SaleState,
)

CURRENCY = "USD"  # no reply names one

_MAX_DAYS = 36_500
# The vendor and its upstream, whom subscribers are not to learn of from a plan's name.
_SUPPLIERS = re.compile(r"esim\s*(data\s*store|fx)", re.IGNORECASE)

_ORDER_KINDS: dict[str | None, OrderKind] = {"NEW": OrderKind.PURCHASE, "TOPUP": OrderKind.TOP_UP}
_SALE_STATES = {
    "PENDING": SaleState.PENDING,
    "CONFIRM_PENDING": SaleState.PENDING,
    "COMPLETED": SaleState.DELIVERED,
    "FAILED": SaleState.FAILED,
    "CONFIRM_FAILED": SaleState.UNCLEAR,
    "REFUND_PENDING": SaleState.DELIVERED,  # nothing has been credited yet
    "REFUNDED": SaleState.REFUNDED,
    "REFUND_FAILED": SaleState.DELIVERED,
}
_ESIM_STATUSES: dict[str | None, EsimStatus] = {
    "PROVISIONED": EsimStatus.READY,
    "ACTIVE": EsimStatus.ACTIVE,
    "EXPIRED": EsimStatus.EXPIRED,
    "BLOCKED": EsimStatus.UNKNOWN,  # a block hides how far the plan has run
}
_SUBSCRIPTION_STATUSES = {
    "PENDING": EsimStatus.READY,
    "ACTIVE": EsimStatus.ACTIVE,
    "EXPIRED": EsimStatus.EXPIRED,
    "TERMINATED": EsimStatus.TERMINATED,
    "BLOCKED": EsimStatus.UNKNOWN,
}


def dollars(amount: Decimal | None) -> Money | None:
    return None if amount is None else Money.of(amount, CURRENCY)


def offer(plan: wire.Plan) -> Offer:
    size = to_bytes(plan.data_amount, plan.data_amount_unit)
    description = _unbranded(plan.description or "") or None
    return replace(_offer(plan, plan.id, size, [plan.coverage]), description=description)


def top_up_offer(plan: wire.TopUpPlan) -> Offer:
    return _offer(plan, plan.plan_id, to_bytes(plan.amount, plan.amount_unit), plan.coverage)


def listed_profile(esim: wire.ListedEsim) -> Profile:
    return Profile(
        ref=EsimRef(esim.id, esim.iccid),
        status=look_up(_ESIM_STATUSES, esim.status, "eSIM status", EsimStatus.UNKNOWN),
        suspended=esim.status == "BLOCKED" if esim.status in _ESIM_STATUSES else None,
        created_at=esim.created_at,
        partial=True,
        status_lags=True,
    )


def profile(esim: wire.Esim) -> Profile:
    live = esim.live_status or wire.LiveStatus()
    if live.iccid and normalize_iccid(live.iccid) != normalize_iccid(esim.iccid):
        live = wire.LiveStatus()
    if look_up(_ESIM_STATUSES, live.status, "live status", None):
        esim = esim.model_copy(update={"status": live.status})
    qr = esim.esim_qr or live.esim_qr
    code = ActivationCode.parse(qr) if qr else None
    stored = listed_profile(esim)
    return replace(stored, activation_code=code, partial=code is None, status_lags=False)


def reading(usage: wire.Usage) -> Reading:
    total = to_bytes(usage.total_amount, usage.amount_unit)
    used = None if usage.used_amount is None else to_bytes(usage.used_amount, usage.amount_unit)
    return Reading(
        allowance=Allowance.LIMITED,
        used_bytes=used,
        total_bytes=total,
        activated_at=usage.activation_time,
        expires_at=usage.expiry,
        status=_plan_status(usage.status, used, total),
        suspended=True if usage.status == "BLOCKED" else None,
    )


def corrected(ended: Reading, esim: Profile) -> Reading:
    """A usage reply's TERMINATED is about one subscription, which may be a refunded top-up. It
    stands only where the eSIM itself has stopped, and not by running out of days."""
    ran_out = ended.expires_at is not None and ended.expires_at <= clock.now()
    if esim.status is EsimStatus.EXPIRED:
        status = EsimStatus.EXPIRED if ran_out else EsimStatus.TERMINATED
    elif esim.status is EsimStatus.UNKNOWN:
        status = EsimStatus.UNKNOWN
    else:
        status = _running_status(ended.used_bytes, ended.total_bytes or 0)
    return replace(ended, status=status, suspended=esim.suspended)


def sale(order: wire.Order) -> Sale:
    if order.operation_type not in _ORDER_KINDS:
        raise ValueError("unknown operation type")
    return Sale(
        reference=order.id,
        kind=_ORDER_KINDS[order.operation_type],
        state=sale_state(order),
        iccid=order.iccid,
        offer_code=order.plan_id,
        cost=dollars(order.sale_price),
        refunded=credit(order) if order.status == "REFUNDED" else None,
        created_at=order.created_at,
    )


def sale_state(order: wire.Order) -> SaleState:
    return look_up(_SALE_STATES, order.status, "order status", SaleState.UNCLEAR)


def credit(order: wire.Order) -> Money | None:
    """What a refunded order gave back: the stated amount, or else the plan's price."""
    return dollars(order.refunded_amount) or dollars(order.plan_price)


def _offer(plan: wire.PlanTerms, code: str, size: int, coverage: Sequence[str]) -> Offer:
    if not size:
        raise ValueError("no data")
    if plan.price <= plan.provisioning_fee:
        raise ValueError("a price that does not exceed the fee it includes")
    places = {word: find_country(word) for word in coverage if word}
    return Offer(
        code=code,
        name=_unbranded(plan.name) or ", ".join(places) or "Data plan",
        allowance=Allowance.LIMITED,
        data_bytes=size,
        validity_days=_days(plan),
        countries=tuple(sorted({country for country in places.values() if country})),
        region=", ".join(word for word, country in places.items() if not country) or None,
        cost=dollars(plan.price),
        kept_fee=dollars(plan.provisioning_fee),
    )


def _unbranded(text: str) -> str:
    return " ".join(_SUPPLIERS.sub("", text).split()).strip(" -:|")


def _days(plan: wire.PlanTerms) -> int:
    if plan.duration_unit != "DAY":
        raise ValueError("unknown duration unit")
    if plan.duration != int(plan.duration) or not 1 <= plan.duration <= _MAX_DAYS:
        raise ValueError("impossible duration")
    return int(plan.duration)


def _plan_status(word: str | None, used: int | None, total: int) -> EsimStatus | None:
    if word is None:
        return None
    status = look_up(_SUBSCRIPTION_STATUSES, word, "usage status", EsimStatus.UNKNOWN)
    return _running_status(used, total) if status is EsimStatus.ACTIVE else status


def _running_status(used: int | None, total: int) -> EsimStatus:
    # The vendor's test accounts say ACTIVE from the start; a null amount still means unstarted.
    if used is None:
        return EsimStatus.READY
    return EsimStatus.DEPLETED if used >= total > 0 else EsimStatus.ACTIVE
