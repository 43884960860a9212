"""How each database runs prepared reads. Both give a list of records for each set of parameters."""

import asyncio
import sqlite3
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import Any, Generic

import sqlalchemy as sa
from cachetools import LRUCache

from app.core.faults import DatabaseDown
from app.infra.prepared import Compiled, Prepared, R
from app.infra.sharing import SharedTrips, deal_out

Asked = Sequence[Mapping[str, Any]]
ReadRaw = Callable[[str, Sequence[Any]], Awaitable[Sequence[Sequence[Any]]]]

_STATEMENTS = 500  # there is one for each filter of each list


class SharedReads:
    """On PostgreSQL the round trip is the cost, so concurrent requests share one per statement."""

    def __init__(self, dialect: sa.Dialect, read_raw: ReadRaw) -> None:
        self._make = partial(_SharedStatement, dialect, read_raw)
        self._statements: LRUCache[Prepared[Any], _SharedStatement[Any]] = LRUCache(_STATEMENTS)

    def fetch_each(self, prepared: Prepared[R], asked: Asked) -> Awaitable[list[list[R]]]:
        try:
            statement = self._statements[prepared]
        except KeyError:
            statement = self._statements[prepared] = self._make(prepared)
        return statement.trips.ask(asked)

    def close(self) -> None:
        """Its connections are the database's."""


class _SharedStatement(Generic[R]):
    def __init__(self, dialect: sa.Dialect, read_raw: ReadRaw, prepared: Prepared[R]) -> None:
        self._compiled = Compiled(prepared, dialect)
        self._shared_sql = self._compiled.shared_sql()
        self._read_raw = read_raw
        self.trips = SharedTrips(self._send)

    async def _send(self, askers: Sequence[Asked]) -> Iterable[list[list[R]] | Exception]:
        try:
            return deal_out(await self._read(list(chain.from_iterable(askers))), askers)
        except Exception as error:
            if isinstance(error, DatabaseDown) or len(askers) == 1:
                raise
        # Someone's key or row is bad, as a NUL in a text is. Only they are to fail.
        alone: Any = await asyncio.gather(*map(self._read, askers), return_exceptions=True)
        return list(alone)

    async def _read(self, asked: Asked) -> list[list[R]]:
        compiled = self._compiled
        arguments = [compiled.arguments(params) for params in asked]
        if len(arguments) == 1:
            return [list(map(compiled.record, await self._read_raw(compiled.sql, arguments[0])))]
        found: list[list[R]] = [[] for _ in asked]
        if arguments:
            arrays = [
                [None if value is None else str(value) for value in values]
                for values in zip(*arguments, strict=True)
            ]
            for row in await self._read_raw(self._shared_sql, arrays):
                found[row[-1] - 1].append(compiled.record(row))
        return found


class InlineReads:
    """SQLite finds a few rows by an index in less time than a hand-over to its thread takes, so
    this reads on the event loop. In WAL mode a reader does not wait for the writer."""

    def __init__(self, url: sa.URL, dialect: sa.Dialect, read_raw: ReadRaw) -> None:
        self._path = str(url.database)
        self._dialect = dialect
        self._read_in_thread = read_raw
        self._statements: LRUCache[Prepared[Any], Compiled[Any]] = LRUCache(_STATEMENTS)
        self._connection: sqlite3.Connection | None = None

    async def fetch_each(self, prepared: Prepared[R], asked: Asked) -> list[list[R]]:
        try:
            compiled = self._statements[prepared]
        except KeyError:
            compiled = self._statements[prepared] = Compiled(prepared, self._dialect)
        arguments = [compiled.arguments(params) for params in asked]
        try:
            found = self._read(compiled.sql, arguments)
        except sqlite3.Error:  # locked for a moment, or worse: the usual way waits, or says what
            found = [await self._read_in_thread(compiled.sql, each) for each in arguments]
        return [list(map(compiled.record, rows)) for rows in found]

    def close(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None

    def _read(self, sql: str, arguments: list[list[Any]]) -> list[Sequence[Sequence[Any]]]:
        if self._connection is None:
            self._connection = sqlite3.connect(self._path, timeout=0, isolation_level=None)
        return [self._connection.execute(sql, each).fetchall() for each in arguments]
