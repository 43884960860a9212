"""Charges and byte totals, whose only source is the account's usage records."""

import math
import time
from collections import defaultdict
from collections.abc import Collection, Mapping
from contextlib import aclosing
from dataclasses import dataclass, field
from datetime import datetime

from app.infra.cache import Cache
from app.infra.redis import SharedRedis
from app.providers.errors import ProviderError
from app.providers.fanout import attempt_each
from app.providers.http import ProviderHttp
from app.providers.nxtl.cdrs import Batch, walk
from app.providers.nxtl.translate import Totals, charge_in_cdr
from app.providers.nxtl.wire import TIME_FORMAT, Cdr
from app.providers.values import Charge, Page
from app.providers.wire import parse, parse_each

_MOST_ACCOUNT_PAGES = 50
_LENGTH_MEMO_SECONDS = 300
_SUBTOTAL_SECONDS = 7 * 86_400


@dataclass(frozen=True, slots=True)
class Subtotal:
    """Of one eSIM's records up to an id."""

    through: int = 0
    totals: Totals = field(default_factory=Totals)


class Ledger:
    def __init__(self, http: ProviderHttp, redis: SharedRedis | None) -> None:
        self._http = http
        self._subtotals = Cache("nxtl.subtotal", Subtotal, redis, _SUBTOTAL_SECONDS, size=10_000)
        self._account_pages = 1.0
        self._measured_at = -math.inf

    async def charges_after(self, cursor: str | None) -> Page[Charge]:
        """One page where the server goes by id. Numbered pages are newest first, so all come."""
        cdrs: list[Cdr] = []
        async with aclosing(walk(self._http, int(cursor or 0))) as batches:
            async for batch in batches:
                cdrs += parse_each(Cdr, batch.rows, lambda cdr: cdr)
                if batch.resume_after is not None and cdrs:
                    break
        cdrs.sort(key=lambda cdr: cdr.id)
        return Page(parse_each(Cdr, cdrs, charge_in_cdr), str(cdrs[-1].id) if cdrs else cursor)

    async def since(self, iccid: str, start: datetime) -> list[Cdr]:
        batches = walk(self._http, 0, iccid=iccid, since=start.strftime(TIME_FORMAT))
        return [cdr async for batch in batches for cdr in _of_esim(batch, iccid)]

    async def totals(self, iccids: Collection[str]) -> Mapping[str, Totals | ProviderError]:
        """By whichever way takes fewer calls."""
        if self._expected_pages() < len(iccids):
            try:
                if (found := await self._of_account(iccids)) is not None:
                    return found
            except ProviderError as error:
                return dict.fromkeys(iccids, error)
        known = await self._subtotals.get_many(list(iccids))
        return await attempt_each(
            {iccid: self._of_one(iccid, known.get(iccid, Subtotal())) for iccid in iccids}
        )

    async def _of_one(self, iccid: str, known: Subtotal) -> Totals:
        """Each full page is summed once. A history too long for the rate budget is thus read
        over several tries, and costs one call from then on."""
        totals = known.totals
        async for batch in walk(self._http, known.through, iccid=iccid):
            totals = totals.plus(_of_esim(batch, iccid))
            if batch.resume_after is not None:
                await self._subtotals.set_many({iccid: Subtotal(batch.resume_after, totals)})
        return totals

    def _expected_pages(self) -> float:
        if time.monotonic() - self._measured_at > _LENGTH_MEMO_SECONDS:
            return 1
        return self._account_pages if self._account_pages <= _MOST_ACCOUNT_PAGES else math.inf

    async def _of_account(self, iccids: Collection[str]) -> dict[str, Totals] | None:
        """None once the account's records show themselves longer than asking for each eSIM."""
        found: dict[str | None, Totals] = defaultdict(Totals)
        pages = 0
        async with aclosing(walk(self._http, 0)) as batches:
            async for batch in batches:
                pages += 1
                known = max(self._account_pages, pages) if pages > 1 else _pages_in_all(batch)
                self._account_pages, self._measured_at = known, time.monotonic()
                if self._expected_pages() - 1 > len(iccids):
                    return None
                for cdr in _every_row(batch):
                    found[cdr.iccid] = found[cdr.iccid].plus([cdr])
        return {iccid: found[iccid] for iccid in iccids}


def _every_row(batch: Batch) -> list[Cdr]:
    """None may be skipped, since the rows are summed."""
    return [parse(Cdr, row) for row in batch.rows]


def _of_esim(batch: Batch, iccid: str) -> list[Cdr]:
    return [cdr for cdr in _every_row(batch) if cdr.iccid in (iccid, None)]


def _pages_in_all(first: Batch) -> float:
    if first.total is None:
        return 1 if first.resume_after is None else math.inf
    return max(math.ceil(first.total / max(len(first.rows), 1)), 1)
