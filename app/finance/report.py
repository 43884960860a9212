"""Revenue, cost and margin: of a UTC month by any grouping, or of the last days."""

import re
from collections import defaultdict
from collections.abc import AsyncIterator
from dataclasses import dataclass
from datetime import UTC, date, datetime
from enum import auto
from typing import Any, Self

import sqlalchemy as sa

from app.core import clock
from app.core.errors import InvalidInput
from app.core.text import within
from app.core.words import Word
from app.finance.days import DAY, ByDay, days_from, sums_by_day
from app.finance.figures import Figures, Sums, summed
from app.finance.lines import Period, Select, booked_in
from app.infra.database import Database
from app.infra.paging import Slice
from app.subscribers.tables import Subscriber

MAX_DAYS = 366
_MONTH = re.compile(r"(2[0-9]{3})-(0?[1-9]|1[0-2])")


class Grouping(Word):
    """The two with too many groups to hold in memory."""

    PACKAGE = auto()
    SUBSCRIBER = auto()


@dataclass(frozen=True, slots=True)
class Month(Period):
    @classmethod
    def parse(cls, text: str) -> Self:
        if not (match := _MONTH.fullmatch(text.strip())):
            raise InvalidInput("month", "must be a year and month such as 2026-11")
        year, month = int(match[1]), int(match[2])
        following = datetime(year + month // 12, month % 12 + 1, 1, tzinfo=UTC)
        return cls(datetime(year, month, 1, tzinfo=UTC), following)

    def __str__(self) -> str:
        return f"{self.start:%Y-%m}"


async def daily_figures(
    db: Database, currency: str, days: int | None, until: date | None
) -> list[Figures]:
    """Oldest first, with a row of zeros for a day on which nothing was booked."""
    last = until or clock.now().date()
    if not 2000 <= last.year < 3000:
        raise InvalidInput("until", "must be a day from the years 2000 to 2999")
    first = last - (within(days, "days", 1, MAX_DAYS, 30) - 1) * DAY
    found = await sums_by_day(db, first, last)
    return [
        Figures.of(sum(found.get(day, {}).values(), Sums()), currency, str(day))
        for day in days_from(first, last)
    ]


class Report:
    def __init__(self, db: Database, currency: str, month: Month) -> None:
        self.currency = currency
        self.month = month
        self._db = db
        self._lines = booked_in([month])

    async def totals(self) -> Figures:
        parts = (sums for day in (await self._days()).values() for sums in day.values())
        return Figures.of(sum(parts, Sums()), self.currency, str(self.month))

    async def by_day(self) -> list[Figures]:
        return [
            Figures.of(sum(providers.values(), Sums()), self.currency, str(day))
            for day, providers in (await self._days()).items()
        ]

    async def by_provider(self) -> list[Figures]:
        totals: dict[str, Sums] = defaultdict(Sums)
        for providers in (await self._days()).values():
            for slug, sums in providers.items():
                totals[slug] += sums
        return [Figures.of(totals[slug], self.currency, slug) for slug in sorted(totals)]

    async def page(self, grouping: Grouping, size: int, after: str | None = None) -> Slice[Figures]:
        """In order of key."""
        groups = self._grouped(grouping)
        key = groups.selected_columns["key"]
        wanted = groups if after is None else groups.where(key > after)
        rows = await self._db.execute(wanted.order_by(key).limit(size + 1))
        return Slice.of([self._figures(row) for row in rows], size)

    async def largest(self, grouping: Grouping, size: int) -> Slice[Figures]:
        groups = self._grouped(grouping).order_by(sa.desc("revenue"), "key")
        rows = await self._db.execute(groups.limit(size + 1))
        return Slice.of([self._figures(row) for row in rows], size)

    async def every(self, grouping: Grouping) -> AsyncIterator[Figures]:
        async for row in self._db.stream(self._grouped(grouping).order_by("key")):
            yield self._figures(row)

    async def count(self, grouping: Grouping) -> int:
        key = self._lines.c[grouping.lower()]
        return int(await self._db.scalar(sa.select(sa.func.count(key.distinct()))))

    async def _days(self) -> ByDay:
        return await sums_by_day(self._db, self.month.start.date(), self.month.end.date() - DAY)

    def _grouped(self, grouping: Grouping) -> Select:
        line, person = self._lines.c, Subscriber.table().c
        key = line[grouping.lower()]
        name: Any = sa.func.max(line.package_name)
        provider: Any = sa.func.max(line.provider)
        if grouping is Grouping.SUBSCRIBER:
            known_as = sa.func.coalesce(person.name, person.external_id, person.email)
            name, provider = (
                sa.select(known_as).where(person.id == key).scalar_subquery(),
                sa.null(),
            )
        about = (key.label("key"), name.label("name"), provider.label("provider"))
        return sa.select(*about, *summed(self._lines)).group_by(key)

    def _figures(self, row: Any) -> Figures:
        return Figures.of(Sums.of(row), self.currency, row.key, row.name, row.provider)
