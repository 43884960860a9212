"""Purchases and top-ups.

No reply states the charge. Each order therefore carries today's price, which the provider checks,
so that its acceptance proves the cost.
"""

from dataclasses import dataclass
from datetime import timedelta

from app.core import clock
from app.core.money import Money
from app.providers.errors import OutcomeUnknown, Reason, Rejected
from app.providers.esimaccess import endpoints, translate, wire
from app.providers.esimaccess.catalog import RAW_PRICE, Catalog, cost_of
from app.providers.esimaccess.errors import Duplicate
from app.providers.esimaccess.fleet import Fleet
from app.providers.esimaccess.settings import Settings
from app.providers.http import ProviderHttp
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
from app.providers.values import Offer

_ESCALATE_SECONDS = 600


@dataclass(frozen=True, slots=True)
class _Ordering:
    http: ProviderHttp
    catalog: Catalog
    fleet: Fleet
    settings: Settings

    async def _agreed_price(self, offer: Offer, **filters: str) -> Notes:
        """The check is for equality, so sending the listed price would fail after a cut."""
        listed = int(offer.traits[RAW_PRICE])
        price = await self.catalog.price_now(offer.day_pass_of or offer.code, **filters) or listed
        # A day pass's cost is for all of its days, and its price for one.
        dearer = (
            offer.cost < cost_of(price) if offer.cost and not offer.day_pass_of else listed < price
        )
        if dearer:
            raise Rejected(Reason.PRICE_CHANGED, "the package costs more than it was listed at")
        return {RAW_PRICE: str(price)}

    def _wait_to_see(self, trail: Trail) -> None:
        if clock.seconds_since(trail.sent_at) < self.settings.settle_seconds:
            raise OutcomeUnknown("it does not show yet, and may still land")


class Purchasing(_Ordering):
    recovery_window = timedelta(hours=12)

    async def prepare(self, request: Purchase) -> Notes:
        offer = request.offer
        return await self._agreed_price(offer, packageCode=offer.day_pass_of or offer.code)

    async def send(self, request: Purchase, notes: Notes) -> Outcome[Delivery]:
        line = {**_package(request.offer), "count": 1}
        body: dict[str, object] = {"transactionId": request.key, "packageInfoList": [line]}
        if (price := _checked_price(request.offer, notes)) is not None:
            line["price"] = body["amount"] = price
        receipt = wire.payload(wire.Receipt, await self.http.call(endpoints.ORDER, json=body))
        return Accepted(receipt.order_no, poll_after=self.settings.poll_seconds)

    async def poll(self, request: Purchase, trail: Trail) -> Outcome[Delivery]:
        if trail.reference is None:
            return await self.recover(request, trail)
        rows = await self.fleet.of_order(trail.reference)
        if len(rows) > 1:
            return NeedsReview("the order holds more than the one eSIM that was asked for")
        return self._outcome(request, trail, trail.reference, rows[0] if rows else None)

    async def recover(self, request: Purchase, trail: Trail) -> Outcome[Delivery]:
        """A repeated key is the same order, and buys if the first attempt never landed."""
        try:
            return await self.send(request, trail.notes)
        except (Duplicate, Rejected) as error:
            # A refusal may be about a price or a balance that has changed since the first attempt.
            if row := await self.fleet.with_key(request.key, trail.sent_at):
                return self._outcome(request, trail, row.order_no, row)
            if isinstance(error, Duplicate):
                raise
            self._wait_to_see(trail)
            return Failed(error.reason, f"no order has its key, and a repeat was {error}")

    def _outcome(
        self, request: Purchase, trail: Trail, order_no: str, row: wire.Row | None
    ) -> Outcome[Delivery]:
        if row and row.esim_status == translate.CANCELLED:
            return Failed(Reason.FAILED, "the eSIM was cancelled before it was handed over")
        if row and translate.has_ended(row):
            return NeedsReview("the eSIM was revoked, with no refund, before it was handed over")
        if row and (profile := translate.profile(row)):
            cost = _proven_cost(request.offer, trail.notes)
            return Done(Delivery(reference=order_no, cost=cost, profile=profile))
        if trail.reference and clock.seconds_since(trail.sent_at) > _ESCALATE_SECONDS:
            return NeedsReview("it is paid for, and has no eSIM after ten minutes: do not reorder")
        return Accepted(order_no, poll_after=self.settings.poll_seconds)


class ToppingUp(_Ordering):
    """Nothing promises that a key stops a repeat, so recovery compares the eSIM's totals."""

    recovery_window = timedelta(hours=6)

    async def prepare(self, request: TopUp) -> Notes:
        price = await self._agreed_price(request.offer, type="TOPUP", iccid=request.esim.iccid)
        volume, days, packages = _totals(await self.fleet.row(request.esim.handle))
        return {**price, "volume": str(volume), "days": str(days), "packages": str(packages)}

    async def send(self, request: TopUp, notes: Notes) -> Outcome[Delivery]:
        named = {"esimTranNo": request.esim.handle, "transactionId": request.key}
        body = {**_package(request.offer), **named}
        if (price := _checked_price(request.offer, notes)) is not None:
            body["amount"] = price
        try:
            await self.http.call(endpoints.TOP_UP, json=body)
        except Duplicate:
            return NeedsReview("the provider has taken this top-up's key, but it did not show")
        return _topped_up(request, notes)

    async def poll(self, request: TopUp, trail: Trail) -> Outcome[Delivery]:
        return await self.recover(request, trail)

    async def recover(self, request: TopUp, trail: Trail) -> Outcome[Delivery]:
        now, offer = _totals(await self.fleet.row(request.esim.handle)), request.offer
        before = (int(trail.notes[name]) for name in ("volume", "days", "packages"))
        volume, days, packages = (new - old for new, old in zip(now, before, strict=True))
        if not (volume or days or packages):
            self._wait_to_see(trail)
            return NeverLanded()
        # What a day pass adds to the total volume is not documented.
        fits = volume == offer.data_bytes or offer.day_pass_of
        if fits and days == offer.validity_days and packages <= 1:
            return _topped_up(request, trail.notes)
        return NeedsReview("the eSIM has changed, but not by this top-up's data and days")


def _package(offer: Offer) -> dict[str, object]:
    if offer.day_pass_of:
        return {"packageCode": offer.day_pass_of, "periodNum": offer.validity_days}
    return {"packageCode": offer.code}


def _checked_price(offer: Offer, notes: Notes) -> int | None:
    """None for a day pass, since how its discount is rounded is not known."""
    return None if offer.day_pass_of else int(notes.get(RAW_PRICE) or offer.traits[RAW_PRICE])


def _proven_cost(offer: Offer, notes: Notes) -> Money | None:
    price = _checked_price(offer, notes)
    return None if price is None else cost_of(price)


def _topped_up(request: TopUp, notes: Notes) -> Done[Delivery]:
    """Our key is the reference, because recovery cannot learn the provider's own."""
    return Done(Delivery(reference=request.key, cost=_proven_cost(request.offer, notes)))


def _totals(row: wire.Row) -> tuple[int, int, int]:
    if row.total_volume is None or row.total_duration is None:
        raise OutcomeUnknown("the eSIM's totals are not told")
    return row.total_volume, row.total_duration, len(row.package_list or ())
