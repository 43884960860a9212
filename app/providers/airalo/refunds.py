"""Refunds, which Airalo's staff decide over days.

A 202 only opens a request: no money is back, and the eSIM still works. Nothing reads a request,
so approval shows only in the order's status, and a refusal does not show at all.
"""

from datetime import timedelta

from app.core import clock
from app.providers.airalo import endpoints, translate, wire
from app.providers.airalo.orders import RECOVERY_WINDOW, read_order
from app.providers.airalo.settings import Settings
from app.providers.errors import OutcomeUnknown, Reason, Rejected
from app.providers.http import ProviderHttp
from app.providers.operations import (
    Accepted,
    Cancellation,
    Credit,
    Done,
    NeedsReview,
    Notes,
    Outcome,
    Trail,
)
from app.providers.values import SaleState
from app.providers.wire import parse

# The only reason that has been in every edition of Airalo's list. It needs a note.
_WHY = {"reason": "OTHERS", "notes": "The customer asked for a refund of this eSIM."}


class Refunding:
    recovery_window = RECOVERY_WINDOW

    def __init__(self, http: ProviderHttp, settings: Settings) -> None:
        self._http = http
        self._poll_seconds = settings.refund_poll_seconds
        self.doubt_window = timedelta(seconds=settings.recovery_seconds)

    async def prepare(self, request: Cancellation) -> Notes:
        if not request.reference.isdecimal():
            message = "one eSIM of an order for several must be refunded in Airalo's portal"
            raise Rejected(Reason.NOT_REFUNDABLE, message)
        return {}

    async def send(self, request: Cancellation, notes: Notes) -> Outcome[Credit]:
        if done := await self._granted(request):  # asked for in the portal
            return done
        reply = await self._http.call(
            endpoints.REFUND, form={"iccids[]": [request.esim.iccid], **_WHY}
        )
        opened = parse(wire.Envelope[wire.RefundRequest], reply.body).data
        return Accepted(opened.refund_id, poll_after=self._poll_seconds)

    async def poll(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        waiting = Accepted(str(trail.reference), poll_after=self._poll_seconds)
        return await self._granted(request) or waiting

    async def recover(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        """Nobody knows what a second request would do, so none is sent."""
        if done := await self._granted(request):
            return done
        if clock.now() - trail.sent_at < self.doubt_window:
            raise OutcomeUnknown("the order has not been refunded yet")
        return NeedsReview("only Airalo's portal can tell whether the refund request arrived")

    async def _granted(self, request: Cancellation) -> Done[Credit] | None:
        order = await read_order(self._http, request.reference)
        if translate.state_of(order) is not SaleState.REFUNDED:
            return None
        return Done(Credit(translate.unit_cost(order) or request.cost))
