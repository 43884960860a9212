"""Runs reads, transactions and streams. What nothing yet rests on is tried again, once, on a new
connection."""

import asyncio
import contextvars
import zlib
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Mapping, Sequence
from contextlib import asynccontextmanager, contextmanager, suppress
from functools import cached_property, partial
from typing import Any, TypeVar

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine, create_async_engine

from app.core.chunks import chunks
from app.core.faults import DatabaseDown
from app.infra.postgres.address import Address
from app.infra.postgres.compiler import Compiler
from app.infra.postgres.connector import READ_ONLY, TAKES_WRITES, Connector
from app.infra.postgres.pool import Connection, ConnectionLost, Pool
from app.infra.postgres.watchdog import watch
from app.infra.results import Rows, Run

T = TypeVar("T")

# A frozen process must not keep its row locks from the one that takes over its work. It is set in
# each transaction, since behind a pooler the session is not ours.
END_IF_FROZEN = "SET LOCAL idle_in_transaction_session_timeout = '20s'"
_BEGIN = f"BEGIN; {END_IF_FROZEN}"
_ROWS_AT_ONCE = 500


class Postgres:
    def __init__(self, address: Address, pool_size: int) -> None:
        self._compiler = Compiler()
        self.dialect: sa.Dialect = self._compiler.dialect
        self.connector = Connector(address, self._retire_all)
        # Apart, so that a read never waits behind transactions that wait for a lock.
        self._readers = Pool(self.connector, pool_size, self._retire_all)
        self._writers = Pool(self.connector, pool_size, self._retire_all)
        self._watchdog: asyncio.Task[None] | None = None

    async def read(self, statement: sa.Executable, params: Any) -> Rows:
        return await self._read(lambda connection: self._run(connection, statement, params))

    async def read_raw(self, sql: str, arguments: Sequence[Any]) -> Sequence[Sequence[Any]]:
        rows: Sequence[Sequence[Any]] = await self._read(
            lambda each: each.answer(sql, each.driver.fetch, *arguments)
        )
        return rows

    async def write(self, statement: sa.Executable, params: Any) -> Rows:
        """Not tried again, as it may have been committed."""
        connection = await self._acquire(self._writers)
        try:
            return await self._run(connection, statement, params)
        finally:
            self._writers.release(connection)

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Run]:
        connection = await self._begin()
        try:
            yield partial(self._run, connection)
            if await _say(connection, "COMMIT") != "COMMIT":
                raise RuntimeError("the transaction went on after a statement had failed")
        except Exception:
            if not connection.driver.is_closed() and connection.driver.is_in_transaction():
                with suppress(DatabaseDown):
                    await _say(connection, "ROLLBACK")
            raise
        finally:
            self._writers.release(connection)  # which closes it if the transaction is still open

    async def stream(self, statement: sa.Executable) -> AsyncIterator[Rows]:
        sql, [arguments], shape = self._compiler.bind(statement, [{}])
        # Named after the query, as the driver remembers which columns each FETCH gave.
        cursor = f"rows_{zlib.crc32(sql.encode())}"
        connection = await self._begin()
        fetch = connection.driver.fetch
        try:
            declare = f"DECLARE {cursor} NO SCROLL CURSOR FOR {sql}"
            await connection.answer(declare, fetch, *arguments)
            while found := await connection.answer(f"FETCH 1000 FROM {cursor}", fetch):
                yield shape.read(found)
            await _say(connection, "COMMIT")
        finally:
            self._writers.release(connection)

    @asynccontextmanager
    async def connect(self) -> AsyncIterator[AsyncConnection]:
        with _outages():
            async with self._engine.connect() as connection:
                yield connection

    async def check_writable(self) -> None:
        for _ in range(2):
            if (
                await self._read(lambda each: _say(each, f"SELECT WHERE {TAKES_WRITES}"))
                != "SELECT 0"
            ):
                return
            self._retire_all()
        raise DatabaseDown(READ_ONLY)

    async def close(self) -> None:
        if watchdog := self._watchdog:
            self._watchdog = None
            watchdog.cancel()
            await asyncio.wait([watchdog])
        await self._readers.close()
        await self._writers.close()

    @cached_property
    def _engine(self) -> AsyncEngine:
        unprepared = {
            "async_creator_fn": lambda: self.connector.connect(prepares=False),
            "prepared_statement_cache_size": 0,
            "prepared_statement_name_func": lambda: "",
        }
        return create_async_engine(
            "postgresql+asyncpg://",
            poolclass=sa.NullPool,
            hide_parameters=True,
            connect_args=unprepared,
        )

    def _acquire(self, pool: Pool) -> Awaitable[Connection]:
        if self._watchdog is None:
            watching = watch(self.connector, (self._readers, self._writers))
            self._watchdog = asyncio.create_task(watching, context=contextvars.Context())
        return pool.acquire()

    async def _read(self, ask: Callable[[Connection], Awaitable[T]], again: bool = True) -> T:
        connection = await self._acquire(self._readers)
        try:
            return await ask(connection)
        except ConnectionLost:
            if not again:
                raise
        finally:
            self._readers.release(connection)
        return await self._read(ask, again=False)

    async def _begin(self, again: bool = True) -> Connection:
        connection = await self._acquire(self._writers)
        try:
            await _say(connection, _BEGIN)
        except BaseException as error:
            self._writers.release(connection)
            if not (again and isinstance(error, ConnectionLost)):
                raise
            return await self._begin(again=False)
        return connection

    async def _run(self, connection: Connection, statement: sa.Executable, params: Any) -> Rows:
        rows = [params or {}] if not params or isinstance(params, Mapping) else params
        sql, arguments, shape = self._compiler.bind(statement, rows)
        driver = connection.driver
        if len(arguments) > 1:
            found: list[Any] = []
            send = driver.fetchmany if shape.returns_rows else driver.executemany
            for some in chunks(arguments, _ROWS_AT_ONCE):
                found += await connection.answer(sql, send, some) or ()
            return shape.read(found) if shape.returns_rows else Rows((), (), -1)
        if shape.returns_rows:
            return shape.read(await connection.answer(sql, driver.fetch, *arguments[0]))
        count = (await connection.answer(sql, driver.execute, *arguments[0])).rpartition(" ")[2]
        return Rows((), (), int(count) if count.isdecimal() else -1)

    def _retire_all(self) -> None:
        self._readers.retire_all()
        self._writers.retire_all()


def _say(connection: Connection, sql: str) -> Awaitable[str]:
    return connection.answer(sql, connection.driver.execute)


@contextmanager
def _outages() -> Iterator[None]:
    try:
        yield
    except ConnectionError as error:
        raise DatabaseDown("the connection was lost") from error
    except DBAPIError as error:
        if error.connection_invalidated or isinstance(error, InterfaceError | OperationalError):
            raise DatabaseDown(type(error.driver_exception).__name__) from error
        raise
