"""eSIMs, their bundles and orders as the gateway's values. An eSIM's handle is its ICCID."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from app.core.activation import ActivationCode
from app.core.iccid import normalize_iccid
from app.core.money import Money
from app.core.sizes import MAX_BYTES
from app.providers.drift import look_up
from app.providers.esimgo import wire
from app.providers.esimgo.client import Held
from app.providers.values import (
    Allowance,
    EsimRef,
    EsimStatus,
    HeldPackage,
    InstallState,
    PackageState,
    Profile,
    Reading,
)

GONE = "This package is no longer on the eSIM."
REVOKED = "revoked"

_PACKAGE_STATES = {
    "processing": PackageState.PENDING,
    "queued": PackageState.PENDING,
    "active": PackageState.ACTIVE,
    "depleted": PackageState.DEPLETED,
    "expired": PackageState.EXPIRED,
    "lapsed": PackageState.EXPIRED,
    REVOKED: None,
}
# In order of precedence. The eSIM's own `state` of "active" only means "not suspended".
_STATUSES = {
    PackageState.ACTIVE: EsimStatus.ACTIVE,
    PackageState.PENDING: EsimStatus.READY,
    None: EsimStatus.UNKNOWN,
    PackageState.DEPLETED: EsimStatus.DEPLETED,
}
_SUSPENDED = {"active": False, "suspended": True, "deactivated": False}
_INSTALL_STATES = {
    "released": InstallState.NOT_INSTALLED,
    "downloaded": InstallState.NOT_INSTALLED,
    "installed": InstallState.INSTALLED,
    "unavailable": None,
    "deactivated": None,
}
# "eSIM, 2GB, 15 Days, Portugal, V2": neither end means anything to a buyer.
_TRIMMINGS = re.compile(r"esim[\s-]?go\b|^esim,|,\s*v\d+$", re.IGNORECASE)


def display_name(description: str | None) -> str | None:
    return " ".join(_TRIMMINGS.sub("", description or "").split()).strip(" ,-") or None


def ref(iccid: str) -> EsimRef:
    return EsimRef(normalize_iccid(iccid), iccid)


def cost(amount: Decimal | None, currency: str | None) -> Money | None:
    """Rounded as an offer's cost is, so that an unchanged price never looks like a new one."""
    return None if amount is None or currency is None else Money.rounded_up(amount, currency)


def is_completed(order: wire.Order) -> bool:
    """No other word is documented, so any other means charged and unfinished."""
    return look_up({"completed": True}, order.status, "order status", False)


def is_deactivated(esim: wire.ListedEsim) -> bool:
    return esim.state == "deactivated"


def listed_profile(esim: wire.ListedEsim) -> Profile:
    return Profile(
        ref=ref(esim.iccid),
        status=EsimStatus.TERMINATED if is_deactivated(esim) else EsimStatus.UNKNOWN,
        suspended=look_up(_SUSPENDED, esim.state, "eSIM state", None),
        order_key=esim.customer_ref or None,
        created_at=esim.assigned_date,
        partial=True,
    )


def profile(esim: wire.Esim) -> Profile:
    code = _activation_code(esim)
    return replace(
        listed_profile(esim),
        activation_code=code,
        phone_number=f"+{esim.msisdn.removeprefix('+')}" if esim.msisdn else None,
        sim_pin=esim.pin,
        partial=code is None,
    )


def install_state(esim: wire.Esim) -> InstallState | None:
    if esim.profile_status == "released" and esim.first_installed_date_time:
        return InstallState.DELETED
    return look_up(_INSTALL_STATES, esim.profile_status, "profile status", None)


def reading(esim: wire.Esim, held: Sequence[Held]) -> Reading:
    packages = tuple(_package(each) for each in held if each.assignment.bundle_state != REVOKED)
    # Data that was lost to expiry is not counted as remaining.
    counted = [each for each in packages if each.state is not PackageState.EXPIRED]
    unlimited = any(each.allowance is Allowance.UNLIMITED for each in counted)
    started = any(each.used_bytes is not None for each in packages)
    used = min(sum(each.used_bytes or 0 for each in counted), MAX_BYTES)
    total = min(sum(each.total_bytes or 0 for each in counted), MAX_BYTES)
    starts = [each.activated_at for each in counted or packages if each.activated_at]
    ends = [each.expires_at for each in counted or packages]
    states = {each.state for each in packages}
    life = next((_STATUSES[state] for state in _STATUSES if state in states), EsimStatus.EXPIRED)
    return Reading(
        allowance=Allowance.UNLIMITED if unlimited else Allowance.LIMITED,
        used_bytes=used if started and not unlimited else None,
        total_bytes=None if unlimited else total,
        activated_at=min(starts, default=None),
        # A bundle that waits for its first use has no end yet, so neither has the eSIM.
        expires_at=None if counted and None in ends else max(filter(None, ends), default=None),
        status=EsimStatus.TERMINATED if is_deactivated(esim) else life,
        suspended=look_up(_SUSPENDED, esim.state, "eSIM state", None),
        install_state=install_state(esim),
        packages=packages,
        unrefundable=GONE,
    )


def unrefundable(assignment: wire.Assignment) -> str | None:
    if assignment.bundle_state == REVOKED:
        return GONE
    waiting = _PACKAGE_STATES.get(assignment.bundle_state) is PackageState.PENDING
    untouched = assignment.remaining_quantity == assignment.initial_quantity
    return None if waiting and untouched else "This package has already started."


def _package(held: Held) -> HeldPackage:
    assignment = held.assignment
    state = look_up(_PACKAGE_STATES, assignment.bundle_state, "bundle state", None)
    used = total = None
    if not assignment.unlimited:
        if (total := assignment.initial_quantity) < 0:
            raise ValueError("a limited bundle with no size")
        used = total - min(max(assignment.remaining_quantity, 0), total)
    elif state is PackageState.DEPLETED:  # only the day's quota, and data still flows
        state = PackageState.ACTIVE
    return HeldPackage(
        reference=held.reference,
        name=display_name(held.bundle.description),
        state=state,
        allowance=Allowance.UNLIMITED if assignment.unlimited else Allowance.LIMITED,
        used_bytes=None if state is PackageState.PENDING and not used else used,
        total_bytes=total,
        activated_at=assignment.start_time,
        expires_at=assignment.end_time,
        unrefundable=unrefundable(assignment),
    )


def _activation_code(esim: wire.Esim) -> ActivationCode | None:
    if esim.smdp_address and esim.matching_id:
        # The vendor's examples put a scheme before the address, which no phone would take.
        host = esim.smdp_address.rpartition("://")[2].rstrip("/")
        with suppress(ValueError):
            return ActivationCode.parse(f"1${host}${esim.matching_id}")
    return None
