"""Walks the usage records (CDRs), by id where the server allows it and else by page number."""

from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from app.providers.errors import Garbled, Reason, Rejected
from app.providers.http import ProviderHttp
from app.providers.nxtl import endpoints
from app.providers.nxtl.wire import Cdr, CdrPage
from app.providers.wire import parse

PAGE_SIZE = 500
_MAX_PAGES = 2_000


@dataclass(frozen=True, slots=True)
class Batch:
    """Rows that no earlier batch of the walk held, among them any that cannot be read."""

    rows: list[Any]
    # Set where more follow and every record up to this id has come, so a walk can resume there.
    resume_after: int | None = None
    total: int | None = None  # how many rows the server says that the walk has


async def walk(http: ProviderHttp, after: int, **filters: str) -> AsyncGenerator[Batch, None]:
    """Every record with an id above `after`."""
    for _ in range(_MAX_PAGES):
        page = await _page(http, after, 1, filters)
        if "next_cursor" not in page.model_fields_set:
            async for batch in _by_number(http, page, after, filters):
                yield batch
            return
        if page.next_cursor is not None and page.next_cursor <= after:
            raise Garbled("the cursor of the usage records does not advance")
        yield Batch(_unseen(page, after, set()), page.next_cursor, page.total)
        if page.next_cursor is None:
            return
        after = page.next_cursor
    raise Garbled(f"more than {_MAX_PAGES} pages of usage records")


async def _by_number(
    http: ProviderHttp, page: CdrPage, after: int, filters: dict[str, str]
) -> AsyncIterator[Batch]:
    """A new charge pushes older rows onto later pages. So rows may come twice, but none is lost."""
    seen: set[int] = set()
    for number in range(1, _MAX_PAGES + 1):
        ids = [each for each in map(_id, page.cdrs) if each is not None]
        repeated = seen.issuperset(ids)
        if repeated and ids and (page.pages or (page.total or 0) > len(seen)):
            raise Garbled("the pages of usage records do not advance")
        yield Batch(_unseen(page, after, seen), total=page.total)
        seen.update(ids)
        caught_up = bool(ids) and ids[0] > ids[-1] and ids[-1] <= after
        if page.pages is not None:
            last = number >= page.pages or not page.cdrs
        else:  # a short page proves nothing, as the server may have a smaller size than we ask
            last = repeated or (page.total is not None and len(seen) >= page.total)
        if last or caught_up:
            return
        try:
            page = await _page(http, after, number + 1, filters)
        except Rejected as refusal:
            if refusal.reason is Reason.NOT_FOUND and page.pages is None:
                return
            raise
    raise Garbled(f"more than {_MAX_PAGES} pages of usage records")


async def _page(http: ProviderHttp, after: int, number: int, filters: dict[str, str]) -> CdrPage:
    # Without `accounting`, every row's bytes are zero.
    paging = {"accounting": 1, "after_id": after, "page": number, "per_page": PAGE_SIZE}
    return parse(CdrPage, (await http.call(endpoints.CDRS, params={**paging, **filters})).body)


def _unseen(page: CdrPage, after: int, seen: set[int]) -> list[Any]:
    rows, here = [], set()
    for row in page.cdrs:
        number = _id(row)
        if number is None or (number > after and number not in seen and number not in here):
            rows.append(row)
            here.add(number)
    return rows


def _id(row: Any) -> int | None:
    if isinstance(row, dict) and type(row.get("id")) is int:
        return int(row["id"])
    with suppress(Garbled):
        return parse(Cdr, row).id
    return None
