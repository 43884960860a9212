"""A reading, from two calls. Usage is up to 20 minutes old and knows only the current package;
the history also has the top-ups that wait behind it."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from app.core.sizes import to_bytes
from app.providers.airalo import endpoints, wire
from app.providers.airalo.catalog import allowed_bytes
from app.providers.drift import look_up
from app.providers.http import ProviderHttp
from app.providers.values import Allowance, EsimRef, EsimStatus, HeldPackage, PackageState, Reading
from app.providers.wire import parse, reading

# In the order in which a package passes through them.
_STATUSES = {
    "UNKNOWN": EsimStatus.UNKNOWN,
    "NOT_ACTIVE": EsimStatus.READY,
    "ACTIVE": EsimStatus.ACTIVE,
    "FINISHED": EsimStatus.DEPLETED,
    "EXPIRED": EsimStatus.EXPIRED,
    "RECYCLED": EsimStatus.TERMINATED,
}
_STATES = {
    EsimStatus.READY: PackageState.PENDING,
    EsimStatus.ACTIVE: PackageState.ACTIVE,
    EsimStatus.DEPLETED: PackageState.DEPLETED,
    EsimStatus.EXPIRED: PackageState.EXPIRED,
}
# A recycled eSIM reports zeros, which tell nothing.
_RECYCLED = Reading(allowance=Allowance.LIMITED, status=EsimStatus.TERMINATED)


async def read_history(http: ProviderHttp, esim: EsimRef) -> list[wire.HistoryRow]:
    """Whole or not at all: a row that was skipped would be data that goes missing."""
    reply = await http.call(endpoints.HISTORY, esim.iccid)
    return [parse(wire.HistoryRow, row) for row in parse(wire.Listing, reply.body).data]


async def read_esim(http: ProviderHttp, esim: EsimRef) -> Reading:
    reply = await http.call(endpoints.USAGE, esim.iccid)
    with reading("usage"):
        current = _from_usage(parse(wire.Envelope[wire.Usage], reply.body).data)
        if current is _RECYCLED:
            return current
        return _with_history(current, await read_history(http, esim))


def _from_usage(usage: wire.Usage) -> Reading:
    status = _status(usage.status)
    if status is EsimStatus.TERMINATED:
        return _RECYCLED
    if usage.is_unlimited:  # its zeros are neither a size nor what is left
        return Reading(allowance=Allowance.UNLIMITED, expires_at=usage.expired_at, status=status)
    total = to_bytes(usage.total, "MB") if usage.total else None
    return Reading(
        allowance=Allowance.LIMITED,
        used_bytes=_used(total, usage.remaining, status),
        total_bytes=total,
        expires_at=usage.expired_at,
        status=status,
    )


def _with_history(current: Reading, rows: Sequence[wire.HistoryRow]) -> Reading:
    if not rows:
        return current
    oldest_first = sorted(rows, key=lambda row: int(row.id))
    statuses = [_status(row.status) for row in oldest_first]
    if set(statuses) == {EsimStatus.TERMINATED}:
        return _RECYCLED
    packages = tuple(map(_held, oldest_first, statuses))
    whole = _summed(packages)
    if len(rows) == 1 and _progress(current) > _progress(whole):  # either may be the older
        return replace(current, activated_at=whole.activated_at)
    return whole


def _held(row: wire.HistoryRow, status: EsimStatus) -> HeldPackage:
    total = allowed_bytes(row.package)
    return HeldPackage(
        name=row.package.title,
        state=_STATES.get(status),
        allowance=Allowance.UNLIMITED if total is None else Allowance.LIMITED,
        used_bytes=_used(total, row.remaining, status),
        total_bytes=total,
        activated_at=row.activated_at,
        expires_at=row.expired_at,
    )


def _summed(packages: tuple[HeldPackage, ...]) -> Reading:
    """Data that was lost to expiry is not counted, unless nothing else is left to count."""
    live = [each for each in packages if each.state is not PackageState.EXPIRED] or packages[-1:]
    unlimited = any(each.allowance is Allowance.UNLIMITED for each in live)
    used = [each.used_bytes for each in live if each.used_bytes is not None]
    # A top-up that waits will run on past the current package, to a day that nobody knows yet.
    waiting = any(each.state is PackageState.PENDING for each in live)
    ends = [each.expires_at for each in live if each.expires_at and not waiting]
    return Reading(
        allowance=Allowance.UNLIMITED if unlimited else Allowance.LIMITED,
        used_bytes=sum(used) if used and not unlimited else None,
        total_bytes=None if unlimited else sum(each.total_bytes or 0 for each in live),
        activated_at=min(
            (each.activated_at for each in packages if each.activated_at), default=None
        ),
        expires_at=max(ends, default=None),
        status=_overall({each.state for each in packages}),
        packages=packages,
    )


def _overall(states: set[PackageState | None]) -> EsimStatus:
    if states == {PackageState.PENDING}:
        return EsimStatus.READY
    if states & {PackageState.ACTIVE, PackageState.PENDING}:
        return EsimStatus.ACTIVE
    if None in states:
        return EsimStatus.UNKNOWN
    return EsimStatus.DEPLETED if PackageState.DEPLETED in states else EsimStatus.EXPIRED


def _status(word: str) -> EsimStatus:
    return look_up(_STATUSES, word, "usage status", EsimStatus.UNKNOWN)


def _used(total: int | None, remaining: Decimal | None, status: EsimStatus) -> int | None:
    if total is None or remaining is None or status in (EsimStatus.READY, EsimStatus.UNKNOWN):
        return None
    return max(total - to_bytes(remaining, "MB"), 0)


def _progress(seen: Reading) -> tuple[int, int]:
    return [*_STATUSES.values()].index(seen.status or EsimStatus.UNKNOWN), seen.used_bytes or 0
