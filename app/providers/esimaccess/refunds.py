"""A refund is a cancellation, which returns the whole price of an eSIM that no phone has had."""

from dataclasses import dataclass
from datetime import timedelta

from app.core import clock
from app.providers.errors import Garbled, OutcomeUnknown, Reason, Rejected
from app.providers.esimaccess import endpoints, translate
from app.providers.esimaccess.fleet import Fleet
from app.providers.esimaccess.settings import Settings
from app.providers.http import ProviderHttp
from app.providers.operations import (
    Cancellation,
    Credit,
    Done,
    Failed,
    NeverLanded,
    Notes,
    Outcome,
    Trail,
)

_ALREADY = "already_cancelled"
_LANDS_WITHIN_SECONDS = 60


@dataclass(frozen=True, slots=True)
class Refunding:
    http: ProviderHttp
    fleet: Fleet
    settings: Settings

    recovery_window = timedelta(days=7)

    async def prepare(self, request: Cancellation) -> Notes:
        """An eSIM that was cancelled in the dashboard has been repaid to the operator already."""
        row = await self.fleet.row(request.esim.handle)
        if row.esim_status == translate.CANCELLED:
            return {_ALREADY: "yes"}
        if translate.has_known_status(row) and translate.why_not_cancellable(row):
            raise Rejected(Reason.NOT_REFUNDABLE, "the eSIM is not new and uninstalled")
        return {}

    async def send(self, request: Cancellation, notes: Notes) -> Outcome[Credit]:
        if _ALREADY not in notes:
            await self.http.call(endpoints.CANCEL, json={"esimTranNo": request.esim.handle})
        return Done(Credit(request.cost))

    async def poll(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        return await self.recover(request, trail)

    async def recover(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        row = await self.fleet.row(request.esim.handle)
        if row.esim_status == translate.CANCELLED:
            return Done(Credit(request.cost))
        if not translate.has_known_status(row):
            raise Garbled("the eSIM's status is not known")
        if translate.why_not_cancellable(row):
            return Failed(Reason.NOT_REFUNDABLE, "the eSIM was not cancelled, and now cannot be")
        if clock.seconds_since(trail.sent_at) < min(
            _LANDS_WITHIN_SECONDS, self.settings.settle_seconds
        ):
            raise OutcomeUnknown("the cancellation does not show yet, and may still land")
        return NeverLanded()
