"""Refunds, which are cancellations of an unused eSIM.

Only the first answer to a cancellation says whether the money came back. Past that, the one sign
of it is the balance, so the balance is noted beforehand.
"""

from collections.abc import Awaitable, Callable
from datetime import timedelta

from app.core import clock
from app.core.iccid import normalize_iccid
from app.core.money import Money
from app.providers.errors import Garbled, Reason, Rejected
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

CREDIT_AWAITED_FOR = timedelta(days=7)

_BALANCE_IF_REFUNDED = "balance_if_refunded"
_FOUND_CANCELLED = "found_cancelled"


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
        balance = await self._balance()
        if request.cost is None or request.cost.currency != balance.currency:
            return {}
        return {_BALANCE_IF_REFUNDED: str(balance + request.cost)}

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
            )
        if not result.balance_credited:
            return self._await_credit(request)
        currency = result.currency or (request.cost.currency if request.cost else None)
        amount = translate.money(result.refunded_amount, currency)
        return Done(Credit(amount or request.cost))

    async def poll(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        outcome = await self._settle_by_balance(request, trail)
        if isinstance(outcome, NeedsReview) and _credit_may_yet_show(trail):
            return self._await_credit(request)
        return outcome

    async def recover(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        order = await look_up(self._http, endpoints.ORDER_LOOKUP, request.reference)
        if "CANCELLED" in (order.status, order.esim.status if order.esim else None):
            return await self._settle_by_balance(request, trail)
        if order.status is None:
            raise Garbled("the order lookup gives no status")
        # Should the lookup be lagging, the next attempt draws a harmless ALREADY_CANCELLED.
        return NeverLanded()

    async def _settle_by_balance(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        """Only a rise of exactly the cost counts: a larger one may be a deposit."""
        expected = trail.notes.get(_BALANCE_IF_REFUNDED)
        if expected is not None and str(await self._balance()) == expected:
            return Done(Credit(request.cost))
        detail = "the eSIM is cancelled, but the balance does not show the refund"
        return NeedsReview(detail, esim_cancelled=True)

    def _await_credit(self, request: Cancellation) -> Accepted:
        return Accepted(request.reference, poll_after=self._poll_seconds, esim_cancelled=True)


def _credit_may_yet_show(trail: Trail) -> bool:
    return (
        _BALANCE_IF_REFUNDED in trail.notes
        and _FOUND_CANCELLED not in trail.notes
        and clock.now() - trail.sent_at < CREDIT_AWAITED_FOR
    )
