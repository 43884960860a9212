"""A refund made of three calls, as there is no such operation: block, confirm unused, delete.

The block stops traffic, so that nothing is used between the check and the deletion. Each step
works from what the provider shows now, and is therefore safe to repeat.
"""

from datetime import date, timedelta

from app.core import clock
from app.providers.errors import OutcomeUnknown, Reason, Rejected
from app.providers.esimtech.client import Client, number
from app.providers.esimtech.errors import Code, Refused
from app.providers.esimtech.translate import GONE, USED, unrefundable
from app.providers.esimtech.wire import Package
from app.providers.operations import (
    Accepted,
    Cancellation,
    Credit,
    Done,
    Failed,
    NeedsReview,
    Notes,
    Outcome,
    Trail,
)

_UNUSED_ON = "unused_on"
_SERIES = "series"


class Refunds:
    recovery_window = timedelta(days=5)

    def __init__(self, client: Client, settle_seconds: float) -> None:
        self._client = client
        self._settle_seconds = settle_seconds

    async def prepare(self, request: Cancellation) -> Notes:
        packages = await self._client.packages(request.esim)
        package = _ordered(request, packages)
        if package is None:
            raise Rejected(Reason.NOT_REFUNDABLE, GONE)
        if obstacle := unrefundable(package, packages):
            raise Rejected(Reason.NOT_REFUNDABLE, obstacle)
        notes = {_UNUSED_ON: str(clock.now().date())}
        return notes if package.series is None else notes | {_SERIES: str(package.series)}

    async def send(self, request: Cancellation, notes: Notes) -> Outcome[Credit]:
        try:
            return await self._block(request)
        except Refused as error:
            raise Rejected(Reason.NOT_REFUNDABLE, str(error)) from None

    async def poll(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        package = _ordered(request, await self._client.packages(request.esim))
        if package is None:  # deleted by an earlier run, or only hidden because it is blocked
            used = await self._has_usage_records(request, trail)
        else:
            used = package.is_used
        if used:
            return await self._unblock(request)
        if package and package.active:
            return await self._block(request)
        return await self._delete(request, trail)

    async def recover(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        package = _ordered(request, await self._client.packages(request.esim))
        if package is None or not package.active:
            return Accepted(request.reference, poll_after=0)
        if not package.is_used:
            return await self._block(request)
        # Giving up now would leave the package blocked for good if the lost call lands late.
        if clock.seconds_since(trail.sent_at) < self._settle_seconds:
            raise OutcomeUnknown("the block does not show yet, and may still land")
        return Failed(Reason.NOT_REFUNDABLE, USED)

    async def _block(self, request: Cancellation) -> Accepted:
        await self._client.set_blocked(number(request.reference), True)
        return Accepted(request.reference, poll_after=0)

    async def _unblock(self, request: Cancellation) -> Outcome[Credit]:
        try:
            await self._client.set_blocked(number(request.reference), False)
        except Refused as error:
            if error.code is Code.DB_NOT_FOUND:  # a record came late, after the deletion
                return Done(Credit(None))
            if error.code is not Code.SUBS_END_OF_LIFE:
                return NeedsReview(f"the package was used, and stays blocked ({error})")
        return Failed(Reason.NOT_REFUNDABLE, USED)

    async def _delete(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        package = number(request.reference)
        try:
            if series := trail.notes.get(_SERIES):
                await self._stop_series(request, package, int(series))
            await self._client.delete_package(package)
        except Refused as error:
            if error.code is not Code.DB_NOT_FOUND:
                return NeedsReview(f"the package is blocked, but was not deleted ({error})")
        return Done(Credit(None))

    async def _stop_series(self, request: Cancellation, package: int, series: int) -> None:
        """Not finding the series does not show that the package is gone, so that is passed over."""
        try:
            await self._client.set_renewal(request.esim, package, renew=False, series=series)
        except Refused as error:
            if error.code is not Code.DB_NOT_FOUND:
                raise

    async def _has_usage_records(self, request: Cancellation, trail: Trail) -> bool:
        # From the day before the check, as a session is recorded under the day it began.
        since = date.fromisoformat(trail.notes[_UNUSED_ON]) - timedelta(days=1)
        return any(
            record.quantity and str(record.subscriber_prepaid_package_id) == request.reference
            for day in await self._client.usage(request.esim, since)
            for record in day.records
        )


def _ordered(request: Cancellation, packages: list[Package]) -> Package | None:
    return next((each for each in packages if str(each.id) == request.reference), None)
