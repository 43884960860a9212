"""Short-lived database sessions: one per read or per step, never held over a provider call."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Mapping, Sequence
from contextlib import (
    AbstractAsyncContextManager,
    asynccontextmanager,
    contextmanager,
    nullcontext,
    suppress,
)
from functools import cache
from typing import Any, TypeVar

import asyncpg
import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError, StatementError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from sqlalchemy.ext.asyncio import AsyncConnection
from sqlalchemy.orm import configure_mappers
from sqlmodel.sql.expression import SelectOfScalar

from app.core.faults import DatabaseDown
from app.core.keyring import Keyring
from app.infra.columns import Record, encrypt_with
from app.infra.engines import create_engines
from app.infra.prepared import Prepared

R = TypeVar("R", bound=Record)
Params = Mapping[str, Any] | None
Result = sa.CursorResult[*tuple[Any, ...]]
Condition = sa.ColumnElement[bool]
Insert = postgresql.Insert | sqlite.Insert

_CANNOT_CONNECT = (OSError, PoolTimeout, asyncpg.PostgresError, asyncpg.InterfaceError)


@contextmanager
def _outages() -> Iterator[None]:
    try:
        yield
    except _CANNOT_CONNECT as error:
        raise DatabaseDown(type(error).__name__) from error
    except DBAPIError as error:
        if error.connection_invalidated or isinstance(error, InterfaceError | OperationalError):
            raise DatabaseDown(type(error.orig).__name__) from error
        raise
    except StatementError as error:  # how a failure to reconnect comes wrapped
        if isinstance(error.orig, _CANNOT_CONNECT):
            raise DatabaseDown(type(error.orig).__name__) from error
        raise


def _insert(dialect: str, table: type[Record]) -> Insert:
    return sqlite.insert(table.table()) if dialect == "sqlite" else postgresql.insert(table.table())


@cache
def _upsert(dialect: str, table: type[Record]) -> Insert:
    insert, columns = _insert(dialect, table), table.table().c
    return insert.on_conflict_do_update(
        index_elements=list(table.table().primary_key),
        set_={each.name: insert.excluded[each.name] for each in columns if not each.primary_key},
    )


class Queries:
    """Reads, the same inside and outside a transaction."""

    async def execute(self, statement: sa.Executable, params: Any = None) -> Result:
        raise NotImplementedError

    async def all(self, statement: SelectOfScalar[R], params: Params = None) -> list[R]:
        table = statement.column_descriptions[0]["entity"]
        return await self.records(table, statement, params)

    async def first(self, statement: SelectOfScalar[R], params: Params = None) -> R | None:
        return next(iter(await self.all(statement, params)), None)

    async def records(
        self, table: type[R], statement: sa.Executable, params: Params = None
    ) -> list[R]:
        result = await self.execute(statement, params)
        names = tuple(result.keys())
        return [table.from_row(names, row) for row in result.all()]

    async def fetch(self, prepared: Prepared[R], params: Mapping[str, Any]) -> list[R]:
        return await self.records(prepared.table, prepared.statement, params)

    async def scalar(self, statement: sa.Executable) -> Any:
        return (await self.execute(statement)).scalar()

    async def scalars(self, statement: sa.Executable) -> Sequence[Any]:
        return (await self.execute(statement)).scalars().all()

    async def count(self, statement: SelectOfScalar[Any]) -> int:
        counting = statement.with_only_columns(sa.func.count(), maintain_column_froms=True)
        return int(await self.scalar(counting))


class Transaction(Queries):
    """To avoid deadlocks, lock in this order: provider write, eSIM, order, wallet, jobs."""

    def __init__(self, connection: AsyncConnection) -> None:
        self._connection = connection
        self._begun = False
        self.last_steps: list[Callable[[], Awaitable[object]]] = []
        self.after_commit: list[Callable[[], object]] = []

    async def execute(self, statement: sa.Executable, params: Any = None) -> Result:
        first, self._begun = not self._begun, True
        with _outages():
            try:
                return await self._connection.execute(statement, params)
            except DBAPIError as error:
                # A pooled connection may have died while idle. Until now nothing rested on it.
                if not (first and error.connection_invalidated):
                    raise
                await self._connection.rollback()
                return await self._connection.execute(statement, params)

    async def lock(self, statement: SelectOfScalar[R], params: Params = None) -> list[R]:
        """Read rows and keep others from changing them. SQLite has one writer anyway."""
        return await self.all(statement.with_for_update(key_share=True), params)

    def insert(self, table: type[Record]) -> Insert:
        return _insert(self._connection.dialect.name, table)

    async def add(self, *records: Record) -> None:
        """Insert rows of one table."""
        if records:
            await self.execute(records[0].table().insert(), [each.to_row() for each in records])

    async def add_new(self, record: Record) -> bool:
        """Insert the row unless it would break a unique constraint, and say whether it went in."""
        statement = self.insert(type(record)).on_conflict_do_nothing()
        return bool((await self.execute(statement, record.to_row())).rowcount)

    async def add_missing(self, records: Sequence[R]) -> list[R]:
        """Like `add_new` for many rows of one table with ids. Returns those that went in."""
        if not records:
            return []
        table = type(records[0])
        statement = self.insert(table).on_conflict_do_nothing().returning(table.table().c.id)
        rows = [record.to_row() for record in records]
        added = set((await self.execute(statement, rows)).scalars())
        return [record for record, row in zip(records, rows, strict=True) if row["id"] in added]

    async def put(self, *records: Record) -> None:
        """Insert rows of one table, replacing those with the same primary key."""
        if records:
            statement = _upsert(self._connection.dialect.name, type(records[0]))
            await self.execute(statement, [each.to_row() for each in records])

    async def update(self, table: type[R], /, *where: Condition, **values: Any) -> list[R]:
        """Change the rows that match, and return them as they now are."""
        statement = table.table().update().where(*where).values(values)
        return await self.records(table, statement.returning(table.table()))

    async def update_each(self, table: type[Record], rows: Sequence[Mapping[str, Any]]) -> None:
        """Give many rows values of their own. Each mapping has an `id`, and the same columns."""
        if rows:
            statement = table.table().update().where(table.table().c.id == sa.bindparam("target"))
            renamed = [{"target" if k == "id" else k: v for k, v in row.items()} for row in rows]
            await self.execute(statement, renamed)

    async def change(self, record: R, /, *where: Condition, **values: Any) -> R | None:
        """Compare and set: change this row if the conditions hold, and return it as it now is."""
        key = [column == getattr(record, column.name) for column in record.table().primary_key]
        return next(iter(await self.update(type(record), *key, *where, **values)), None)

    async def delete(self, table: type[Record], *where: Condition) -> int:
        return (await self.execute(table.table().delete().where(*where))).rowcount


class Database(Queries):
    def __init__(self, url: str, pool_size: int = 10, keyring: Keyring | None = None) -> None:
        configure_mappers()
        self._reader, self._writer = create_engines(url, pool_size)
        self.keyring = keyring or Keyring()
        encrypt_with(self.keyring, self._writer.dialect)
        self.is_sqlite = self._writer.dialect.name == "sqlite"
        # SQLite admits one writer. Queueing here is fair, and its own busy loop is not.
        self._turn: AbstractAsyncContextManager[None] = (
            asyncio.Lock() if self.is_sqlite else nullcontext()
        )

    async def execute(self, statement: sa.Executable, params: Any = None) -> Result:
        """Run one read, again if its pooled connection turns out to have died."""
        with _outages():
            try:
                return await self._read(statement, params)
            except DBAPIError as error:
                if not error.connection_invalidated:
                    raise
                return await self._read(statement, params)

    async def fetch(self, prepared: Prepared[R], params: Mapping[str, Any]) -> list[R]:
        if not self.is_sqlite:
            with _outages():
                pooled = await self._reader.raw_connection()
            try:
                # After a failure the usual way tries again, and knows what to make of errors.
                with suppress(*_CANNOT_CONNECT, asyncpg.InternalClientError):
                    return await prepared.fetch(pooled.driver_connection, params)
            finally:
                pooled.close()
        return await super().fetch(prepared, params)

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Transaction]:
        async with self.connect() as connection:
            transaction = Transaction(connection)
            yield transaction
            while transaction.last_steps:
                await transaction.last_steps.pop(0)()
            with _outages():
                await connection.commit()
        for callback in transaction.after_commit:
            callback()

    @asynccontextmanager
    async def connect(self) -> AsyncIterator[AsyncConnection]:
        """A writing connection, rolled back unless it is committed."""
        async with self._turn:
            with _outages():
                connection = await self._writer.connect()
            try:
                yield connection
            finally:
                with _outages():
                    await asyncio.shield(connection.close())

    async def stream(self, statement: sa.Executable) -> AsyncIterator[sa.Row[*tuple[Any, ...]]]:
        """A long result, a few rows at a time. On PostgreSQL the cursor needs a transaction."""
        with _outages():
            async with (self._reader if self.is_sqlite else self._writer).connect() as connection:
                result = await connection.stream(statement.execution_options(yield_per=1000))
                async for rows in result.partitions():
                    for row in rows:
                        yield row

    async def ping(self) -> None:
        await self.scalar(sa.select(1))

    async def close(self) -> None:
        await self._reader.dispose()
        await self._writer.dispose()

    async def _read(self, statement: sa.Executable, params: Any) -> Result:
        async with self._reader.connect() as connection:
            return await connection.execute(statement, params)
