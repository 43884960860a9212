"""A pool of connections that can all be given up at once, as after a switch-over.

asyncpg's and SQLAlchemy's pools each cost more per use than a short query does, and neither can
tell which connections are waiting for an answer.
"""

import asyncio
import contextvars
import time
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TypeVar

import asyncpg
from sqlalchemy.exc import DBAPIError, IntegrityError

from app.core.faults import DatabaseDown
from app.infra.postgres.connector import READ_ONLY, Connector

T = TypeVar("T")

_QUEUE_SECONDS = 30
_IDLE_SECONDS = 60  # less than a NAT or a load balancer remembers a quiet connection
_AFTER_REFUSAL_SECONDS = 5
# SQLSTATE classes that say nothing against the statement: connection, login, deadlock, resources,
# locks, shutdown and I/O.
_PASSING = ("08", "28", "40", "53", "54", "55", "57", "58")


class ConnectionLost(DatabaseDown):
    """The connection is of no more use, but a new one may be."""


class Connection:
    def __init__(self, driver: asyncpg.Connection, on_lost: Callable[[], None]) -> None:
        self.driver = driver
        self.awaited_sql: str | None = None
        self.since = time.monotonic()  # when it began to wait for an answer, or to be idle
        self.retired = False
        self._on_lost = on_lost

    async def answer(self, sql: str, call: Callable[..., Awaitable[T]], *arguments: object) -> T:
        """`call` is the driver's method that sends `sql`."""
        self.awaited_sql, self.since = sql, time.monotonic()
        try:
            return await call(sql, *arguments)
        except (OSError, asyncpg.PostgresError, asyncpg.InterfaceError) as error:
            raise self._translate(sql, error) from error
        except asyncpg.InternalClientError as error:  # as when the server hung up in mid-message
            self.driver.terminate()
            raise self._translate(sql, error) from error
        except BaseException:
            self.driver.terminate()  # cancelled: waiting for the server to stop could take for ever
            raise
        finally:
            self.awaited_sql = None

    def _translate(self, sql: str, error: Exception) -> Exception:
        state = getattr(error, "sqlstate", None) or ""
        read_only = isinstance(error, asyncpg.ReadOnlySQLTransactionError)
        if read_only or isinstance(error, OSError) or self.driver.is_closed() or state[:3] == "57P":
            self.driver.terminate()
            if not self.retired:  # its siblings lead to the same server
                self._on_lost()
            return ConnectionLost(READ_ONLY if read_only else "the connection was lost")
        if state.startswith(_PASSING) or isinstance(error, asyncpg.InvalidCachedStatementError):
            return DatabaseDown(type(error).__name__)
        kind = IntegrityError if state.startswith("23") else DBAPIError
        return kind(sql, None, error, hide_parameters=True)


class Pool:
    def __init__(self, connector: Connector, size: int, on_lost: Callable[[], None]) -> None:
        self.connections: set[Connection] = set()
        self._connector = connector
        self._size = size
        self._on_lost = on_lost
        self._idle: list[Connection] = []  # the most recently used comes last
        self._waiters: deque[asyncio.Future[Connection]] = deque()
        self._opening: set[asyncio.Task[None]] = set()
        self._grow_after = 0.0

    async def acquire(self) -> Connection:
        while self._idle:
            if not (connection := self._idle.pop()).driver.is_closed():
                return connection
            self.connections.discard(connection)
        waiter: asyncio.Future[Connection] = asyncio.get_running_loop().create_future()
        self._waiters.append(waiter)
        self._grow()
        try:
            async with asyncio.timeout(_QUEUE_SECONDS):
                return await waiter
        except BaseException as error:
            with suppress(ValueError):
                self._waiters.remove(waiter)
            if waiter.done() and not waiter.cancelled() and not waiter.exception():
                self.release(waiter.result())
            if isinstance(error, TimeoutError):
                raise DatabaseDown("every connection is busy") from None
            raise

    def release(self, connection: Connection) -> None:
        driver = connection.driver
        if connection.retired or driver.is_closed() or driver.is_in_transaction():
            self._close(connection)
            self._grow()
            return
        while self._waiters:
            if not (waiter := self._waiters.popleft()).done():
                waiter.set_result(connection)
                return
        connection.since = time.monotonic()
        self._idle.append(connection)

    def take_idle(self) -> Connection | None:
        return self._idle.pop() if self._idle else None

    def retire_all(self) -> None:
        """Close the idle connections now, and the others when their users are done."""
        for connection in self.connections:
            connection.retired = True
        while self._idle:
            self._close(self._idle.pop())

    def close_unused(self) -> None:
        while self._idle and time.monotonic() - self._idle[0].since > _IDLE_SECONDS:
            self._close(self._idle.pop(0))

    async def close(self) -> None:
        for task in self._opening:
            task.cancel()
        await asyncio.gather(*self._opening, return_exceptions=True)
        self.retire_all()

    def _close(self, connection: Connection) -> None:
        connection.driver.terminate()
        self.connections.discard(connection)

    def _grow(self) -> None:
        if self._has_usable() and time.monotonic() < self._grow_after:
            return
        while len(self._opening) < min(len(self._waiters), self._size - len(self.connections)):
            self._opening.add(asyncio.create_task(self._open(), context=contextvars.Context()))

    def _has_usable(self) -> bool:
        return any(not connection.retired for connection in self.connections)

    async def _open(self) -> None:
        try:
            try:
                connection = Connection(await self._connector.connect(), self._on_lost)
            finally:
                self._opening.discard(asyncio.current_task())
        except DatabaseDown as error:
            # A server or pooler that is merely full still serves the connections that we have.
            self._grow_after = time.monotonic() + _AFTER_REFUSAL_SECONDS
            while self._waiters and not self._has_usable():
                if not (waiter := self._waiters.popleft()).done():
                    waiter.set_exception(DatabaseDown(*error.args))
        else:
            self.connections.add(connection)
            self.release(connection)
