"""Refunds, which are revocations of a bundle that has not started.

A revocation always takes the bundle away, and only its prose says whether money came back. So a
dry run is asked first, and nothing is revoked that it says would go unpaid.
"""

from datetime import datetime, timedelta
from decimal import Decimal

from app.core import clock
from app.core.money import Money
from app.providers.errors import Garbled, Reason, Rejected
from app.providers.esimgo import endpoints, translate, wire
from app.providers.esimgo.client import Client
from app.providers.esimgo.errors import Deactivated, Denied
from app.providers.esimgo.recovery import Window, wait_until
from app.providers.esimgo.settings import Settings
from app.providers.http import Endpoint
from app.providers.operations import (
    Cancellation,
    Credit,
    Done,
    NeedsReview,
    NeverLanded,
    Notes,
    Outcome,
    RefundPolicy,
    Trail,
)
from app.providers.values import OrderKind
from app.providers.wire import parse, parse_each

POLICY = RefundPolicy(top_ups=True, used=False, window=timedelta(days=60))

_REPAID = "refunded to balance"
_LOOK_AGAIN_SECONDS = 10

_BUNDLE = "bundle"
_ASSIGNMENT = "assignment"
_EARLIER_REFUNDS = "earlier_refunds"
_BALANCE = "balance"
_ORDERS_UNTIL = "orders_until"


class Refunding:
    recovery_window = timedelta(days=5)

    def __init__(self, client: Client, settings: Settings) -> None:
        self._client = client
        self._settings = settings
        self.doubt_window = settings.doubt_window

    async def prepare(self, request: Cancellation) -> Notes:
        if not self._settings.refunds:
            raise Rejected(Reason.NOT_SUPPORTED, "refunds are not switched on")
        held = await self._client.held(request.esim.iccid)
        own = next((each for each in held if each.reference == request.reference), None)
        if own is None:
            raise Rejected(Reason.NOT_REFUNDABLE, translate.GONE)
        if obstacle := translate.unrefundable(own.assignment):
            raise Rejected(Reason.NOT_REFUNDABLE, obstacle)
        notes = {_BUNDLE: own.bundle.name, _ASSIGNMENT: own.assignment.id}

        promise = await self._revoke(endpoints.VALIDATE_REVOKE, request, notes)
        if "revoked" in promise and _REPAID not in promise:
            raise Rejected(Reason.NOT_REFUNDABLE, "it would be revoked with no money returned")
        notes[_EARLIER_REFUNDS] = str(await self._refunds_in_history(request, notes))
        last = sum(each.assignment.bundle_state != translate.REVOKED for each in held) == 1
        return notes | await self._funds_now() if last and _REPAID in promise else notes

    async def send(self, request: Cancellation, notes: Notes) -> Outcome[Credit]:
        if _REPAID in await self._revoke(endpoints.REVOKE, request, notes):
            return Done(Credit(request.cost))
        return _unpaid(request, "the bundle was revoked, but not refunded to the balance")

    async def poll(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        return await self.recover(request, trail)

    async def recover(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        closes, asked_at = Window.after(trail.sent_at, self._settings).closes, clock.now()
        try:
            still_there = any(
                each.assignment.id == trail.notes[_ASSIGNMENT]
                and each.assignment.bundle_state != translate.REVOKED
                for each in await self._client.held(request.esim.iccid)
            )
            earlier = int(trail.notes[_EARLIER_REFUNDS])
            repaid = (
                not still_there and await self._refunds_in_history(request, trail.notes) > earlier
            )
        except (Denied, Deactivated):
            # An eSIM that was never installed leaves the account with its last bundle, and takes
            # its history along.
            still_there, repaid = False, await self._funds_have_risen(request, trail.notes)
        if repaid:
            return Done(Credit(request.cost))
        if asked_at < closes:
            raise wait_until(closes, early=_LOOK_AGAIN_SECONDS)
        if still_there:
            return NeverLanded()
        return _unpaid(request, "the bundle is gone, and nothing shows that it was refunded")

    async def _revoke(self, endpoint: Endpoint, request: Cancellation, notes: Notes) -> str:
        # Without `refundToBalance` the bundle would go to inventory.
        kind = "transaction" if endpoint.write else "validate"
        query = {"refundToBalance": "true", "type": kind}
        path = (request.esim.iccid, notes[_BUNDLE], notes[_ASSIGNMENT])
        try:
            reply = await self._client.call(endpoint, *path, params=query)
        except Rejected as refusal:
            raise Rejected(Reason.NOT_REFUNDABLE, str(refusal)) from None
        return parse(wire.Acknowledgement, reply).status

    async def _refunds_in_history(self, request: Cancellation, notes: Notes) -> int:
        """Counted, not dated: an entry names no assignment, and another may be seconds older."""
        body = await self._client.call(endpoints.HISTORY, request.esim.iccid)
        if isinstance(body, dict):  # its wrapper, if it has one, is not documented
            lists = [each for each in body.values() if isinstance(each, list)]
            if len(lists) != 1:
                raise Garbled("unreadable history: not a list")
            [body] = lists
        events = parse_each(wire.Event, body, lambda event: event)
        return sum(_REPAID in e.name and e.bundle_name == notes[_BUNDLE] for e in events)

    async def _funds_now(self) -> dict[str, str]:
        """The balance, and the time of the newest order that it has paid for."""
        now, skew = clock.now(), self._settings.clock_skew
        recent = await self._client.orders_between(now - skew, now + skew)
        until = recent[-1].created if recent else now - skew
        balance = await self._client.balance()
        return {_BALANCE: str(balance.amount), _ORDERS_UNTIL: until.isoformat()}

    async def _funds_have_risen(self, request: Cancellation, notes: Notes) -> bool:
        """Noted only where the dry run promised the money. Other refunds may add to the rise."""
        if _BALANCE not in notes or request.cost is None:
            return False
        since = datetime.fromisoformat(notes[_ORDERS_UNTIL])
        balance = await self._client.balance()
        orders = await self._client.orders_between(since, clock.now() + self._settings.clock_skew)
        spent = sum(order.total or 0 for order in orders if order.created > since)
        rise = balance.amount + spent - Decimal(notes[_BALANCE])
        return request.cost <= Money.rounded_up(rise, request.cost.currency)


def _unpaid(request: Cancellation, detail: str) -> NeedsReview:
    return NeedsReview(detail, esim_cancelled=request.kind is OrderKind.PURCHASE)
