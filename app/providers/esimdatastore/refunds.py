"""Refunds. The call takes no idempotency key, so the order itself is the only witness."""

from datetime import timedelta

from app.core.money import Money
from app.providers.drift import unknown_word
from app.providers.errors import Garbled, Reason, Rejected
from app.providers.esimdatastore import endpoints, translate, wire
from app.providers.esimdatastore.orders import read_order
from app.providers.http import ProviderHttp
from app.providers.operations import (
    Accepted,
    Cancellation,
    Credit,
    Done,
    Failed,
    NeedsReview,
    NeverLanded,
    Notes,
    Outcome,
    RefundPolicy,
    Trail,
)
from app.providers.values import OrderKind
from app.providers.wire import parse

_WINDOW = timedelta(days=60)
POLICY = RefundPolicy(top_ups=True, used=True, window=_WINDOW)


class Refunding:
    recovery_window = _WINDOW  # recovery only reads, so it is safe for as long as it is useful

    def __init__(self, http: ProviderHttp, poll_seconds: float) -> None:
        self._http = http
        self._poll_seconds = poll_seconds

    async def prepare(self, request: Cancellation) -> Notes:
        return {}

    async def send(self, request: Cancellation, notes: Notes) -> Outcome[Credit]:
        try:
            reply = await self._http.call(endpoints.REFUND, request.reference)
        except Rejected as error:
            if error.reason is not Reason.NOT_REFUNDABLE:
                raise
            # An order that is already being refunded gives the same 409 as one that cannot be.
            return Accepted(request.reference, {"answer": "conflict"}, self._poll_seconds)
        refund = parse(wire.Refund, reply.body)
        if refund.order_id.lower() != request.reference.lower():
            raise Garbled("the reply is about another order")
        if refund.status == "REFUNDED" and refund.refunded_amount is not None:
            return Done(Credit(Money.of(refund.refunded_amount, translate.CURRENCY)))
        return Accepted(request.reference, {"answer": "accepted"}, self._poll_seconds)

    async def poll(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        order = await read_order(self._http, request.reference)
        if _untouched(order) and trail.notes.get("answer") == "conflict":
            return Failed(Reason.NOT_REFUNDABLE, f"order {order.id} is not refundable (HTTP 409)")
        return self._progress(request, order)

    async def recover(self, request: Cancellation, trail: Trail) -> Outcome[Credit]:
        if trail.reference:
            return await self.poll(request, trail)
        order = await read_order(self._http, request.reference)
        return NeverLanded() if _untouched(order) else self._progress(request, order)

    def _progress(self, request: Cancellation, order: wire.Order) -> Outcome[Credit]:
        # The subscription ends upstream first, and the money follows.
        terminated = order.subscription_status == "TERMINATED"
        cancelled = terminated and request.kind is OrderKind.PURCHASE
        match order.status:
            case "REFUNDED":
                return Done(Credit(translate.credit(order)))
            case "REFUND_PENDING" | "COMPLETED":
                return Accepted(order.id, poll_after=self._poll_seconds, esim_cancelled=cancelled)
            case "REFUND_FAILED" if terminated:
                detail = f"the plan of order {order.id} was ended, but its refund failed"
                return NeedsReview(detail, esim_cancelled=cancelled)
            case "REFUND_FAILED":
                return Failed(Reason.NOT_REFUNDABLE, f"the refund of order {order.id} failed")
            case "PENDING" | "CONFIRM_PENDING" | "FAILED" | "CONFIRM_FAILED":
                return NeedsReview(f"order {order.id} was delivered, yet reads {order.status}")
            case _:
                unknown_word("order status", order.status)
                raise Garbled("unknown order status")


def _untouched(order: wire.Order) -> bool:
    return order.status == "COMPLETED" and order.refund_requested_at is None
