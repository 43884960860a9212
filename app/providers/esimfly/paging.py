"""Numbered pages, which all four lists use."""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

from app.providers.errors import Garbled, Reason, Rejected
from app.providers.esimfly.wire import Listing, payload
from app.providers.http import Endpoint, ProviderHttp

PAGE_SIZE = 100
MAX_PAGES = 10_000
# The real catalogue has about 70.
MAX_PAGES_AT_A_SITTING = 500


async def fetch_page(http: ProviderHttp, endpoint: Endpoint, number: int, **query: str) -> Listing:
    reply = await http.call(endpoint, params={**query, "page": number, "limit": PAGE_SIZE})
    listing = payload(Listing, reply)
    if listing.pages > MAX_PAGES or (not listing.entries and number < listing.pages):
        raise Garbled(f"page {number} of {endpoint.name} does not fit its page count")
    return listing


async def every_page(
    http: ProviderHttp, endpoint: Endpoint, *, pause: float = 0, **query: str
) -> AsyncIterator[list[Any]]:
    """The entries of each page in turn, with `pause` seconds between calls."""
    for number in range(1, MAX_PAGES_AT_A_SITTING + 1):
        listing = await fetch_page(http, endpoint, number, **query)
        yield listing.entries
        if number >= listing.pages:
            return
        await asyncio.sleep(pause)
    raise Garbled(f"{endpoint.name} does not end within {MAX_PAGES_AT_A_SITTING} pages")


def page_at(cursor: str | None) -> int:
    if cursor is None:
        return 1
    if not (cursor.isdecimal() and len(cursor) <= len(str(MAX_PAGES)) and int(cursor)):
        raise Rejected(Reason.INVALID_REQUEST, "the cursor is not a page number")
    return int(cursor)


def cursor_after(number: int, listing: Listing) -> str | None:
    return str(number + 1) if number < listing.pages else None
