"""Keyset pages, newest first, over tables whose ids sort by creation time."""

import base64
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import Any, Generic, Self, TypeVar

import orjson
import sqlalchemy as sa
from sqlmodel.sql.expression import SelectOfScalar

from app.core.errors import InvalidInput
from app.core.ids import IdKind
from app.core.text import within
from app.infra.columns import Record
from app.infra.database import Condition, Database, Queries
from app.infra.prepared import Prepared

DEFAULT_PAGE = 20
MAX_PAGE = 100
_MAX_CURSOR_LENGTH = 200
_FIRST_ID_AT, _LAST_ID_AT = datetime(1970, 1, 1, tzinfo=UTC), datetime(3000, 1, 1, tzinfo=UTC)

T = TypeVar("T")
R = TypeVar("R", bound=Record)


def page_size(first: int | None) -> int:
    return within(first, "first", 1, MAX_PAGE, DEFAULT_PAGE)


def encode_cursor(*position: str | int | float) -> str:
    return base64.urlsafe_b64encode(orjson.dumps(position)).rstrip(b"=").decode()


def decode_cursor(cursor: str, *types: type) -> list[Any]:
    try:
        position = orjson.loads(base64.urlsafe_b64decode(cursor[:_MAX_CURSOR_LENGTH] + "=="))
    except ValueError:
        raise bad_cursor() from None
    shaped = isinstance(position, list) and tuple(map(type, position)) == types
    if not shaped or encode_cursor(*position) != cursor:
        raise bad_cursor()
    return list(position)


def bad_cursor() -> InvalidInput:
    return InvalidInput("after", "is not a cursor of this list")


@dataclass(frozen=True, slots=True)
class Window:
    size: int
    after: str | None = None  # an id

    @classmethod
    def parse(cls, kind: IdKind, first: int | None, after: str | None) -> Self:
        # Many clients begin with an empty cursor.
        last_seen = decode_cursor(after, str)[0] if after else None
        if last_seen is not None and not kind.matches(last_seen):
            raise bad_cursor()
        return cls(page_size(first), last_seen)


@dataclass(frozen=True, slots=True)
class Slice(Generic[T]):
    items: Sequence[T]
    has_more: bool

    @classmethod
    def of(cls, items: Sequence[T], size: int) -> "Slice[T]":
        """From a read of one more item than the page holds."""
        return cls(items[:size], len(items) > size)


async def newest(db: Queries, statement: SelectOfScalar[R], window: Window) -> Slice[R]:
    key = statement.selected_columns["id"]
    if window.after:
        statement = statement.where(key < window.after)
    return Slice.of(
        await db.all(statement.order_by(key.desc()).limit(window.size + 1)), window.size
    )


@dataclass(frozen=True, slots=True)
class Period:
    """When rows were created. Ids sort by that time, so the indexes of ids serve for it."""

    kind: IdKind
    start: datetime | None
    end: datetime | None  # not included

    def conditions(self, table: sa.Table) -> list[Condition]:
        found: list[Condition] = []
        if self.start:
            found += [table.c.created_at >= self.start, table.c.id >= self._id(self.start, -1)]
        if self.end:
            found += [table.c.created_at < self.end, table.c.id < self._id(self.end, 1)]
        return found

    def _id(self, moment: datetime, minutes: int) -> str:
        """A little outside the period, as a row's id and its time are taken a moment apart."""
        return self.kind.new(
            min(max(moment, _FIRST_ID_AT), _LAST_ID_AT) + timedelta(minutes=minutes)
        )


@dataclass(frozen=True, slots=True)
class Listing(Generic[R]):
    """Rows of one table whose columns have the given values."""

    table: type[R]
    equals: tuple[tuple[str, Any], ...] = ()
    created: Period | None = None

    @classmethod
    def of(cls, table: type[R], /, created: Period | None = None, **columns: Any) -> "Listing[R]":
        """A column given as None is not filtered on."""
        return cls(table, tuple(item for item in columns.items() if item[1] is not None), created)

    @property
    def conditions(self) -> list[Condition]:
        table = self.table.table()
        within_period = self.created.conditions(table) if self.created else []
        return [*(table.c[name] == value for name, value in self.equals), *within_period]

    async def pages(
        self, db: Database, parent: str, parent_ids: Sequence[str], window: Window
    ) -> list[Slice[R]]:
        """The same page for each of several parents, in one round trip."""
        statement = _page_statement(self, parent, continued=window.after is not None)
        asked = [{"parent": p, "after": window.after, "rows": window.size + 1} for p in parent_ids]
        return [Slice.of(rows, window.size) for rows in await db.fetch_each(statement, asked)]

    async def counts(self, db: Queries, parent: str, parent_ids: Sequence[str]) -> dict[str, int]:
        column = self.table.table().c[parent]
        statement = sa.select(column, sa.func.count()).where(column.in_(parent_ids))
        rows = await db.execute(statement.where(*self.conditions).group_by(column))
        return dict.fromkeys(parent_ids, 0) | {row[0]: row[1] for row in rows}


@lru_cache(maxsize=256)
def _page_statement(listing: Listing[R], parent: str, *, continued: bool) -> Prepared[R]:
    table: sa.Table = listing.table.table()
    where = listing.conditions + ([table.c.id < sa.bindparam("after")] if continued else [])
    rows = table.select().where(table.c[parent] == sa.bindparam("parent"), *where)
    newest_first = rows.order_by(table.c.id.desc())
    return Prepared(listing.table, newest_first.limit(sa.bindparam("rows", type_=sa.Integer)))


async def every_row(db: Queries, statement: SelectOfScalar[R]) -> AsyncIterator[R]:
    """All that the statement selects, a page at a time, holding no connection in between."""
    after = None
    while True:
        found = await newest(db, statement, Window(500, after))
        for record in found.items:
            yield record
        if not found.has_more:
            return
        after = found.items[-1].to_row()["id"]
