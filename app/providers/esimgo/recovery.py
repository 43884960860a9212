"""Finds the sale that a lost purchase made, in a list where nothing says whose a sale is.

A candidate is a sale of the bundle, at about the right time, on a new eSIM that nobody has
labelled, installed or been given. eSIMs of one bundle are alike, so it does not matter which lost
order gets which, only that each gets its own. Every worker therefore deals the candidates out by
the same rule, the earliest sale to the earliest order that could have made it, and takes only its
own share. An order's share stays the same as others take theirs and leave. A candidate that is
left over was bought by someone else, and then none can be trusted to be ours.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from ipaddress import ip_address
from typing import Self

from cachetools import TTLCache

from app.core import clock
from app.providers.errors import Garbled, NotApplied, OutcomeUnknown, Rejected
from app.providers.esimgo import translate, wire
from app.providers.esimgo.client import Client
from app.providers.esimgo.settings import Settings
from app.providers.operations import NeedsReview, NeverLanded, Purchase, Rival, Trail

_INSPECTED_SECONDS = 60


@dataclass(frozen=True, slots=True)
class Window:
    """When, by the provider's clock, an attempt may have made its sale."""

    start: datetime
    end: datetime
    closes: datetime  # by our clock: nothing that is sent later can show in it

    @classmethod
    def after(cls, sent_at: datetime, settings: Settings) -> Self:
        end = sent_at + settings.settle
        return cls(sent_at - settings.clock_skew, end, end + settings.clock_skew)

    def __contains__(self, order: wire.ListedOrder) -> bool:
        return self.start <= order.created <= self.end


def wait_until(moment: datetime, early: float | None = None) -> NotApplied:
    """Asks to be run again at that moment, or after `early` seconds if that is sooner."""
    seconds = max(-clock.seconds_since(moment), 0.01)
    return NotApplied("the attempt may still land", min(seconds, early or seconds))


class LostPurchases:
    def __init__(self, client: Client, settings: Settings) -> None:
        self._client = client
        self._settings = settings
        # Orders that were lost together share their candidates, and each look costs two calls.
        self._labels: TTLCache[str, str | None] = TTLCache(10_000, _INSPECTED_SECONDS)

    async def find(
        self, request: Purchase, trail: Trail
    ) -> wire.ListedOrder | NeverLanded | NeedsReview:
        own = Rival(request.key, trail.sent_at, lost=True)
        window = self._window(own)
        if clock.now() < window.closes:
            raise wait_until(window.closes)
        start = self._start_of_run(own, _lost((await trail.records(())).rivals, window))

        orders = await self._client.orders_between(start, window.end)
        alike = [order for order in _first_orders(orders) if self._is_like(order, request)]
        owned = (await trail.records([order.order_reference for order in alike])).owned
        labels = {
            o.order_reference: await self._label(o) for o in alike if o.order_reference not in owned
        }

        # Read again, and last: a rival may have taken and labelled its eSIM while we looked.
        records = await trail.records(labels)
        unowned = [o for o in alike if o.order_reference in labels.keys() - records.owned]
        for order in unowned:
            if labels[order.order_reference] == request.key:
                return order
        candidates = [order for order in unowned if labels[order.order_reference] == ""]
        shares, left = self._deal(candidates, [own, *_lost(records.rivals, window)])
        if any(order in window for order in left):
            references = ", ".join(o.order_reference for o in candidates if o in window)
            return NeedsReview(f"more sales look like this order than we lost: {references}")
        return shares.get(own.key, NeverLanded())

    def _window(self, attempt: Rival) -> Window:
        return Window.after(attempt.sent_at, self._settings)

    def _start_of_run(self, own: Rival, rivals: Sequence[Rival]) -> datetime:
        """What an earlier order takes depends on what is left by those before it."""
        start = self._window(own).start
        for rival in sorted(rivals, key=lambda each: each.sent_at, reverse=True):
            if (window := self._window(rival)).end >= start:
                start = min(start, window.start)
        return start

    def _deal(
        self, candidates: Sequence[wire.ListedOrder], attempts: Sequence[Rival]
    ) -> tuple[dict[str, wire.ListedOrder], list[wire.ListedOrder]]:
        """Each attempt's share by its key, and the candidates that are left."""
        shares, left = {}, list(candidates)
        for attempt in sorted(attempts, key=lambda each: (each.sent_at, each.key)):
            window = self._window(attempt)
            if earliest := next((order for order in left if order in window), None):
                shares[attempt.key] = earliest
                left.remove(earliest)
        return shares, left

    def _is_like(self, order: wire.ListedOrder, request: Purchase) -> bool:
        match order.bundles:
            case [line] if line.item in (request.offer.code, None) and line.quantity in (1, None):
                return order.assigned is not False and self._is_from_here(order)
        return False

    def _is_from_here(self, order: wire.Order) -> bool:
        with suppress(ValueError):
            source = ip_address(order.source_ip or "")
            return not self._settings.source_ips or source in self._settings.source_ips
        return True

    async def _label(self, order: wire.ListedOrder) -> str | None:
        """The `customerRef` of the eSIM that the order issued, or None if it cannot be ours."""
        if order.order_reference not in self._labels:
            self._labels[order.order_reference] = await self._inspect(order)
        return self._labels[order.order_reference]

    async def _inspect(self, order: wire.ListedOrder) -> str | None:
        if order.bundles[0].item is None:
            raise Garbled(f"order {order.order_reference} names no bundle")
        iccids = order.iccids
        if not iccids:
            with suppress(Rejected):
                iccids = await self._client.issued_by(order.order_reference)
        if not iccids:
            raise OutcomeUnknown(f"order {order.order_reference} may be ours, and has no eSIM yet")
        listed = await self._client.listed_esim(iccids[0])
        if listed is None or translate.is_deactivated(listed):
            return None
        if listed.customer_ref:
            return listed.customer_ref
        if listed.assigned_date is None:
            raise Garbled("an eSIM has no assignedDate, so a top-up could pass for a purchase")
        leeway = max(self._settings.clock_skew, timedelta(seconds=1))  # it has whole seconds
        if listed.assigned_date < order.created - leeway:
            return None
        esim = await self._client.esim(listed.iccid)
        # Nobody has been given a lost order's activation code.
        fetched = esim.first_installed_date_time or esim.profile_status in (
            "downloaded",
            "installed",
        )
        return None if fetched else esim.customer_ref or ""


def _lost(rivals: Sequence[Rival], window: Window) -> list[Rival]:
    """Raises while a sale in the window may be that of an order whose answer is on its way."""
    near = [rival for rival in rivals if rival.sent_at <= window.closes]
    if not all(rival.lost for rival in near):
        raise NotApplied("another order for this bundle still awaits its answer", retry_after=1)
    return near


def _first_orders(orders: Sequence[wire.ListedOrder]) -> list[wire.ListedOrder]:
    """Leaves out those that follow another for the same eSIM: they are top-ups."""
    seen: set[str] = set()
    first = []
    for order in orders:
        if seen.isdisjoint(order.iccids):
            first.append(order)
        seen.update(order.iccids)
    return first
