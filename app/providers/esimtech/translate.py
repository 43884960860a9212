"""Subscribers and their packages as the gateway's values."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from app.core import clock
from app.core.activation import ActivationCode
from app.core.iccid import is_iccid
from app.core.sizes import MAX_BYTES
from app.providers.drift import look_up
from app.providers.errors import Garbled
from app.providers.esimtech.wire import Package, Subscriber
from app.providers.values import (
    Allowance,
    EsimRef,
    EsimStatus,
    HeldPackage,
    OrderKind,
    PackageState,
    Profile,
    Reading,
    Sale,
    SaleState,
)

# A package that the provider starts "now" may seem to start a little later on our clock.
_CLOCK_SKEW = timedelta(minutes=5)

_SUSPENDED = {
    "active": False,
    "endoflife": False,
    "suspended": True,
    "inactive": True,
    "disconnected": True,
    "pending": None,
}
_SOLD = {"FREE": False, "AFFECTED": True}

USED = "This package has been used."
GONE = "This package is no longer on the eSIM."


def is_free(subscriber: Subscriber) -> bool:
    """Unsold stock may already be Active, with an activation date. One that was freed after it
    had been used is not new: its profile has been downloaded, and cannot be again."""
    sim, seen = subscriber.sim, subscriber.network_info
    used = subscriber.last_usage_date or (seen and seen.last_mcc)
    return sim.esim and _sold(subscriber) is False and not (used or is_terminated(subscriber))


def is_sold(subscriber: Subscriber) -> bool:
    return subscriber.sim.esim and _sold(subscriber) is True


def _sold(subscriber: Subscriber) -> bool | None:
    return look_up(_SOLD, subscriber.sim.status.upper(), "SIM status", None)


def is_terminated(subscriber: Subscriber) -> bool:
    return subscriber.state_letters == "endoflife"


def is_suspended(subscriber: Subscriber) -> bool | None:
    return look_up(_SUSPENDED, subscriber.state_letters, "subscriber status", None)


def ref(subscriber: Subscriber) -> EsimRef:
    if not is_iccid(subscriber.iccid):
        raise Garbled("unreadable Subscriber: no ICCID")
    return EsimRef(str(subscriber.id), subscriber.iccid)


def activation_code(server: object, matching_id: object) -> ActivationCode | None:
    if not (server and matching_id and isinstance(server, str) and isinstance(matching_id, str)):
        return None
    return lpa(matching_id) or lpa(f"1${server}${matching_id}")


def lpa(text: object) -> ActivationCode | None:
    try:
        return ActivationCode.parse(text) if isinstance(text, str) else None
    except ValueError:
        return None


def profile(subscriber: Subscriber) -> Profile:
    sim = subscriber.sim
    code = activation_code(sim.smdp_server, sim.activation_code)
    return Profile(
        ref=ref(subscriber),
        status=EsimStatus.TERMINATED if is_terminated(subscriber) else EsimStatus.UNKNOWN,
        suspended=is_suspended(subscriber),
        activation_code=code,
        install_pin=sim.confirmation_code,
        phone_number=subscriber.phone_number,
        sim_pin=sim.pin1,
        created_at=sim.affectation_date_utc,
        partial=code is None,
    )


def sales(esim: EsimRef, packages: Sequence[Package]) -> list[Sale]:
    """There are no orders: the earliest package stands for the purchase. Ids grow with time."""
    return [
        Sale(
            reference=str(package.id),
            kind=OrderKind.TOP_UP if position else OrderKind.PURCHASE,
            state=SaleState.DELIVERED,
            iccid=esim.iccid,
            offer_code=package.offer_code,
            name=package.name,
            series=_series(package),
            created_at=package.assigned_at,
        )
        for position, package in enumerate(sorted(packages, key=lambda each: each.id))
    ]


def reading(subscriber: Subscriber, packages: Sequence[Package]) -> Reading:
    now = clock.now()
    held = tuple(_held(each, now, unrefundable(each, packages)) for each in packages)
    live = [each for each in held if each.state not in (PackageState.EXPIRED, PackageState.BLOCKED)]
    # A package that is set to start on a later day has no data to give until then.
    usable = [each for each in live if (each.activated_at or now) <= now + _CLOCK_SKEW]
    # Once everything has expired, the figures are those that the eSIM ended with.
    counted = usable if live else [each for each in held if each.state is PackageState.EXPIRED]
    unlimited = any(each.allowance is Allowance.UNLIMITED for each in counted)
    starts = [each.activated_at for each in counted if each.activated_at]
    starts = [start for start in starts if start <= now]
    lasting = live or counted
    ends = [each.expires_at for each in lasting if each.expires_at]
    used = min(sum(map(_drawn, counted)), MAX_BYTES)
    total = min(sum(each.total_bytes or 0 for each in counted), MAX_BYTES)
    return Reading(
        allowance=Allowance.UNLIMITED if unlimited else Allowance.LIMITED,
        used_bytes=used if starts or used else None,
        total_bytes=total if lasting and not unlimited else None,
        activated_at=min(starts, default=None),
        # A package that waits for its first use has no end yet, so neither has the eSIM.
        expires_at=max(ends) if lasting and len(ends) == len(lasting) else None,
        status=_status(subscriber, held, usable) if live else _ended_status(subscriber, held),
        suspended=is_suspended(subscriber),
        packages=held,
        unrefundable=GONE,
    )


def unrefundable(package: Package, packages: Sequence[Package]) -> str | None:
    if package.is_used:
        return USED
    if package.series is not None and sum(each.series == package.series for each in packages) > 1:
        return "This package has already renewed."
    return None


def _drawn(package: HeldPackage) -> int:
    """An overrun counts only up to the limit, or it would seem to eat into the next package."""
    used = package.used_bytes or 0
    return used if package.total_bytes is None else min(used, package.total_bytes)


def _status(
    subscriber: Subscriber, held: Sequence[HeldPackage], usable: Sequence[HeldPackage]
) -> EsimStatus:
    if is_terminated(subscriber):
        return EsimStatus.TERMINATED
    # The vendor starts a package when it is assigned, so a running one does not show use.
    if not (subscriber.last_usage_date or any(each.used_bytes for each in held)):
        return EsimStatus.READY
    spent = all(each.state is PackageState.DEPLETED for each in usable)
    return EsimStatus.DEPLETED if spent else EsimStatus.ACTIVE


def _ended_status(subscriber: Subscriber, held: Sequence[HeldPackage]) -> EsimStatus:
    if is_terminated(subscriber):
        return EsimStatus.TERMINATED
    blocked = any(each.state is PackageState.BLOCKED for each in held)
    return EsimStatus.UNKNOWN if blocked else EsimStatus.EXPIRED


def _held(package: Package, now: datetime, obstacle: str | None) -> HeldPackage:
    state = _state(package, now)
    unlimited = package.limit_bytes == 0
    return HeldPackage(
        reference=str(package.id),
        name=package.name,
        state=state,
        allowance=Allowance.UNLIMITED if unlimited else Allowance.LIMITED,
        used_bytes=package.used_bytes or (None if state is PackageState.PENDING else 0),
        total_bytes=None if unlimited else package.limit_bytes or 0,
        activated_at=package.activated_at,
        expires_at=package.expires_at,
        series=_series(package),
        # Used data is a reason of its own, which the refund policy gives.
        unrefundable=None if package.used_bytes else obstacle,
    )


def _series(package: Package) -> str | None:
    return None if package.series is None else str(package.series)


def _state(package: Package, now: datetime) -> PackageState:
    if package.expires_at and package.expires_at <= now:
        return PackageState.EXPIRED
    if not package.active:
        return PackageState.BLOCKED
    if package.activated_at is None or package.activated_at > now:
        return PackageState.PENDING
    if package.limit_bytes and package.used_bytes >= package.limit_bytes:
        return PackageState.DEPLETED
    return PackageState.ACTIVE
