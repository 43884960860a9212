"""Purchases and top-ups: an order is placed under an idempotency key, then polled."""

from abc import ABC, abstractmethod
from datetime import timedelta
from decimal import Decimal
from typing import Generic, TypeVar

from app.providers.drift import unknown_word
from app.providers.errors import Garbled, ProviderError, Reason
from app.providers.esimdatastore import endpoints, wire
from app.providers.esimdatastore.esims import Esims
from app.providers.esimdatastore.translate import dollars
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
from app.providers.values import EsimRef, EsimStatus, Profile
from app.providers.wire import parse

Request = TypeVar("Request", Purchase, TopUp)

_DELIVERED = ("COMPLETED", "REFUND_FAILED")


async def read_order(http: ProviderHttp, order_id: str) -> wire.Order:
    order = parse(wire.Order, (await http.call(endpoints.ORDER, order_id)).body)
    if order.id.lower() != order_id.lower():
        raise Garbled("the reply is about another order")
    return order


class _Ordering(ABC, Generic[Request]):
    # After 24 hours the provider forgets a key, and a replay would buy again.
    recovery_window = timedelta(hours=23)

    def __init__(self, http: ProviderHttp, poll_seconds: float) -> None:
        self._http = http
        self._poll_seconds = poll_seconds

    async def prepare(self, request: Request) -> Notes:
        return {}

    @abstractmethod
    async def send(self, request: Request, notes: Notes) -> Outcome[Delivery]: ...

    @abstractmethod
    async def poll(self, request: Request, trail: Trail) -> Outcome[Delivery]: ...

    async def recover(self, request: Request, trail: Trail) -> Outcome[Delivery]:
        """Orders carry no reference of ours, so only a replay of the key can find a lost one."""
        if trail.reference:
            return await self.poll(request, trail)
        return await self.send(request, trail.notes)

    async def _place(self, request: Request, endpoint: Endpoint, *path: str) -> wire.Order:
        reply = await self._http.call(
            endpoint,
            *path,
            json={"planId": request.offer.code},
            headers={"Idempotency-Key": request.key},
        )
        return parse(wire.Order, reply.body)

    async def _read(self, trail: Trail) -> wire.Order:
        assert trail.reference, "only an accepted order is polled"
        return await read_order(self._http, trail.reference)

    def _undelivered(self, order: wire.Order) -> Accepted | Failed | NeedsReview:
        """Only `status` counts: a pending order may show an ICCID and an active subscription."""
        match order.status:
            case "FAILED":
                return Failed(Reason.FAILED, f"order {order.id} failed")
            case "CONFIRM_FAILED":
                return NeedsReview(f"order {order.id} was never confirmed upstream")
            case "REFUND_PENDING" | "REFUNDED":
                return NeedsReview(f"order {order.id} was cancelled before it was collected")
        if order.status not in ("PENDING", "CONFIRM_PENDING"):
            unknown_word("order status", order.status)
        return Accepted(order.id, poll_after=self._poll_seconds)


class Purchasing(_Ordering[Purchase]):
    """Spends two of the ten eSIM calls a minute: the order, and the read of its install data."""

    def __init__(self, http: ProviderHttp, poll_seconds: float, esims: Esims) -> None:
        super().__init__(http, poll_seconds)
        self._esims = esims

    async def send(self, request: Purchase, notes: Notes) -> Outcome[Delivery]:
        order = await self._place(request, endpoints.PURCHASE)
        if order.status in _DELIVERED:
            return Accepted(order.id, poll_after=0)
        return self._undelivered(order)

    async def poll(self, request: Purchase, trail: Trail) -> Outcome[Delivery]:
        if trail.reference and "esim" in trail.notes:
            return Done(await self._collect(trail.reference, trail.notes))
        order = await self._read(trail)
        if order.status in _DELIVERED:
            return await self._locate(order)
        return self._undelivered(order)

    async def _locate(self, order: wire.Order) -> Accepted:
        """Notes all that delivery needs, so that neither order nor list is ever read again."""
        if order.iccid is None:
            raise Garbled("a completed order has no readable ICCID")
        esim = await self._esims.find(order.iccid)
        if esim is None:
            return Accepted(order.id, poll_after=self._poll_seconds)
        found = {
            "esim": esim.handle,
            "iccid": esim.iccid,
            "cost": order.sale_price,
            "fee": order.provisioning_fee,
        }
        notes = {name: str(value) for name, value in found.items() if value is not None}
        return Accepted(order.id, notes, poll_after=0)

    async def _collect(self, order_id: str, notes: Notes) -> Delivery:
        esim = EsimRef(notes["esim"], notes["iccid"])
        try:
            profile = await self._esims.profile(esim)
        except ProviderError:
            # The eSIM is paid for and issued; its install data can be fetched later.
            profile = Profile(ref=esim, status=EsimStatus.READY, partial=True)
        return Delivery(
            reference=order_id,
            cost=dollars(Decimal(notes["cost"])) if "cost" in notes else None,
            kept_fee=dollars(Decimal(notes["fee"])) if "fee" in notes else None,
            profile=profile,
        )


class ToppingUp(_Ordering[TopUp]):
    async def send(self, request: TopUp, notes: Notes) -> Outcome[Delivery]:
        return self._outcome(await self._place(request, endpoints.TOP_UP, request.esim.handle))

    async def poll(self, request: TopUp, trail: Trail) -> Outcome[Delivery]:
        return self._outcome(await self._read(trail))

    def _outcome(self, order: wire.Order) -> Outcome[Delivery]:
        if order.status not in _DELIVERED:
            return self._undelivered(order)
        cost, fee = dollars(order.sale_price), dollars(order.provisioning_fee)
        return Done(Delivery(reference=order.id, cost=cost, kept_fee=fee))
