"""SQLite, through SQLAlchemy: any number of readers, and one writer at a time."""

import asyncio
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import DatabaseError, DBAPIError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from sqlalchemy.ext.asyncio import AsyncConnection, create_async_engine

from app.core.faults import BadSetting, DatabaseDown
from app.infra.results import Rows, Run


class Sqlite:
    def __init__(self, url: sa.URL, pool_size: int) -> None:
        _create_file(Path(str(url.database)))
        options: dict[str, Any] = {
            "pool_size": pool_size,
            "max_overflow": 0,
            "hide_parameters": True,
            "connect_args": {"timeout": 30},
        }
        # Single reads have an engine of their own, which saves BEGIN and ROLLBACK.
        self._reader = create_async_engine(
            url, isolation_level="AUTOCOMMIT", skip_autocommit_rollback=True, **options
        )
        self._writer = create_async_engine(url, **options)
        self.dialect = self._writer.dialect
        sa.event.listen(self._reader.sync_engine, "connect", _add_unicode_lower)
        sa.event.listen(self._writer.sync_engine, "connect", _prepare_writer)
        sa.event.listen(self._writer.sync_engine, "begin", _begin_immediate)
        self._turn = asyncio.Lock()  # queueing here is fair, and SQLite's own busy loop is not

    async def read(self, statement: sa.Executable, params: Any) -> Rows:
        with _outages():
            async with self._reader.connect() as connection:
                return await _run(connection, statement, params)

    async def read_raw(self, sql: str, arguments: Sequence[Any]) -> Sequence[Sequence[Any]]:
        with _outages():
            async with self._reader.connect() as connection:
                return (await connection.exec_driver_sql(sql, tuple(arguments))).all()

    async def write(self, statement: sa.Executable, params: Any) -> Rows:
        async with self.transaction() as run:
            return await run(statement, params)

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Run]:
        async with self._writing() as connection:
            yield partial(_run, connection)
            with _outages():
                await connection.commit()

    async def stream(self, statement: sa.Executable) -> AsyncIterator[Rows]:
        with _outages():
            async with self._reader.connect() as connection:
                result = await connection.stream(statement.execution_options(yield_per=1000))
                async for rows in result.partitions():
                    yield Rows(tuple(result.keys()), rows, len(rows))

    @asynccontextmanager
    async def connect(self) -> AsyncIterator[AsyncConnection]:
        with _outages():
            async with self._writing() as connection:
                yield connection

    async def check_writable(self) -> None:
        """A file has no standby, so it is enough that it can be read."""
        await self.read(sa.text("SELECT 1 FROM sqlite_master LIMIT 1"), None)

    async def close(self) -> None:
        await self._reader.dispose()
        await self._writer.dispose()

    @asynccontextmanager
    async def _writing(self) -> AsyncIterator[AsyncConnection]:
        async with self._turn:
            with _outages():
                connection = await self._writer.connect()
            try:
                yield connection
            finally:
                with _outages():
                    await asyncio.shield(connection.close())


async def _run(connection: AsyncConnection, statement: sa.Executable, params: Any) -> Rows:
    with _outages():
        result = await connection.execute(statement, params)
    if not result.returns_rows:
        return Rows((), (), result.rowcount)
    rows = result.all()
    return Rows(tuple(result.keys()), rows, len(rows))


@contextmanager
def _outages() -> Iterator[None]:
    try:
        yield
    except PoolTimeout as error:
        raise DatabaseDown("every connection is busy") from error
    except DBAPIError as error:
        damaged = type(error) is DatabaseError  # and none of its subclasses
        if damaged or isinstance(error, InterfaceError | OperationalError):
            raise DatabaseDown(str(error.orig)) from error  # SQLite's messages hold no values
        raise


def _create_file(path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            path.touch(mode=0o600)  # it will hold activation codes
    except OSError as error:
        why = "Not a directory" if isinstance(error, FileExistsError) else error.strerror
        problem = f"cannot create {path}: {why}"
        raise BadSetting(f"ESIM_DATA_DIR or ESIM_DATABASE_URL: {problem}") from None


def _add_unicode_lower(connection: Any, _: object) -> None:
    """SQLite's own lower() knows only ASCII, so a search for "élodie" would miss Élodie."""
    connection.create_function("lower", 1, lambda text: text and text.lower(), deterministic=True)


def _prepare_writer(connection: Any, _: object) -> None:
    connection.isolation_level = None
    cursor = connection.cursor()
    # Without secure_delete, an erased name or a secret's plain text stays in the file's free pages.
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "secure_delete=ON"):
        cursor.execute(f"PRAGMA {pragma}")
    cursor.close()


def _begin_immediate(connection: sa.Connection) -> None:
    """Take the write lock first: a reader that upgrades later fails at once as "locked"."""
    connection.exec_driver_sql("BEGIN IMMEDIATE")
