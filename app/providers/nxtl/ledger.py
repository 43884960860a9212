"""The account's usage records (CDRs), which are the only source of both bytes and charges.

They are always walked by id. Page numbers count from the newest row, so they shift with each new
charge.
"""

import math
import time
from collections.abc import Collection, Mapping
from datetime import datetime

from app.providers.errors import Garbled, ProviderError
from app.providers.fanout import attempt_each
from app.providers.http import ProviderHttp
from app.providers.nxtl import endpoints
from app.providers.nxtl.translate import charge_in_cdr
from app.providers.nxtl.wire import TIME_FORMAT, Cdr, CdrPage
from app.providers.values import Charge, Page
from app.providers.wire import parse, parse_each

_PAGE_SIZE = 500
_MAX_PAGES = 50
_LENGTH_MEMO_SECONDS = 300
_TOO_MANY = f"more than {_MAX_PAGES} pages of usage records"


class Ledger:
    def __init__(self, http: ProviderHttp) -> None:
        self._http = http
        self._account_pages = 1
        self._measured_at = -math.inf

    async def charges_after(self, cursor: str | None) -> Page[Charge]:
        after = int(cursor or 0)
        page = await self._page(after)
        cdrs = parse_each(Cdr, page.cdrs, lambda cdr: cdr if cdr.id > after else None)
        cdrs.sort(key=lambda cdr: cdr.id)
        return Page(parse_each(Cdr, cdrs, charge_in_cdr), str(cdrs[-1].id) if cdrs else cursor)

    async def of_esim(self, iccid: str, since: datetime | None = None) -> list[Cdr]:
        filters = {"iccid": iccid} | ({"since": since.strftime(TIME_FORMAT)} if since else {})
        cdrs = await self._walk(await self._page(0, **filters), **filters)
        return [cdr for cdr in cdrs if cdr.iccid in (iccid, None)]

    async def of_each(self, iccids: Collection[str]) -> Mapping[str, list[Cdr] | ProviderError]:
        """By whichever way takes fewer calls."""
        if self._expected_pages() < len(iccids):
            try:
                if (found := await self._of_account(iccids)) is not None:
                    return found
            except ProviderError as error:
                return dict.fromkeys(iccids, error)
        return await attempt_each({iccid: self.of_esim(iccid) for iccid in iccids})

    def _expected_pages(self) -> float:
        if time.monotonic() - self._measured_at > _LENGTH_MEMO_SECONDS:
            return 1
        return self._account_pages if self._account_pages <= _MAX_PAGES else math.inf

    async def _of_account(self, iccids: Collection[str]) -> dict[str, list[Cdr]] | None:
        """None if the first page shows that the rest is longer than asking for each eSIM."""
        first = await self._page(0)
        self._account_pages = _pages_in_all(first)
        self._measured_at = time.monotonic()
        if self._expected_pages() - 1 > len(iccids):
            return None
        found: dict[str, list[Cdr]] = {iccid: [] for iccid in iccids}
        for cdr in await self._walk(first):
            if cdr.iccid in found:
                found[cdr.iccid].append(cdr)
        return found

    async def _walk(self, page: CdrPage, **filters: str) -> list[Cdr]:
        """This page and all after it. No row may be skipped, since the rows are summed."""
        cdrs: dict[int, Cdr] = {}
        after = 0
        if (page.total or 0) > _MAX_PAGES * _PAGE_SIZE:
            raise Garbled(_TOO_MANY)
        for _ in range(_MAX_PAGES):
            cdrs |= {cdr.id: cdr for cdr in (parse(Cdr, row) for row in page.cdrs)}
            if page.next_cursor is None:
                return list(cdrs.values())
            if page.next_cursor <= after:
                raise Garbled("the cursor of the usage records does not advance")
            after = page.next_cursor
            page = await self._page(after, **filters)
        raise Garbled(_TOO_MANY)

    async def _page(self, after: int, **filters: str) -> CdrPage:
        # Without `accounting`, every row's bytes are zero.
        paging = {"accounting": 1, "after_id": after, "page": 1, "per_page": _PAGE_SIZE}
        reply = await self._http.call(endpoints.CDRS, params={**paging, **filters})
        page = parse(CdrPage, reply.body)
        if "next_cursor" not in page.model_fields_set and (page.pages or 1) > 1:
            raise Garbled("the usage records came by page number, not after the id asked for")
        return page


def _pages_in_all(first: CdrPage) -> int:
    if first.next_cursor is None:
        return 1
    if first.total is None:
        return _MAX_PAGES + 1
    return math.ceil(first.total / max(len(first.cdrs), 1))
