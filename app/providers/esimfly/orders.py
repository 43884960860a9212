"""Purchases and top-ups.

Nothing looks an idempotency key up, so recovery is sending the same request again. That buys if
the first attempt never landed, and otherwise returns the first order.
"""

from datetime import timedelta

from app.core import clock
from app.core.money import Money
from app.providers.errors import Reason
from app.providers.esimfly import endpoints, translate, wire
from app.providers.http import Endpoint, ProviderHttp
from app.providers.operations import (
    Accepted,
    Delivery,
    Done,
    Failed,
    NeedsReview,
    Notes,
    Outcome,
    Purchase,
    TopUp,
    Trail,
)
from app.providers.values import Offer
from app.providers.wire import parse

# The life of a key is not published, and a replay after it would buy again.
KEY_TRUSTED_FOR = timedelta(hours=1)
ESCALATE_AFTER = timedelta(minutes=10)

_ENDED = ("FAILED", "CANCELLED")


class Purchasing:
    recovery_window = KEY_TRUSTED_FOR

    def __init__(self, http: ProviderHttp, poll_seconds: float) -> None:
        self._http = http
        self._poll_seconds = poll_seconds

    async def prepare(self, request: Purchase) -> Notes:
        return {}

    async def send(self, request: Purchase, notes: Notes) -> Outcome[Delivery]:
        # Never more than one: a lookup shows one eSIM, and a refund cancels the whole order.
        body = {**_order_for(request), "quantity": 1}
        receipt = parse(wire.Receipt, (await self._http.call(endpoints.ORDER, json=body)).body)
        esim = receipt.esims[0] if receipt.esims else None
        profile = translate.issued_profile(esim, request.offer.code)
        if profile is None:
            return Accepted(receipt.reference, poll_after=self._poll_seconds)
        cost = _charged(receipt, receipt.currency, request.offer)
        if cost is None or receipt.status in _ENDED:
            # The answer to a repeated key leaves the amount out. The lookup has it.
            return Accepted(receipt.reference, poll_after=0)
        return Done(Delivery(reference=receipt.reference, cost=cost, profile=profile))

    async def poll(self, request: Purchase, trail: Trail) -> Outcome[Delivery]:
        if trail.reference is None:
            return await self.recover(request, trail)
        order = await look_up(self._http, endpoints.ORDER_LOOKUP, trail.reference)
        profile = translate.issued_profile(order.esim, request.offer.code)
        if order.status in _ENDED:
            if profile:
                return NeedsReview("the order has an eSIM but is marked failed or cancelled")
            return Failed(Reason.FAILED, "the order ended without an eSIM")
        if profile is None:
            return _keep_waiting(trail.reference, trail, self._poll_seconds)
        cost = _charged(order, None, request.offer)
        return Done(Delivery(reference=trail.reference, cost=cost, profile=profile))

    async def recover(self, request: Purchase, trail: Trail) -> Outcome[Delivery]:
        return await self.send(request, trail.notes)


class ToppingUp:
    recovery_window = KEY_TRUSTED_FOR

    def __init__(self, http: ProviderHttp, poll_seconds: float) -> None:
        self._http = http
        self._poll_seconds = poll_seconds

    async def prepare(self, request: TopUp) -> Notes:
        return {}

    async def send(self, request: TopUp, notes: Notes) -> Outcome[Delivery]:
        body = {**_order_for(request), "iccid": request.esim.iccid}
        receipt = parse(wire.Receipt, (await self._http.call(endpoints.TOP_UP, json=body)).body)
        if receipt.status != "COMPLETED":
            return Accepted(receipt.reference, poll_after=self._poll_seconds)
        cost = _charged(receipt, receipt.currency, request.offer)
        return Done(Delivery(reference=receipt.reference, cost=cost))

    async def poll(self, request: TopUp, trail: Trail) -> Outcome[Delivery]:
        if trail.reference is None:
            return await self.recover(request, trail)
        order = await look_up(self._http, endpoints.TOP_UP_LOOKUP, trail.reference)
        # The status words of a running top-up are undocumented, so none is taken as final.
        status = order.status if order.details is None else None
        if status == "COMPLETED":
            cost = _charged(order, None, request.offer)
            return Done(Delivery(reference=trail.reference, cost=cost))
        if status in _ENDED:
            return Failed(Reason.FAILED, "the top-up ended without adding data")
        return _keep_waiting(trail.reference, trail, self._poll_seconds)

    async def recover(self, request: TopUp, trail: Trail) -> Outcome[Delivery]:
        return await self.send(request, trail.notes)


async def look_up(http: ProviderHttp, lookup: Endpoint, reference: str) -> wire.Order:
    reply = await http.call(lookup, params={"orderReference": reference})
    return wire.payload(wire.Order, reply, "order")


def _order_for(request: Purchase | TopUp) -> dict[str, object]:
    body: dict[str, object] = {"packageCode": request.offer.code, "idempotency_key": request.key}
    # With `price`, a cost that has moved since the last sync is refused rather than charged.
    # Other currencies follow a daily rate, where that would refuse nearly every order.
    if (cost := request.offer.cost) and cost.currency == "USD":
        body["price"] = float(cost.amount)
    return body


def _charged(order: wire.Receipt | wire.Order, currency: str | None, offer: Offer) -> Money | None:
    """Lookups and early replies name no currency: it is the wallet's, as is the offer's."""
    amount = order.amount if order.final_price is None else order.final_price
    return translate.money(amount, currency or (offer.cost.currency if offer.cost else None))


def _keep_waiting(reference: str, trail: Trail, seconds: float) -> Accepted | NeedsReview:
    if clock.now() - trail.sent_at > ESCALATE_AFTER:
        return NeedsReview("still pending after ten minutes: ask the provider, and do not reorder")
    return Accepted(reference, poll_after=seconds)
