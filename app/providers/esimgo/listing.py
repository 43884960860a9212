"""The account's eSIMs and sales, in pages that any process can resume."""

import re
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from app.providers.errors import Garbled, Reason, Rejected
from app.providers.esimgo import endpoints, translate, wire
from app.providers.esimgo.client import MAX_PAGES, PAGE_SIZE, Client, timestamp
from app.providers.values import OrderKind, Page, Profile, Sale, SaleState
from app.providers.wire import parse_each

_ESIMS_CURSOR = re.compile(r"([1-9][0-9]{0,5}) (\w+)")
_SALES_CURSOR = re.compile(r"([1-9][0-9]{0,5}) (up|down) ([0-9T:.-]{23}Z)")


async def profiles(client: Client, cursor: str | None) -> Page[Profile]:
    """The cursor is the page's number and the ICCID that ended the page before."""
    number, last = _parts(_ESIMS_CURSOR, cursor or "1 none")
    query = {"page": number, "perPage": PAGE_SIZE, "orderBy": "iccid", "direction": "asc"}
    rows = wire.entries(await client.call(endpoints.ESIMS, params=query), "esims")
    if not rows:
        return Page([])
    esims = parse_each(wire.ListedEsim, rows, lambda esim: esim)
    ending = translate.ref(esims[-1].iccid).handle if esims else "none"
    if ending == last or int(number) > MAX_PAGES:
        raise Garbled("the list of eSIMs does not advance")
    listed = [translate.listed_profile(esim) for esim in esims if not esim.physical]
    return Page(listed, f"{int(number) + 1} {ending}")


async def sales(client: Client, cursor: str | None) -> Page[Sale]:
    """Oldest first, since only that an eSIM was ordered before makes an order a top-up.

    The provider lists the newest first, so the walk starts at its last page. It stops at the order
    that was newest when it began, so that no later one moves the pages.
    """
    if cursor is None:
        first = await _orders(client, 1, None)
        if not first:
            return Page([])
        dates = [order.created for order in _read(first)]
        if not dates:
            raise Garbled("no order of the first page can be read")
        if dates[0] < dates[-1]:
            return Page(list(_sales(first)), f"2 up {timestamp(dates[0].replace(year=2999))}")
        until = timestamp(max(dates) + timedelta(milliseconds=1))
        last = await _last_page(client, until)
        if last == 1:
            return Page(list(_sales(first)))
        cursor = f"{last} down {until}"
    number, direction, until = _parts(_SALES_CURSOR, cursor)
    rows = await _orders(client, int(number), until)
    following = int(number) - 1 if direction == "down" else int(number) + 1 if rows else 0
    return Page(list(_sales(rows)), f"{following} {direction} {until}" if following else None)


async def _last_page(client: Client, until: str) -> int:
    full, empty = 1, 2
    while await _orders(client, empty, until):
        full, empty = empty, empty * 2
    while empty - full > 1:
        middle = (full + empty) // 2
        full, empty = (middle, empty) if await _orders(client, middle, until) else (full, middle)
    return full


async def _orders(client: Client, number: int, until: str | None) -> list[Any]:
    if number > MAX_PAGES:
        raise Garbled("the list of orders does not end")
    query = {"page": number, "limit": PAGE_SIZE, "includeIccids": "true"}
    bound = {"createdAt": f"lte:{until}"} if until else {}
    return wire.entries(await client.call(endpoints.ORDERS, params=query | bound), "orders")


def _read(rows: list[Any]) -> list[wire.ListedOrder]:
    return parse_each(wire.ListedOrder, rows, lambda order: order)


def _sales(rows: list[Any]) -> Iterator[Sale]:
    """One for each eSIM of an order. The first top-up in a page may pass for a purchase, which
    the import corrects from the earlier pages."""
    bought: set[str | None] = set()
    for order in sorted(_read(rows), key=lambda order: order.created):
        if order.assigned is False:  # into inventory, and on no eSIM
            continue
        units = [(line, iccid) for line in order.bundles for iccid in line.issued or (None,)]
        for place, (line, iccid) in enumerate(units):
            amount = (
                order.total if len(units) == len(order.lines or ()) == 1 else line.price_per_unit
            )
            delivered = iccid and translate.is_completed(order)
            yield Sale(
                reference=order.order_reference + (f"-{place}" if place else ""),
                kind=OrderKind.TOP_UP if iccid and iccid in bought else OrderKind.PURCHASE,
                state=SaleState.DELIVERED if delivered else SaleState.PENDING,
                iccid=iccid,
                offer_code=line.item,
                cost=translate.cost(amount, order.currency),
                hides_refund=True,
                created_at=order.created,
            )
            bought.add(iccid)


def _parts(shape: re.Pattern[str], cursor: str) -> tuple[str, ...]:
    if found := shape.fullmatch(cursor):
        return found.groups()
    raise Rejected(Reason.INVALID_REQUEST, "not a cursor of this list")
