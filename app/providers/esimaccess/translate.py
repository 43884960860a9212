"""A row of the eSIM query as the gateway's values."""

import re

from app.core.activation import ActivationCode
from app.core.iccid import is_iccid
from app.providers.drift import look_up
from app.providers.errors import Garbled
from app.providers.esimaccess.catalog import ALLOWANCES, TOTAL, day_pass_code
from app.providers.esimaccess.wire import HeldPackage, Row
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

READY, SUSPENDED, CANCELLED = "GOT_RESOURCE", "SUSPENDED", "CANCEL"
_BEING_ISSUED = ("CREATE", "PAYING", "PAID", "GETTING_RESOURCE")
_STATUSES: dict[str, EsimStatus | None] = {
    **dict.fromkeys(_BEING_ISSUED),
    READY: EsimStatus.READY,
    "IN_USE": EsimStatus.ACTIVE,
    "USED_UP": EsimStatus.DEPLETED,
    "USED_EXPIRED": EsimStatus.EXPIRED,
    "UNUSED_EXPIRED": EsimStatus.EXPIRED,
    SUSPENDED: None,  # it hides the plan's own state
    CANCELLED: EsimStatus.TERMINATED,
    "REVOKE": EsimStatus.TERMINATED,
    "REVOKED": EsimStatus.TERMINATED,
}
# The plan runs on whichever it is, DELETED too.
_INSTALL_STATES = {
    "RELEASED": InstallState.NOT_INSTALLED,
    "DOWNLOAD": InstallState.NOT_INSTALLED,
    "INSTALLATION": InstallState.INSTALLED,
    "ENABLED": InstallState.ENABLED,
    "DISABLED": InstallState.DISABLED,
    "DELETED": InstallState.DELETED,
}


def has_ended(row: Row) -> bool:
    return _STATUSES.get(row.esim_status or "") is EsimStatus.TERMINATED


def is_issued(row: Row) -> bool:
    named = row.esim_tran_no and row.iccid and (row.ac or has_ended(row))
    return bool(named) and row.esim_status not in _BEING_ISSUED


def has_known_status(row: Row) -> bool:
    return row.esim_status in _STATUSES and row.smdp_status in _INSTALL_STATES


def why_not_cancellable(row: Row) -> str | None:
    """READY alone is not enough: a profile that a phone has begun to download is still READY."""
    if row.smdp_status != "RELEASED":
        return "This eSIM has been installed, so it cannot be refunded."
    if row.esim_status == SUSPENDED:
        return "Resume this eSIM before refunding it."
    return None if row.esim_status == READY else "Only a new, unused eSIM can be refunded."


def profile(row: Row) -> Profile | None:
    """None while it is being issued."""
    if not is_issued(row):
        return None
    if not is_iccid(str(row.iccid)):
        raise Garbled("unreadable Row: iccid")
    try:
        code = ActivationCode.parse(row.ac) if row.ac else None
    except ValueError:
        raise Garbled("unreadable Row: ac") from None
    told, number = reading(row), re.fullmatch(r"\+?([1-9]\d{6,14})", row.msisdn or "")
    return Profile(
        ref=EsimRef(str(row.esim_tran_no), str(row.iccid)),
        status=told.status or EsimStatus.UNKNOWN,
        suspended=told.suspended,
        activation_code=code,
        phone_number=f"+{number[1]}" if number else None,
        sim_pin=row.pin or None,  # the SIM's own, and not one for installing
        apn=row.apn or None,
        offer_code=_offer_code(row),
        order_key=row.transaction_id,
        created_at=_bought(row).create_time,
        reading=told,
    )


def reading(row: Row) -> Reading:
    status = look_up(_STATUSES, row.esim_status, "eSIM status", None)
    allowance = look_up(ALLOWANCES, row.data_type or TOTAL, "data type", Allowance.LIMITED)
    started = row.activate_time or row.order_usage or status is EsimStatus.ACTIVE
    return Reading(
        allowance=allowance,
        used_bytes=row.order_usage if started else None,
        total_bytes=row.total_volume if allowance is Allowance.LIMITED else None,
        activated_at=row.activate_time,
        # Until activation, `expiredTime` is the deadline to start, and not the plan's end.
        expires_at=row.expired_time if row.activate_time else None,
        status=status,
        suspended=row.esim_status == SUSPENDED if row.esim_status in _STATUSES else None,
        install_state=look_up(_INSTALL_STATES, row.smdp_status, "profile status", None),
        unrefundable=why_not_cancellable(row) if has_known_status(row) else None,
    )


def sale(row: Row, *, shares_order: bool) -> Sale:
    """The gateway orders one eSIM at a time. An order made elsewhere may hold thirty."""
    state = SaleState.DELIVERED if is_issued(row) else SaleState.PENDING
    return Sale(
        reference=f"{row.order_no}:{row.esim_tran_no}" if shares_order else row.order_no,
        kind=OrderKind.PURCHASE,
        state=SaleState.REFUNDED if row.esim_status == CANCELLED else state,
        iccid=row.iccid,
        handle=row.esim_tran_no,
        offer_code=_offer_code(row),
        name=_bought(row).package_name,
        order_key=row.transaction_id,
        created_at=_bought(row).create_time,
    )


def _bought(row: Row) -> HeldPackage:
    """The package of the purchase. Top-ups may be listed before it or after."""
    held = row.package_list or [HeldPackage()]
    times = [each.create_time for each in held if each.create_time]
    return next((each for each in held if times and each.create_time == min(times)), held[0])


def _offer_code(row: Row) -> str | None:
    package = _bought(row)
    if package.package_code and package.duration and row.data_type not in (None, TOTAL):
        return day_pass_code(package.package_code, package.duration)
    return package.package_code
