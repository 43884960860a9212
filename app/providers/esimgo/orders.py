"""Purchases and top-ups. A transaction has no key and no price check, and each one buys.

So the price is checked by a dry run beforehand, and a lost transaction is looked for, never sent
again to find out.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from typing import Any

from app.core import clock
from app.core.iccid import normalize_iccid
from app.core.money import Money
from app.providers.errors import Garbled, ProviderError, Reason, Rejected
from app.providers.esimgo import endpoints, translate, wire
from app.providers.esimgo.client import Client
from app.providers.esimgo.recovery import LostPurchases, Window, wait_until
from app.providers.esimgo.settings import Settings
from app.providers.operations import (
    Accepted,
    Delivery,
    Done,
    NeedsReview,
    NeverLanded,
    Notes,
    Outcome,
    Purchase,
    TopUp,
    Trail,
)
from app.providers.values import EsimStatus
from app.providers.wire import parse

# Recovery only reads, but the longer ago an order was, the less a sale like it says.
_RECOVERY_WINDOW = timedelta(days=1)
_POLL_SECONDS = 2.0

_COST = "cost"
_ICCID = "iccid"
_COMPLETED = "completed"
_RECOVERED = "recovered"
_BEFORE = "assignments_before"


class Purchasing:
    recovery_window = _RECOVERY_WINDOW

    def __init__(self, client: Client, settings: Settings, repriced: Callable[[], None]) -> None:
        self._client = client
        self._settings = settings
        self._repriced = repriced
        self.doubt_window = settings.doubt_window
        self._lost = LostPurchases(client, settings)

    async def prepare(self, request: Purchase) -> Notes:
        return await _validate(self._client, request, self._repriced)

    async def send(self, request: Purchase, notes: Notes) -> Outcome[Delivery]:
        reply = await self._client.call(endpoints.PURCHASE, json=_order(request, "transaction"))
        order = parse(wire.Order, reply)
        return Accepted(order.order_reference, _told(order), poll_after=0)

    async def poll(self, request: Purchase, trail: Trail) -> Outcome[Delivery]:
        if (reference := trail.reference) is None:
            return await self.recover(request, trail)
        notes = dict(trail.notes)
        if _COMPLETED not in notes:
            notes |= _told(await self._client.order(reference))
        if _COMPLETED in notes and _ICCID not in notes:
            notes |= _only(await self._client.issued_by(reference))
        if not {_COMPLETED, _ICCID} <= notes.keys():
            return Accepted(reference, notes, _POLL_SECONDS)

        esim = await self._client.esim(notes[_ICCID])
        if not esim.customer_ref:
            await self._label(esim.iccid, request.key, trail)
        elif esim.customer_ref != request.key and _RECOVERED in notes:
            return NeedsReview(f"the eSIM of order {reference} has since been given another label")
        profile = translate.profile(esim)
        if profile.status is EsimStatus.UNKNOWN:
            profile = replace(profile, status=EsimStatus.READY)
        profile = replace(profile, offer_code=request.offer.code, order_key=request.key)
        return Done(Delivery(reference=reference, cost=_cost(notes), profile=profile))

    async def recover(self, request: Purchase, trail: Trail) -> Outcome[Delivery]:
        found = await self._lost.find(request, trail)
        if isinstance(found, wire.Order):
            return Accepted(found.order_reference, {**_told(found), _RECOVERED: "yes"}, 0)
        return found

    async def _label(self, iccid: str, key: str, trail: Trail) -> None:
        """The label shows others that the eSIM is taken. Our own records know that without it, so
        a delivery waits for it only a little while."""
        label = {"iccid": iccid, "customerRef": key}
        try:
            await self._client.call(endpoints.LABEL, params=label, json=label)
        except ProviderError as error:
            in_time = clock.now() - trail.sent_at < self._settings.clock_skew
            if in_time and not isinstance(error, Rejected):
                raise


class ToppingUp:
    recovery_window = _RECOVERY_WINDOW

    def __init__(self, client: Client, settings: Settings, repriced: Callable[[], None]) -> None:
        self._client = client
        self._settings = settings
        self._repriced = repriced
        self.doubt_window = settings.doubt_window

    async def prepare(self, request: TopUp) -> Notes:
        iccid = request.esim.iccid
        reply = await self._client.call(endpoints.COMPATIBLE, iccid, request.offer.code)
        if not parse(wire.Compatibility, reply).compatible:
            raise Rejected(Reason.PACKAGE_UNAVAILABLE, "the bundle does not fit this eSIM")
        quoted = await _validate(self._client, request, self._repriced)
        before = " ".join(each.assignment.id for each in await self._client.held(iccid))
        return {**quoted, _BEFORE: before}

    async def send(self, request: TopUp, notes: Notes) -> Outcome[Delivery]:
        reply = await self._client.call(endpoints.TOP_UP, json=_order(request, "transaction"))
        return self._outcome(request, parse(wire.Order, reply), notes)

    async def poll(self, request: TopUp, trail: Trail) -> Outcome[Delivery]:
        if trail.reference is None:
            return await self.recover(request, trail)
        return self._outcome(request, await self._client.order(trail.reference), trail.notes)

    async def recover(self, request: TopUp, trail: Trail) -> Outcome[Delivery]:
        """The gateway makes one write to an eSIM at a time, so a new assignment is this one's."""
        window, asked_at = Window.after(trail.sent_at, self._settings), clock.now()
        held, before = await self._client.held(request.esim.iccid), trail.notes[_BEFORE].split()
        alike = [each for each in held if each.bundle.name == request.offer.code]
        match [each for each in alike if each.assignment.id not in before]:
            case [new] if new.reference and new.assignment.bundle_state != translate.REVOKED:
                notes = dict(trail.notes)
                with suppress(ProviderError):  # the dry run's cost then stands
                    notes |= _told(await self._client.order(new.reference))
                return Done(Delivery(reference=new.reference, cost=_cost(notes)))
            case [_, *_]:
                return NeedsReview("cannot tell which of the eSIM's new bundles is this order's")

        if asked_at < window.closes:
            raise wait_until(window.closes, early=_POLL_SECONDS * 5)
        unexplained = {
            order.order_reference
            for order in await self._client.orders_between(window.start, window.end)
            if request.esim.handle in map(normalize_iccid, order.iccids)
            and any(line.item == request.offer.code for line in order.bundles)
        } - {each.reference for each in alike}
        if unexplained - (await trail.records(unexplained)).owned:
            return NeedsReview("an order for this eSIM is listed, but its bundle does not show")
        return NeverLanded()

    def _outcome(self, request: TopUp, order: wire.Order, notes: Notes) -> Outcome[Delivery]:
        if any(normalize_iccid(iccid) != request.esim.handle for iccid in order.iccids):
            return NeedsReview(f"order {order.order_reference} went to another eSIM")
        told = _told(order)
        if _COMPLETED not in told:
            return Accepted(order.order_reference, told, _POLL_SECONDS)
        return Done(Delivery(reference=order.order_reference, cost=_cost({**notes, **told})))


