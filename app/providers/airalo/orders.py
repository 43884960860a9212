"""Purchases and top-ups. Each POST buys, so a lost one is looked for and never sent again to see.

Our key goes in the order's `description`, by which the order list can be searched.
"""

from abc import ABC, abstractmethod
from datetime import timedelta
from typing import Generic, TypeVar

import structlog

from app.core import clock
from app.providers.airalo import endpoints, translate, wire
from app.providers.airalo.paging import fetch_page
from app.providers.airalo.usage import read_history
from app.providers.errors import Garbled, OutcomeUnknown, Reason, Rejected, TokenRefused
from app.providers.http import Endpoint, ProviderHttp
from app.providers.operations import (
    Accepted,
    Delivery,
    Done,
    Failed,
    NeedsReview,
    NeverLanded,
    Notes,
    Outcome,
    Purchase,
    TopUp,
    Trail,
)
from app.providers.values import SaleState
from app.providers.wire import parse

log = structlog.get_logger()

Request = TypeVar("Request", Purchase, TopUp)

WITH_DETAILS: dict[str, str | int] = {"include": "sims,status"}
# Recovery only reads, so it is safe for as long as it is useful.
RECOVERY_WINDOW = timedelta(days=30)


async def read_order(http: ProviderHttp, order_id: str) -> wire.Order:
    try:
        reply = await http.call(endpoints.ORDER, order_id, params=WITH_DETAILS)
    except TokenRefused:  # by now with a new token too, so it means "not yours"
        raise Rejected(Reason.NOT_FOUND, "the account has no such order (HTTP 401)") from None
    order = parse(wire.Envelope[wire.Order], reply.body).data
    if order.id != order_id:
        raise Garbled("the reply is about another order")
    return order


class _Ordering(ABC, Generic[Request]):
    recovery_window = RECOVERY_WINDOW

    def __init__(self, http: ProviderHttp, doubt_seconds: float) -> None:
        self._http = http
        self.doubt_window = timedelta(seconds=doubt_seconds)

    @abstractmethod
    def _delivered(self, order: wire.Order) -> Outcome[Delivery]: ...

    async def poll(self, request: Request, trail: Trail) -> Outcome[Delivery]:
        assert trail.reference, "only an accepted order is polled"
        return self._outcome(request, await read_order(self._http, trail.reference))

    async def recover(self, request: Request, trail: Trail) -> Outcome[Delivery]:
        # Judged before the search, which proves nothing if it began too early and ended late.
        long_enough = clock.now() - trail.sent_at > self.doubt_window
        orders = await self._search(request.key)
        standing = [each for each in orders if translate.state_of(each) is not SaleState.FAILED]
        if len(standing) > 1:
            return NeedsReview(f"orders {', '.join(each.id for each in standing)} all have our key")
        if orders:
            return self._outcome(request, (standing or orders)[0])
        if not long_enough:
            raise OutcomeUnknown("the order is not listed yet")
        return await self._without_an_order(request, trail)

    async def _without_an_order(self, request: Request, trail: Trail) -> Outcome[Delivery]:
        return NeverLanded()

    async def _place(
        self, request: Request, endpoint: Endpoint, **fields: str | int
    ) -> Outcome[Delivery]:
        body = {"package_id": request.offer.code, "description": request.key, **fields}
        reply = await self._http.call(endpoint, json=body)
        return self._outcome(request, parse(wire.Envelope[wire.Order], reply.body).data)

    async def _search(self, key: str) -> list[wire.Order]:
        """The filter matches parts of a text, so every row is compared. None may be skipped."""
        query = WITH_DETAILS | {"filter[description]": key}
        listing, more = await fetch_page(self._http, endpoints.ORDERS, None, query)
        ours = [row for row in listing.data if parse(wire.OrderHead, row).description == key]
        if more and not ours:
            raise Garbled("the order list is not filtered by description")
        return [parse(wire.Order, row) for row in ours]

    def _outcome(self, request: Request, order: wire.Order) -> Outcome[Delivery]:
        if order.package_id not in (None, request.offer.code):
            return NeedsReview(f"order {order.id} is for another package")
        match translate.state_of(order):
            case SaleState.FAILED:
                return Failed(Reason.FAILED, f"order {order.id} failed")
            case SaleState.REFUNDED:
                return NeedsReview(f"order {order.id} was refunded before it was collected")
            case SaleState.UNCLEAR:
                return Accepted(order.id)
        return self._delivered(order)


class Purchasing(_Ordering[Purchase]):
    async def prepare(self, request: Purchase) -> Notes:
        return {}

    async def send(self, request: Purchase, notes: Notes) -> Outcome[Delivery]:
        return await self._place(request, endpoints.PURCHASE, quantity=1, type="sim")

    def _delivered(self, order: wire.Order) -> Outcome[Delivery]:
        if not order.sims:
            return Accepted(order.id)
        if len(order.sims) > 1:
            return NeedsReview(f"order {order.id} holds {len(order.sims)} eSIMs")
        if translate.is_dummy(order.sims[0]):
            log.warning("provider.sandbox_esim", provider="airalo", order=order.id)
        profile = translate.profile(order.sims[0], order)
        return Done(Delivery(reference=order.id, cost=translate.unit_cost(order), profile=profile))


class ToppingUp(_Ordering[TopUp]):
    """The eSIM's history is a second witness, in case a top-up is not listed under our key."""

    async def prepare(self, request: TopUp) -> Notes:
        return {"history": ",".join(row.id for row in await read_history(self._http, request.esim))}

    async def send(self, request: TopUp, notes: Notes) -> Outcome[Delivery]:
        return await self._place(request, endpoints.TOP_UP, iccid=request.esim.iccid)

    def _delivered(self, order: wire.Order) -> Outcome[Delivery]:
        return Done(Delivery(reference=order.id, cost=translate.unit_cost(order)))

    async def _without_an_order(self, request: TopUp, trail: Trail) -> Outcome[Delivery]:
        before = trail.notes.get("history", "").split(",")
        for row in await read_history(self._http, request.esim):
            if row.id not in before and row.package.id == request.offer.code:
                return NeedsReview("the eSIM has gained this package, but no order has our key")
        return NeverLanded()
