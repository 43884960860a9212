"""Sends an order with the price that we expect, and follows that price down but never up."""

import re
from collections.abc import AsyncIterator, Callable
from functools import partial
from typing import Any

from app.core.countries import country_name
from app.core.money import Money
from app.providers.errors import Reason, Rejected
from app.providers.esimfly import catalog, endpoints, wire
from app.providers.esimfly.paging import every_page
from app.providers.http import ProviderHttp
from app.providers.operations import Purchase, TopUp
from app.providers.values import Offer
from app.providers.wire import parse, parse_each

# A name begins with its destination, as in "Japan 1 GB 7 Days" or "Japan Unlimited 7 Days".
_AFTER_DESTINATION = re.compile(r"[0-9(]|\bunlimited\b", re.IGNORECASE)


async def place_order(http: ProviderHttp, request: Purchase | TopUp) -> wire.Receipt:
    """`price` is refused unless it is exactly today's, so a cut fails an order as a rise does."""
    body: dict[str, object] = {"packageCode": request.offer.code, "idempotency_key": request.key}
    if isinstance(request, TopUp):
        endpoint, body["iccid"] = endpoints.TOP_UP, request.esim.iccid
    else:
        # Never more than one: a lookup shows one eSIM, and a refund cancels the whole order.
        endpoint, body["quantity"] = endpoints.ORDER, 1

    async def send(price: Money | None) -> wire.Receipt:
        guard = {"price": float(price.amount)} if price else {}
        return parse(wire.Receipt, (await http.call(endpoint, json=body | guard)).body)

    expected = request.offer.cost
    # Other currencies follow a daily rate, where a price would refuse nearly every order.
    if expected is None or expected.currency != "USD":
        return await send(None)
    try:
        return await send(expected)
    except Rejected as refusal:
        if refusal.reason is not Reason.PRICE_CHANGED:
            raise
        today = await _cost_today(http, request)
        if today is None or today.currency != expected.currency or expected <= today:
            raise
    return await send(today)


async def _cost_today(http: ProviderHttp, request: Purchase | TopUp) -> Money | None:
    for pages in _lists_that_may_hold(http, request):
        async for entries in pages():
            for offer in parse_each(wire.Package, entries, catalog.top_up_offer):
                if offer.code == request.offer.code:
                    return offer.cost
    return None


def _lists_that_may_hold(
    http: ProviderHttp, request: Purchase | TopUp
) -> list[Callable[[], AsyncIterator[list[Any]]]]:
    if isinstance(request, TopUp):
        return [partial(every_page, http, endpoints.TOP_UP_PACKAGES, iccid=request.esim.iccid)]
    return [
        partial(every_page, http, endpoints.PACKAGES, search=destination)
        for destination in _destinations(request.offer)
    ]


def _destinations(offer: Offer) -> list[str]:
    """The catalogue is searched by destination, in the provider's spelling, and never by code."""
    named = _AFTER_DESTINATION.split(offer.name)[0].strip(" -:")
    countries = map(country_name, (offer.home_countries or offer.countries)[:1])
    return [each for each in dict.fromkeys([offer.region, named, *countries]) if each]
