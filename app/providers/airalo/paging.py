"""Numbered pages, which the three lists use."""

from app.providers.airalo.wire import Links, Listing, Paging
from app.providers.errors import Garbled, Reason, Rejected
from app.providers.http import Endpoint, ProviderHttp
from app.providers.wire import parse

PAGE_SIZE = 100  # the most that the provider allows


async def fetch_page(
    http: ProviderHttp, endpoint: Endpoint, cursor: str | None, query: dict[str, str | int]
) -> tuple[Listing, str | None]:
    """The page, and the cursor of the next one."""
    if cursor and not (cursor.isascii() and cursor.isdecimal() and len(cursor) < 9):
        raise Rejected(Reason.INVALID_REQUEST, "the cursor is not a page number")
    number = int(cursor or 1)
    reply = await http.call(endpoint, params={"limit": PAGE_SIZE, "page": number, **query})
    listing = parse(Listing, reply.body)
    meta, links = listing.meta or Paging(), listing.links or Links()
    if meta.current_page not in (None, number):
        raise Garbled(f"{endpoint.name} did not answer with the page that was asked for")
    if meta.last_page is None and listing.links is None:
        raise Garbled(f"{endpoint.name} does not say whether more pages follow")
    more = bool(links.next) or number < (meta.last_page or 0)
    if more and not listing.data:
        raise Garbled(f"page {number} of {endpoint.name} is empty, yet more follow")
    return listing, str(number + 1) if more else None
