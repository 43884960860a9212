"""The account's eSIMs, read by whichever of two routes takes fewer calls."""

import asyncio
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress

from app.core.iccid import normalize_iccid
from app.providers.errors import Garbled, ProviderError, Reason, Rejected
from app.providers.esimfly import endpoints, translate, wire
from app.providers.esimfly.paging import cursor_after, fetch_page, page_at
from app.providers.fanout import read_each
from app.providers.http import ProviderHttp
from app.providers.values import EsimRef, EsimStatus, Page, Profile, Reading
from app.providers.wire import parse, parse_each, reading

# Up to this many are queried one by one, rather than spend a round trip on sizing the fleet.
FEW = 5
_PAGE_COUNT_SECONDS = 900


class Fleet:
    def __init__(self, http: ProviderHttp) -> None:
        self._http = http
        self._pages = 0
        self._pages_known_until = 0.0

    async def page(self, cursor: str | None) -> Page[Profile]:
        return await self._page(page_at(cursor))

    async def describe(self, iccid: str) -> Profile:
        listed = await self._search(normalize_iccid(iccid))
        with reading("eSIM"):
            if listed and (profile := translate.listed_profile(listed)):
                return profile
        raise Rejected(Reason.NOT_FOUND, "the account lists no such eSIM")

    async def read(self, esims: Sequence[EsimRef]) -> dict[str, Reading | ProviderError]:
        found: dict[str, Reading | ProviderError] = {}
        missing = {esim.handle: esim for esim in esims}
        fetched = 0
        while pages := self._pages_worth_fetching(len(missing), fetched):
            readings, failure = await self._read_pages(pages)
            found |= readings
            missing = {handle: esim for handle, esim in missing.items() if handle not in found}
            if failure:
                return found | dict.fromkeys(missing, failure)
            fetched = pages[-1]
        # A purchase can push an eSIM between two pages as they are read, so a few strays get a
        # query each. Many strays belong to another account, and would only drain the budget.
        if fetched and fetched >= self._pages and len(missing) > FEW:
            unlisted = Rejected(Reason.NOT_FOUND, "the account lists no usage for this eSIM")
            return found | dict.fromkeys(missing, unlisted)
        read = self._query if fetched >= self._pages > 0 else self._read_one
        return found | await read_each(list(missing.values()), read)

    def _pages_worth_fetching(self, wanted: int, fetched: int) -> range:
        """The pages after those fetched, if they are fewer than the eSIMs still wanted."""
        if time.monotonic() < self._pages_known_until:
            pages = range(fetched + 1, self._pages + 1)
            return pages if len(pages) < wanted else range(0)
        return range(1, 2) if wanted > FEW else range(0)

    async def _read_pages(
        self, numbers: Iterable[int]
    ) -> tuple[dict[str, Reading], ProviderError | None]:
        """The readings on these pages, and why a page is missing, if one is."""
        readings: dict[str, Reading] = {}
        failure = None
        for page in await asyncio.gather(*map(self._page, numbers), return_exceptions=True):
            if isinstance(page, ProviderError):
                failure = page
            elif isinstance(page, BaseException):
                raise page
            else:
                readings |= {each.ref.handle: each.reading for each in page.items if each.reading}
        return readings, failure

    async def _page(self, number: int) -> Page[Profile]:
        listing = await fetch_page(self._http, endpoints.ESIMS, number)
        self._pages = max(listing.pages, 1)
        self._pages_known_until = time.monotonic() + _PAGE_COUNT_SECONDS
        profiles = parse_each(wire.ListedEsim, listing.entries, translate.listed_profile)
        return Page(profiles, cursor_after(number, listing))

    async def _search(self, handle: str) -> wire.ListedEsim | None:
        listing = await fetch_page(self._http, endpoints.ESIMS, 1, search=handle)
        # The search also matches longer ICCIDs and package names.
        listed = (parse(wire.ListedEsim, entry) for entry in listing.entries)
        return next((each for each in listed if normalize_iccid(each.iccid or "") == handle), None)

    async def _read_one(self, esim: EsimRef) -> Reading:
        """Usage always comes from the query, as the list may lag. Only the list tells whether an
        eSIM is installed, which decides its refund, so that is asked while it is unused."""
        usage = await self._query(esim)
        if usage.status is EsimStatus.READY:
            with suppress(ProviderError):
                if listed := await self._search(esim.handle):
                    return translate.with_installation(usage, listed)
        return usage

    async def _query(self, esim: EsimRef) -> Reading:
        reply = await self._http.call(endpoints.USAGE, params={"iccid": esim.iccid})
        usage = wire.payload(wire.Usage, reply)
        if usage.iccid and normalize_iccid(usage.iccid) != esim.handle:
            raise Garbled("the reply is about another eSIM")
        with reading("usage"):
            return translate.reading(usage.status, usage.data, usage.validity)
