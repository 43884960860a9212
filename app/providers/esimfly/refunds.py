"""Refunds, which are cancellations of an unused eSIM.

Only the first answer to a cancellation says whether the money came back. Past that, the one sign
of it is the balance, which every other order moves too. So what is noted beforehand, and must rise
by the cost, is the funds: the balance plus the sum of the other completed orders.
"""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal

from app.core import clock
from app.core.iccid import normalize_iccid
from app.core.money import Money
from app.providers.errors import Garbled, OutcomeUnknown, Reason, Rejected
from app.providers.esimfly import endpoints, translate, wire
from app.providers.esimfly.errors import AlreadyCancelled
from app.providers.esimfly.orders import look_up
from app.providers.http import ProviderHttp
from app.providers.operations import (
    Accepted,
    Cancellation,
    Credit,
    Done,
    NeedsReview,
    NeverLanded,
    Notes,
    Outcome,
    Trail,
)
from app.providers.values import OrderKind
from app.providers.wire import Amount, Wire

CREDIT_AWAITED_FOR = timedelta(days=7)

_FUNDS_IF_REFUNDED = "funds_if_refunded"
_FOUND_CANCELLED = "found_cancelled"
_READS_FOR_A_STILL_MOMENT = 5
_SLOWEST_POLL_SECONDS = 1800


class _Summary(Wire):
    total_revenue: Amount  # of completed orders


class _Orders(Wire):
    summary: _Summary


class _AccountBusy(OutcomeUnknown):
    """Orders kept completing while the balance was read."""


class Refunding:
    # Recovery only reads, and a repeated cancellation never pays twice.
    recovery_window = timedelta(days=1)

    def __init__(
        self, http: ProviderHttp, balance: Callable[[], Awaitable[Money]], poll_seconds: float
    ) -> None:
        self._http = http
        self._balance = balance
        self._poll_seconds = poll_seconds

    async def prepare(self, request: Cancellation) -> Notes:
        if request.kind is not OrderKind.PURCHASE:
            raise Rejected(Reason.NOT_REFUNDABLE, "a top-up cannot be refunded")
        if request.cost is None:
            return {}
        order = await look_up(self._http, endpoints.ORDER_LOOKUP, request.reference)
        with suppress(_AccountBusy):  # the notes matter only if the answer is lost or withholds
            funds = await self._funds(order, request.cost)
            if funds.currency == request.cost.currency:
                return {_FUNDS_IF_REFUNDED: str(funds + request.cost)}
        return {}

    async def send(self, request: Cancellation, notes: Notes) -> Outcome[Credit]:
        try:
            reply = await self._http.call(endpoints.CANCEL, json={"iccid": request.esim.iccid})
        except AlreadyCancelled:
            return Accepted(
                request.reference, {_FOUND_CANCELLED: "yes"}, poll_after=0, esim_cancelled=True
            )
        result = wire.payload(wire.Cancelled, reply)
        cancelled = {normalize_iccid(each.iccid) for each in result.cancel_results if each.success}
        if not cancelled:
            raise Garbled("a successful cancellation lists no cancelled eSIM")
        if cancelled != {request.esim.handle}:
            return NeedsReview(
                "other eSIMs of the same order were cancelled",
                esim_cancelled=request.esim.handle in cancelled,
                others_cancelled=tuple(sorted(cancelled - {request.esim.handle})),
            )
        if not result.balance_credited:
            return self._await_credit(request, waited=0)
        currency = result.currency or (request.cost.currency if request.cost else None)
        amount = translate.money(result.refunded_amount, currency)
        return Done(Credit(amount or request.cost))

    async def poll(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        order = await look_up(self._http, endpoints.ORDER_LOOKUP, request.reference)
        outcome = await self._settle_by_balance(request, trail, order)
        if isinstance(outcome, NeedsReview) and _credit_may_yet_show(trail):
            return self._await_credit(request, clock.seconds_since(trail.sent_at))
        return outcome

    async def recover(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        order = await look_up(self._http, endpoints.ORDER_LOOKUP, request.reference)
        if "CANCELLED" in (order.status, order.esim.status if order.esim else None):
            return await self._settle_by_balance(request, trail, order)
        if order.status is None:
            raise Garbled("the order lookup gives no status")
        # Should the lookup be lagging, the next attempt draws a harmless ALREADY_CANCELLED.
        return NeverLanded()

    async def _settle_by_balance(
        self, request: Cancellation, trail: Trail, order: wire.Order
    ) -> Outcome[Credit]:
        """Only a rise of exactly the cost counts: a larger one may be a deposit."""
        expected = trail.notes.get(_FUNDS_IF_REFUNDED)
        if expected and request.cost and str(await self._funds(order, request.cost)) == expected:
            return Done(Credit(request.cost))
        detail = "the eSIM is cancelled, but the balance does not show the refund"
        return NeedsReview(detail, esim_cancelled=True)

    async def _funds(self, order: wire.Order, cost: Money) -> Money:
        """The sum is read on both sides of the balance, so that the two are of one moment."""
        spent = await self._spent()
        for _ in range(_READS_FOR_A_STILL_MOMENT):
            before, balance, spent = spent, await self._balance(), await self._spent()
            if spent == before:
                own = cost.amount if order.status == "COMPLETED" else 0
                return Money.of(balance.amount + spent - own, balance.currency)
        raise _AccountBusy("the balance would not hold still")

    async def _spent(self) -> Decimal:
        reply = await self._http.call(endpoints.ORDERS, params={"limit": 1})
        return wire.payload(_Orders, reply).summary.total_revenue

    def _await_credit(self, request: Cancellation, waited: float) -> Accepted:
        """A look costs four calls, so the longer the wait has been, the rarer they are."""
        wait = max(self._poll_seconds, min(waited // 10, _SLOWEST_POLL_SECONDS))
        return Accepted(request.reference, poll_after=wait, esim_cancelled=True)


def _credit_may_yet_show(trail: Trail) -> bool:
    return (
        _FUNDS_IF_REFUNDED in trail.notes
        and _FOUND_CANCELLED not in trail.notes
        and clock.now() - trail.sent_at < CREDIT_AWAITED_FOR
    )
