"""Purchases and top-ups.

Nothing looks an idempotency key up, so recovery is sending the same request again. That buys if
the first attempt never landed, and otherwise returns the first order.
"""

from contextlib import suppress
from datetime import timedelta
from decimal import Decimal

from app.core import clock
from app.core.money import Money
from app.providers.errors import ProviderError, Reason
from app.providers.esimfly import endpoints, translate, wire
from app.providers.esimfly.paging import fetch_page
from app.providers.esimfly.prices import place_order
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
from app.providers.values import Offer, SaleState
from app.providers.wire import parse_each

# The life of a key is not published, and a replay after it would buy again.
KEY_TRUSTED_FOR = timedelta(hours=1)
ESCALATE_AFTER = timedelta(minutes=10)

_CHARGED = "charged"


class Purchasing:
    recovery_window = KEY_TRUSTED_FOR

    def __init__(self, http: ProviderHttp, poll_seconds: float) -> None:
        self._http = http
        self._poll_seconds = poll_seconds

    async def prepare(self, request: Purchase) -> Notes:
        return {}

    async def send(self, request: Purchase, notes: Notes) -> Outcome[Delivery]:
        receipt = await place_order(self._http, request)
        esim = receipt.esims[0] if receipt.esims else None
        profile = translate.issued_profile(esim, request.offer.code)
        cost = _charged(receipt, receipt.currency, request.offer)
        if profile is None:
            return Accepted(receipt.reference, _noted(cost), self._poll_seconds)
        if cost is None or _has_ended(receipt.status):
            # The answer to a repeated key leaves the amount out. The lookup has it.
            return Accepted(receipt.reference, _noted(cost), poll_after=0)
        return Done(Delivery(reference=receipt.reference, cost=cost, profile=profile))

    async def poll(self, request: Purchase, trail: Trail) -> Outcome[Delivery]:
        if trail.reference is None:
            return await self.recover(request, trail)
        order = await look_up(self._http, endpoints.ORDER_LOOKUP, trail.reference)
        profile = translate.issued_profile(order.esim, request.offer.code)
        if _has_ended(order.status):
            if profile:
                return NeedsReview("the order has an eSIM but is marked failed or cancelled")
            return Failed(Reason.FAILED, "the order ended without an eSIM")
        if profile is None:
            return _keep_waiting(trail.reference, trail, self._poll_seconds)
        cost = await _final_cost(self._http, order, request.offer, trail)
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
        receipt = await place_order(self._http, request)
        cost = _charged(receipt, receipt.currency, request.offer)
        if receipt.status != "COMPLETED":
            return Accepted(receipt.reference, _noted(cost), self._poll_seconds)
        return Done(Delivery(reference=receipt.reference, cost=cost))

    async def poll(self, request: TopUp, trail: Trail) -> Outcome[Delivery]:
        if trail.reference is None:
            return await self.recover(request, trail)
        order = await look_up(self._http, endpoints.TOP_UP_LOOKUP, trail.reference)
        # The status words of a running top-up are undocumented, so none is taken as final.
        status = order.status if order.details is None else None
        if status == "COMPLETED":
            cost = await _final_cost(self._http, order, request.offer, trail)
            return Done(Delivery(reference=trail.reference, cost=cost))
        if _has_ended(status):
            return Failed(Reason.FAILED, "the top-up ended without adding data")
        return _keep_waiting(trail.reference, trail, self._poll_seconds)

    async def recover(self, request: TopUp, trail: Trail) -> Outcome[Delivery]:
        return await self.send(request, trail.notes)


async def look_up(http: ProviderHttp, lookup: Endpoint, reference: str) -> wire.Order:
    reply = await http.call(lookup, params={"orderReference": reference})
    return wire.payload(wire.Order, reply, "order")


def _has_ended(status: str | None) -> bool:
    return translate.sale_state(status) in (SaleState.FAILED, SaleState.REFUNDED)


def _noted(cost: Money | None) -> Notes:
    return {_CHARGED: str(cost)} if cost else {}


async def _final_cost(
    http: ProviderHttp, order: wire.Order, offer: Offer, trail: Trail
) -> Money | None:
    """The lookup of an order that was pending may name no amount. Its receipt did, unless that
    was the answer to a repeated key, and the order list always does."""
    if cost := _charged(order, None, offer):
        return cost
    if _CHARGED in trail.notes:
        amount, currency = trail.notes[_CHARGED].split()
        return Money.of(Decimal(amount), currency)
    with suppress(ProviderError):  # the delivery stands without its cost
        listing = await fetch_page(http, endpoints.ORDERS, 1, search=str(trail.reference))
        for listed in parse_each(wire.ListedOrder, listing.entries, lambda each: each):
            if listed.order_reference == trail.reference:
                return translate.money(listed.amount, listed.currency)
    return None


def _charged(order: wire.Receipt | wire.Order, currency: str | None, offer: Offer) -> Money | None:
    """Lookups and early replies name no currency: it is the wallet's, as is the offer's."""
    amount = order.amount if order.final_price is None else order.final_price
    return translate.money(amount, currency or (offer.cost.currency if offer.cost else None))


def _keep_waiting(reference: str, trail: Trail, seconds: float) -> Accepted | NeedsReview:
    if clock.now() - trail.sent_at > ESCALATE_AFTER:
        return NeedsReview("still pending after ten minutes: ask the provider, and do not reorder")
    return Accepted(reference, poll_after=seconds)
