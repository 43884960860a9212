"""eSIMs, usage and orders as the gateway's values."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from urllib.parse import unquote

from app.core import clock
from app.core.activation import ActivationCode
from app.core.iccid import is_iccid, normalize_iccid
from app.core.money import Money
from app.core.sizes import to_bytes
from app.providers.drift import look_up
from app.providers.esimfly import wire
from app.providers.values import (
    Allowance,
    EsimRef,
    EsimStatus,
    InstallState,
    OrderKind,
    Profile,
    Reading,
    Sale,
    SaleState,
)

_STATUSES = {
    "NEW": EsimStatus.READY,
    "ACTIVE": EsimStatus.ACTIVE,
    "IN_USE": EsimStatus.ACTIVE,
    "DEPLETED": EsimStatus.DEPLETED,
    "EXPIRED": EsimStatus.EXPIRED,
    "USED_EXPIRED": EsimStatus.EXPIRED,
    "UNUSED_EXPIRED": EsimStatus.EXPIRED,
    "CANCELLED": EsimStatus.TERMINATED,
    "DELETED": EsimStatus.TERMINATED,
}
_INSTALL_STATES = {
    # `profile_status`
    "BPP INSTALLATION": InstallState.INSTALLED,
    "ENABLE": InstallState.ENABLED,
    "DISABLE": InstallState.DISABLED,
    "DELETE": InstallState.DELETED,
    # `profile`
    "ENABLED": InstallState.ENABLED,
    "DISABLED": InstallState.DISABLED,
    "NOT INSTALLED": InstallState.NOT_INSTALLED,
    # `esim_status`
    "NOT ACTIVE": None,  # this and the next say nothing of the phone
    "DISCONNECTED": None,
    "NEW": InstallState.NOT_INSTALLED,
    "ASSIGNED (NOT INSTALLED)": InstallState.NOT_INSTALLED,
    "INSTALLED": InstallState.INSTALLED,
    "ACTIVE": InstallState.ENABLED,
}
_SALE_STATES = {
    "PENDING": SaleState.PENDING,
    "PENDING_DETAILS": SaleState.PENDING,
    "COMPLETED": SaleState.DELIVERED,
    "FAILED": SaleState.FAILED,
    "CANCELLED": SaleState.REFUNDED,
}
_STARTED = (EsimStatus.ACTIVE, EsimStatus.DEPLETED, EsimStatus.EXPIRED)
_PHONE_LINE_REFUNDED_FOR = timedelta(days=3)


def esim_ref(iccid: str | None, pending: bool | None = None) -> EsimRef | None:
    """None until the eSIM is issued. Older replies put `PENDING_…` where the ICCID goes."""
    if pending or iccid is None or not is_iccid(iccid):
        return None
    return EsimRef(normalize_iccid(iccid), iccid)


def install_state(*words: str | None) -> InstallState | None:
    """From the first word that tells."""
    states = [look_up(_INSTALL_STATES, word, "install state", None) for word in words]
    return next(filter(None, states), None)


def megabytes(amount: Decimal | None) -> int | None:
    return None if amount is None else to_bytes(amount, "MB")


def money(amount: Decimal | None, currency: str | None) -> Money | None:
    return None if amount is None or currency is None else Money.of(amount, currency)


def reading(status: str | None, data: wire.Data, validity: wire.Validity | None) -> Reading:
    validity = validity or wire.Validity()
    life = _status(status, validity)
    waiting = life is EsimStatus.READY and not validity.activated_at and not data.used_mb
    return Reading(
        allowance=Allowance.UNLIMITED if data.is_unlimited else Allowance.LIMITED,
        used_bytes=None if waiting else megabytes(data.used_mb),
        total_bytes=None if data.is_unlimited else megabytes(data.total_mb),
        activated_at=validity.activated_at,
        # Until first use, this date is the deadline for activating, not the end of the plan.
        expires_at=None if waiting else validity.expires_at,
        status=life,
        # Used data is a reason of its own, which the refund policy gives.
        unrefundable=(
            "This eSIM has been activated, or has expired."
            if life in _STARTED and not data.used_mb
            else None
        ),
    )


def with_installation(usage: Reading, esim: wire.ListedEsim) -> Reading:
    """Adds what only the list tells: whether it is on a phone, and so whether it can go back."""
    state = install_state(esim.profile_status, esim.esim_status)
    unrefundable = usage.unrefundable
    if usage.status is EsimStatus.READY:
        if not esim.phone_number:
            if state not in (None, InstallState.NOT_INSTALLED):
                unrefundable = "This eSIM has been installed."
        elif esim.created_at and clock.now() - esim.created_at > _PHONE_LINE_REFUNDED_FOR:
            unrefundable = "An eSIM with a phone number can be refunded for 3 days."
    return replace(usage, install_state=state, unrefundable=unrefundable)


def listed_profile(esim: wire.ListedEsim) -> Profile | None:
    ref = esim_ref(esim.iccid, esim.is_pending)
    if ref is None:
        return None
    manual = esim.manual_installation or wire.ManualInstallation()
    spelled_out = None
    if manual.smdp_address and manual.activation_code:
        spelled_out = f"1${manual.smdp_address}${manual.activation_code}"
    code = _activation_code(manual.lpa_format, spelled_out)
    usage = None
    if esim.data:
        usage = with_installation(reading(esim.status, esim.data, esim.validity), esim)
    return Profile(
        ref=ref,
        status=_status(esim.status, esim.validity) or EsimStatus.UNKNOWN,
        activation_code=code,
        install_pin=esim.install_pin,
        phone_number=re.sub(r"[^+0-9]", "", esim.phone_number or "") or None,
        sim_pin=esim.sim_pin,
        apn=esim.apn,
        offer_code=esim.package_code,
        created_at=esim.created_at,
        reading=usage,
        partial=code is None,
    )


def issued_profile(esim: wire.Issued | None, offer_code: str) -> Profile | None:
    """Always partial: the PINs, the phone number and the APN are only in the eSIM list."""
    if esim is None or (ref := esim_ref(esim.iccid, esim.pending)) is None:
        return None
    # Early replies have no `lpaString`, but the install link carries the same code.
    linked = unquote((esim.apple_link or "").partition("carddata=")[2].partition("&")[0])
    return Profile(
        ref=ref,
        status=look_up(_STATUSES, esim.status, "eSIM status", EsimStatus.READY),
        activation_code=_activation_code(esim.lpa, linked),
        offer_code=offer_code,
        partial=True,
    )


def sale(order: wire.ListedOrder) -> Sale | None:
    """None for a wallet deposit, which is listed among the orders."""
    ref = esim_ref(order.esim.iccid) if order.esim else None
    state = sale_state(order.status)
    top_up = _is_top_up(order)
    if not top_up and not order.esim and (state is SaleState.DELIVERED or not order.package_code):
        return None
    if not top_up and ref is None:
        unissued = {SaleState.DELIVERED: SaleState.PENDING, SaleState.REFUNDED: SaleState.FAILED}
        state = unissued.get(state, state)
    return Sale(
        reference=order.order_reference,
        kind=OrderKind.TOP_UP if top_up else OrderKind.PURCHASE,
        state=state,
        iccid=ref.iccid if ref else None,
        offer_code=order.package_code,
        name=order.package_name,
        cost=money(order.amount, order.currency),
        created_at=order.created_at,
    )


def sale_state(word: str | None) -> SaleState:
    return look_up(_SALE_STATES, word, "order status", SaleState.UNCLEAR)


def _is_top_up(order: wire.ListedOrder) -> bool:
    """No field gives an order's kind, so it is read from how top-ups are named."""
    named = (order.package_name or "").lower().startswith("top-up:")
    return bool(order.package_code) and (named or order.order_reference.startswith("topup_"))


def _status(word: str | None, validity: wire.Validity | None) -> EsimStatus | None:
    status = look_up(_STATUSES, word, "eSIM status", EsimStatus.UNKNOWN) if word else None
    if validity and validity.is_expired and status is not EsimStatus.TERMINATED:
        return EsimStatus.EXPIRED
    return status


def _activation_code(*candidates: str | None) -> ActivationCode | None:
    for text in candidates:
        with suppress(ValueError):
            return ActivationCode.parse(text or "")
    return None
