"""The eSIM query, which stands in for an order lookup, a usage read and both lists."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import count
from math import ceil

from app.core import clock
from app.core.iccid import normalize_iccid
from app.providers.errors import Garbled, InFlight, ProviderError, Reason, Rejected
from app.providers.esimaccess import endpoints, translate, wire
from app.providers.esimaccess.errors import is_allocating
from app.providers.fanout import read_each
from app.providers.http import ProviderHttp
from app.providers.values import EsimRef, Page, Profile, Reading, Sale
from app.providers.wire import parse, parse_each

FEW = 4  # as many as one second's share of the budget reads singly
_PAGE_SIZE = 500
_LOOKUP_SIZE = 50
_LAST_PAGE = 10_000
_CLOCK_SKEW = timedelta(minutes=10)


@dataclass(frozen=True, slots=True)
class _Listing:
    entries: Sequence[object]
    pages: int | None  # None if the reply does not count them
    is_last: bool

    def rows(self) -> list[wire.Row]:
        return parse_each(wire.Row, self.entries, lambda row: row)


class Fleet:
    def __init__(self, http: ProviderHttp) -> None:
        self._http = http

    async def of_order(self, order_no: str) -> list[wire.Row]:
        """Empty while the order's eSIM is being allocated."""
        return [row for row in await self._look_up(orderNo=order_no) if row.order_no == order_no]

    async def row(self, handle: str) -> wire.Row:
        for row in await self._look_up(esimTranNo=handle):
            if row.esim_tran_no == handle:
                return row
        raise Rejected(Reason.NOT_FOUND, "no eSIM has this esimTranNo")

    async def with_key(self, key: str, sent_at: datetime) -> wire.Row | None:
        """`transactionId` is no filter, so the orders since that time are searched for it."""
        start, end = sent_at - _CLOCK_SKEW, clock.now() + _CLOCK_SKEW
        window = {"startTime": _minute(start), "endTime": _minute(end)}
        for number in count(1):
            listing = await self._page(number, **window)
            for entry in listing.entries:
                if isinstance(entry, dict) and entry.get("transactionId") == key:
                    return parse(wire.Row, entry)
            if listing.is_last:
                break
        return None

    async def describe(self, iccid: str, handle: str | None) -> Profile:
        if handle:
            rows = [await self.row(handle)]
        else:  # an ICCID is reused, so it may name an ended eSIM and a live one
            wanted, found = normalize_iccid(iccid), await self._look_up(iccid=iccid)
            rows = [row for row in found if normalize_iccid(row.iccid or "") == wanted]
        for row in sorted(rows, key=translate.has_ended):
            if profile := translate.profile(row):
                return profile
        raise Rejected(Reason.NOT_FOUND, "no such eSIM has been issued")

    async def read(self, esims: Sequence[EsimRef]) -> Mapping[str, Reading | ProviderError]:
        """By the account's pages for as long as that takes fewer calls than one each."""
        found: dict[str, Reading] = {}
        missing = list(esims)
        for number in count(1) if len(esims) > FEW else ():
            try:
                listing = await self._page(number)
                rows = filter(translate.is_issued, listing.rows())
            except ProviderError as error:
                return {**{esim.handle: error for esim in missing}, **found}
            found |= {str(row.esim_tran_no): translate.reading(row) for row in rows}
            missing = [esim for esim in missing if esim.handle not in found]
            if listing.is_last or len(missing) <= (listing.pages or _LAST_PAGE) - number:
                break
        return {**found, **await read_each(missing, self._read_one)}

    async def profiles(self, cursor: str | None) -> Page[Profile]:
        number = _page_at(cursor)
        listing = await self._page(number)
        profiles = parse_each(wire.Row, listing.entries, translate.profile)
        return Page(profiles, None if listing.is_last else str(number + 1))

    async def sales(self, cursor: str | None) -> Page[Sale]:
        number = _page_at(cursor)
        listing = await self._page(number)
        rows = listing.rows()
        sizes = Counter(row.order_no for row in rows)
        # An order at the edge of this page may have more eSIMs on the next, or on the last.
        for row in (rows[:1] if number > 1 else []) + ([] if listing.is_last else rows[-1:]):
            if sizes[row.order_no] == 1:
                sizes[row.order_no] = len(await self.of_order(row.order_no))
        sales = [translate.sale(row, shares_order=sizes[row.order_no] > 1) for row in rows]
        return Page(sales, None if listing.is_last else str(number + 1))

    async def _read_one(self, esim: EsimRef) -> Reading:
        return translate.reading(await self.row(esim.handle))

    async def _look_up(self, **filters: str) -> list[wire.Row]:
        pager = {"pageNum": 1, "pageSize": _LOOKUP_SIZE}
        reply = await self._http.call(endpoints.QUERY, json={**filters, "pager": pager})
        if is_allocating(reply):
            if "orderNo" in filters:
                return []
            raise InFlight("the eSIM is still being allocated")
        return [parse(wire.Row, each) for each in wire.payload(wire.Rows, reply).esim_list]

    async def _page(self, number: int, **filters: str) -> _Listing:
        pager = {"pageNum": number, "pageSize": _PAGE_SIZE}
        reply = await self._http.call(endpoints.QUERY, json={**filters, "pager": pager})
        if is_allocating(reply):
            raise InFlight("an order in the list is still being allocated")
        listed = wire.payload(wire.Rows, reply)
        told = listed.pager or wire.Pager()
        size = told.page_size or _PAGE_SIZE
        pages = None if told.total is None else ceil(told.total / size)
        is_last = len(listed.esim_list) < size if pages is None else number >= pages
        if number >= _LAST_PAGE and not is_last:
            raise Garbled("the list of eSIMs does not end")
        return _Listing(listed.esim_list, pages, is_last or not listed.esim_list)


def _minute(moment: datetime) -> str:
    return moment.isoformat(timespec="minutes")


def _page_at(cursor: str | None) -> int:
    if cursor is not None and not (cursor.isdecimal() and 1 <= int(cursor[:9]) <= _LAST_PAGE):
        raise Rejected(Reason.INVALID_REQUEST, "not a cursor of this list")
    return int(cursor or 1)
