"""The sold eSIMs and their packages, in pages that any process can resume."""

import structlog
from pydantic import BaseModel, ValidationError

from app.providers.errors import Reason, Rejected
from app.providers.esimtech import translate
from app.providers.esimtech.client import Client
from app.providers.esimtech.roster import WHOLE_ACCOUNT, Roster
from app.providers.esimtech.wire import Subscriber
from app.providers.values import Page, Profile, Sale

log = structlog.get_logger()

_ESIMS_PER_PAGE_OF_SALES = 25  # each costs a call
_MAX_CALLS = 100_000  # a list that keeps splitting


class Cursor(BaseModel):
    pending: list[str] = [WHOLE_ACCOUNT]  # the prefixes still to list
    after: int = -1  # the last subscriber done under the first of them
    missing: int = 0  # how many the account says it has, less those listed so far
    calls: int = 0


class Listing:
    def __init__(self, client: Client, roster: Roster) -> None:
        self._client = client
        self._roster = roster

    async def profiles(self, cursor: str | None) -> Page[Profile]:
        page = await self._sold(cursor, limit=None)
        return Page([translate.profile(each) for each in page.items], page.cursor)

    async def sales(self, cursor: str | None) -> Page[Sale]:
        page = await self._sold(cursor, limit=_ESIMS_PER_PAGE_OF_SALES)
        sales = []
        for esim in map(translate.ref, page.items):
            sales += translate.sales(esim, await self._client.packages(esim))
        return Page(sales, page.cursor)

    async def _sold(self, cursor: str | None, limit: int | None) -> Page[Subscriber]:
        """One call's worth, which is nothing when that call only shows how to split the list."""
        at = _parse(cursor)
        prefix, *rest = at.pending
        block = await self._roster.block(prefix)
        at.calls += 1
        if prefix == WHOLE_ACCOUNT:
            at.missing = block.found
        if block.parts:
            at.pending, at.after = [*block.parts, *rest], -1
            return Page([], at.model_dump_json())
        sold = sorted(
            (each for each in block.subscribers if translate.is_sold(each) and each.id > at.after),
            key=lambda each: each.id,
        )
        if limit and len(sold) > limit:
            at.after = sold[limit - 1].id
            return Page(sold[:limit], at.model_dump_json())
        at.pending, at.after, at.missing = rest, -1, at.missing - block.listed
        if not rest and at.missing > 0:
            log.warning("provider.list_incomplete", missing=at.missing, remedy="set iccid_prefixes")
        return Page(sold, at.model_dump_json() if rest else None)


def _parse(cursor: str | None) -> Cursor:
    try:
        at = Cursor.model_validate_json(cursor or "{}")
    except ValidationError:
        at = None
    if at is None or not at.pending:
        raise Rejected(Reason.INVALID_REQUEST, "not a cursor of this list")
    if at.calls >= _MAX_CALLS:
        raise Rejected(Reason.FAILED, "the list of subscribers does not end")
    return at
