"""Sums by day and provider. Nothing is booked in the past, so a finished day is summed once."""

from collections import defaultdict
from collections.abc import AsyncIterator, Iterable, Mapping
from datetime import UTC, date, datetime, time, timedelta

import sqlalchemy as sa
from sqlmodel import col, select

from app.core import clock
from app.finance.figures import Sums, summed
from app.finance.lines import Period, booked_in
from app.finance.tables import ReportDay
from app.infra.database import Database

ByDay = dict[date, Mapping[str, Sums]]

DAY = timedelta(days=1)
# For a transaction that began before midnight, and for a gateway whose clock is behind.
_CLOSES_AFTER = timedelta(hours=1)


def days_from(first: date, last: date) -> list[date]:
    return [first + offset * DAY for offset in range((last - first).days + 1)]


async def sums_by_day(db: Database, first: date, last: date) -> ByDay:
    """Of the days on which something was booked, oldest first."""
    kept = await db.all(select(ReportDay).where(col(ReportDay.day).between(first, last)))
    found: ByDay = {each.day: each.providers for each in kept}
    fresh = await _add_up(db, (day for day in days_from(first, last) if day not in found))
    first_open = (clock.now() - _CLOSES_AFTER).date()
    if closed := sorted(day for day in fresh if day < first_open):
        rows = [ReportDay(day=day, providers=fresh[day]).to_row() for day in closed]
        async with db.transaction() as tx:
            await tx.execute(tx.insert(ReportDay).on_conflict_do_nothing(), rows)
    return dict(sorted((found | fresh).items()))


async def misstated_days(db: Database) -> AsyncIterator[date]:
    """Those whose lines have changed since they were summed, as after an edit in SQL."""
    kept = await db.all(select(ReportDay).order_by(col(ReportDay.day)))
    actual = await _add_up(db, (each.day for each in kept))
    for each in kept:
        if each.providers != actual.get(each.day):
            yield each.day


async def _add_up(db: Database, days: Iterable[date]) -> ByDay:
    periods: list[Period] = []
    for day in days:
        start = datetime.combine(day, time(), UTC)
        adjoins = periods and periods[-1].end == start
        periods.append(Period(periods.pop().start if adjoins else start, start + DAY))
    if not periods:
        return {}
    lines = booked_in(periods)
    keys = (lines.c.day, lines.c.provider)
    found: dict[date, dict[str, Sums]] = defaultdict(dict)
    for row in await db.execute(sa.select(*keys, *summed(lines)).group_by(*keys)):
        found[date.fromisoformat(row.day)][row.provider] = Sums.of(row)
    return dict(found)