def _order(request: Purchase | TopUp, kind: str) -> dict[str, Any]:
    # With `allowReassign`, a top-up that does not fit would land on a new eSIM.
    line = {"type": "bundle", "item": request.offer.code, "quantity": 1, "allowReassign": False}
    if isinstance(request, TopUp):
        line["iccids"] = [request.esim.iccid]
    return {"type": kind, "assign": True, "order": [line]}


async def _validate(
    client: Client, request: Purchase | TopUp, repriced: Callable[[], None]
) -> Notes:
    """Refuses a higher cost than the listed one, and lets a lower one through."""
    reply = await client.call(endpoints.VALIDATE, json=_order(request, "validate"))
    quote = parse(wire.Validation, reply)
    today, listed = Money.rounded_up(quote.total, quote.currency), request.offer.cost
    if listed and listed != today:
        repriced()
        if listed.currency != today.currency or listed < today:
            raise Rejected(Reason.PRICE_CHANGED, f"the bundle now costs {today}")
    if not quote.valid:
        raise Rejected(Reason.NO_FUNDS, "the order is not valid, as when the balance is too low")
    return {_COST: str(today)}


def _told(order: wire.Order) -> dict[str, str]:
    cost = translate.cost(order.total, order.currency)
    return {
        **({_COST: str(cost)} if cost else {}),
        **({_COMPLETED: "yes"} if translate.is_completed(order) else {}),
        **(_only(order.iccids) if len(order.iccids) == 1 else {}),
    }


def _only(iccids: list[str]) -> dict[str, str]:
    if len(iccids) > 1:
        raise Garbled("an order for one eSIM lists several")
    return {_ICCID: iccids[0]} if iccids else {}


def _cost(notes: Notes) -> Money | None:
    if _COST not in notes:
        return None
    amount, currency = notes[_COST].split()
    return Money.of(Decimal(amount), currency)
