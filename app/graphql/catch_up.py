"""Which eSIMs a subscription sends at its start, and again when notices have been lost.

While Redis is down that happens every few seconds, so older eSIMs are sent only if they changed.
"""

from collections.abc import AsyncIterator, Sequence
from datetime import datetime, timedelta
from typing import Protocol, TypeVar

import sqlalchemy as sa
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from app.core import clock
from app.esims.tables import Esim
from app.events.tables import Event
from app.infra.database import Queries
from app.infra.paging import MAX_PAGE, Window, every_row, newest
from app.usage.tables import LastReading

R_co = TypeVar("R_co", covariant=True)

# Longer than a transaction lasts, or than machines' clocks differ.
_OVERLAP = timedelta(seconds=30)


class CatchUp(Protocol[R_co]):
    def noticed(self, esim_ids: Sequence[str], /) -> None: ...
    def __call__(self) -> AsyncIterator[R_co]: ...


class SubscriberCatchUp:
    def __init__(self, db: Queries, rows: SelectOfScalar[Esim]) -> None:
        self._db = db
        self._rows = rows
        self._sent: dict[str, int] = {}

    def noticed(self, esim_ids: Sequence[str]) -> None:
        """These were sent in another state, from which they may change back."""
        for esim_id in esim_ids:
            self._sent.pop(esim_id, None)

    async def __call__(self) -> AsyncIterator[Esim]:
        first_page = await newest(self._db, self._rows, Window(MAX_PAGE))
        for esim in first_page.items:
            yield esim
        if not first_page.has_more:
            return
        older = self._rows.where(col(Esim.id) < first_page.items[-1].id)
        readings = select(LastReading.esim_id, LastReading.fetched_at).where(
            col(LastReading.esim_id).in_(older.with_only_columns(col(Esim.id)))
        )
        read_at = {row[0]: row[1] for row in await self._db.execute(readings)}
        async for esim in every_row(self._db, older):
            state = hash(repr((esim.to_row(), read_at.get(esim.id))))
            if self._sent.get(esim.id) != state:
                self._sent[esim.id] = state
                yield esim


class FleetCatchUp:
    """The whole fleet is too much to compare, so events and readings tell what has changed."""

    def __init__(self, db: Queries) -> None:
        self._db = db
        self._caught_up_at: datetime | None = None

    def noticed(self, esim_ids: Sequence[str]) -> None:
        """Notices still came a short while ago, or their loss would have been told by now."""
        if self._caught_up_at:
            self._caught_up_at = max(self._caught_up_at, clock.now() - _OVERLAP)

    async def __call__(self) -> AsyncIterator[Esim]:
        since, self._caught_up_at = self._caught_up_at, clock.now()
        first_page = await newest(self._db, select(Esim), Window(MAX_PAGE))
        for esim in first_page.items:
            yield esim
        if since is None or not first_page.has_more:
            return
        changed = sa.union(
            select(Event.subject_id).where(col(Event.created_at) > since - _OVERLAP),
            select(LastReading.esim_id).where(col(LastReading.fetched_at) > since - _OVERLAP),
        )
        older = col(Esim.id) < first_page.items[-1].id
        async for esim in every_row(self._db, select(Esim).where(older, col(Esim.id).in_(changed))):
            yield esim
