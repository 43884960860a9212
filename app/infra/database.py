"""Short-lived database sessions: one per read or per step, never held over a provider call."""

from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from itertools import groupby
from typing import Any, TypeVar

import sqlalchemy as sa
from sqlalchemy.ext.asyncio import AsyncConnection
from sqlalchemy.orm import QueryableAttribute, configure_mappers
from sqlmodel.sql.expression import SelectOfScalar

from app.core.keyring import Keyring
from app.infra import statements
from app.infra.columns import Record, encrypt_with
from app.infra.database_url import parse_database_url
from app.infra.postgres.store import Postgres
from app.infra.prepared import Prepared
from app.infra.prepared_reads import Asked, InlineReads, SharedReads
from app.infra.results import Result as Result
from app.infra.results import Rows, Run
from app.infra.sqlite import Sqlite
from app.infra.statements import Insert

R = TypeVar("R", bound=Record)
Params = Mapping[str, Any] | None
Condition = sa.ColumnElement[bool]

_MOST_IN_ONE_STATEMENT = 8


def _as_records(table: type[R], rows: Rows) -> list[R]:
    return [table.from_row(rows.names, row) for row in rows.values]


class Queries:
    """Reads, the same inside and outside a transaction.

    On a busy path, build the statement once with `sa.bindparam`, and pass its values as `params`.
    """

    def __init__(self, run: Run) -> None:
        self._run = run

    async def execute(self, statement: sa.Executable, params: Any = None) -> Result:
        return Result(await self._run(statement, params))

    async def all(self, statement: SelectOfScalar[R], params: Params = None) -> list[R]:
        return _as_records(statements.table_of(statement), await self._run(statement, params))

    async def first(self, statement: SelectOfScalar[R], params: Params = None) -> R | None:
        return next(iter(await self.all(statement, params)), None)

    async def records(
        self, table: type[R], statement: sa.Executable, params: Params = None
    ) -> list[R]:
        return _as_records(table, await self._run(statement, params))

    async def fetch(self, prepared: Prepared[R], params: Mapping[str, Any]) -> list[R]:
        return await self.records(prepared.table, prepared.statement, params)

    async def scalar(self, statement: sa.Executable, params: Params = None) -> Any:
        return next((row[0] for row in (await self._run(statement, params)).values), None)

    async def scalars(self, statement: sa.Executable, params: Params = None) -> Sequence[Any]:
        return [row[0] for row in (await self._run(statement, params)).values]

    async def count(self, statement: SelectOfScalar[Any]) -> int:
        counting = statement.with_only_columns(sa.func.count(), maintain_column_froms=True)
        return int(await self.scalar(counting))


class Transaction(Queries):
    """To avoid deadlocks, lock in this order: provider write, subscriber, eSIM, order, promo code,
    wallet, jobs."""

    def __init__(self, run: Run, dialect: str) -> None:
        super().__init__(run)
        self.dialect = dialect
        self._to_add: list[Record] = []
        self.last_steps: list[Callable[[], Awaitable[object]]] = []
        self.after_commit: list[Callable[[], object]] = []

    async def lock(self, statement: SelectOfScalar[R], params: Params = None) -> list[R]:
        """Read rows and keep others from changing them. SQLite has one writer anyway."""
        return await self.all(statements.locking(statement), params)

    async def count_changed(self, statement: sa.Executable, params: Any = None) -> int:
        """Run an INSERT, UPDATE or DELETE, and say how many rows it touched."""
        return (await self._run(statement, params)).affected

    def insert(self, table: type[Record]) -> Insert:
        return statements.insert_into(self.dialect, table)

    async def add(self, *records: Record) -> None:
        """Insert rows of one table."""
        if records:
            await self._run(self.insert(type(records[0])), [each.to_row() for each in records])

    def add_later(self, *records: Record) -> None:
        """Insert rows of any tables just before the commit, on PostgreSQL in one round trip.

        Until then this transaction does not see them, and nothing can refer to them but each other.
        """
        if not self._to_add:
            self.last_steps.insert(0, self._add_waiting)
        self._to_add += records

    async def _add_waiting(self) -> None:
        records, self._to_add = self._to_add, []
        if self.dialect == "sqlite" or not 1 < len(records) <= _MOST_IN_ONE_STATEMENT:
            for _, alike in groupby(records, type):
                await self.add(*alike)
            return
        rows = enumerate(record.to_row().items() for record in records)
        params = {f"{name}_{place}": value for place, row in rows for name, value in row}
        await self._run(statements.insert_one_each(tuple(map(type, records))), params)

    async def add_new(self, record: Record) -> bool:
        """Insert the row unless it would break a unique constraint, and say whether it went in."""
        statement = statements.insert_if_new(self.dialect, type(record))
        return bool(await self.count_changed(statement, record.to_row()))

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
            statement = statements.upsert(self.dialect, type(records[0]))
            await self._run(statement, [each.to_row() for each in records])

    async def update(self, table: type[R], /, *where: Condition, **values: Any) -> list[R]:
        """Change the rows that match, and return them as they now are."""
        return await self._set(table, statements.update_of(table), where, values, {})

    async def update_each(self, table: type[Record], rows: Sequence[Mapping[str, Any]]) -> None:
        """Give many rows values of their own. Each mapping has an `id`, and the same columns."""
        if rows:
            statement = table.table().update().where(table.table().c.id == sa.bindparam("target"))
            renamed = [{"target" if k == "id" else k: v for k, v in row.items()} for row in rows]
            await self.execute(statement, renamed)

    async def change(self, record: R, /, *where: Condition, **values: Any) -> R | None:
        """Compare and set: change this row if the conditions hold, and return it as it now is."""
        table, columns = type(record), record.table().primary_key
        key = {f"key_{column.name}": getattr(record, column.name) for column in columns}
        return next(
            iter(await self._set(table, statements.update_by_key(table), where, values, key)), None
        )

    async def delete(self, table: type[Record], *where: Condition) -> int:
        return await self.count_changed(table.table().delete().where(*where))

    async def _set(
        self,
        table: type[R],
        statement: sa.Update,
        where: Sequence[Condition],
        values: Mapping[str, Any],
        params: Mapping[str, Any],
    ) -> list[R]:
        """Plain values travel as parameters, so that often no statement has to be built."""
        plain, computed = dict(params), dict[str, Any]()
        for name, value in values.items():
            is_sql = isinstance(value, sa.ClauseElement | QueryableAttribute)
            (computed if is_sql else plain)[name] = value
        if where:
            statement = statement.where(*where)
        return await self.records(
            table, statement.values(computed) if computed else statement, plain
        )


class Database(Queries):
    def __init__(self, url: str, pool_size: int = 10, keyring: Keyring | None = None) -> None:
        configure_mappers()
        place = parse_database_url(url)
        self.is_sqlite = isinstance(place, sa.URL)
        self.url = place if isinstance(place, sa.URL) else None  # SQLite's
        self._store = (
            Sqlite(place, pool_size) if isinstance(place, sa.URL) else Postgres(place, pool_size)
        )
        super().__init__(self._store.read)
        self.dialect: sa.Dialect = self._store.dialect
        self.keyring = keyring or Keyring()
        encrypt_with(self.keyring, self.dialect)
        self._prepared = (
            InlineReads(self.url, self.dialect, self.read_raw)
            if self.url
            else SharedReads(self.dialect, self.read_raw)
        )

    async def fetch(self, prepared: Prepared[R], params: Mapping[str, Any]) -> list[R]:
        return (await self._prepared.fetch_each(prepared, [params]))[0]

    def fetch_each(self, prepared: Prepared[R], asked: Asked) -> Awaitable[list[list[R]]]:
        """The rows for each set of parameters, in one round trip that concurrent callers share."""
        return self._prepared.fetch_each(prepared, asked)

    async def read_raw(self, sql: str, arguments: Sequence[Any]) -> Sequence[Sequence[Any]]:
        """One read in the driver's own SQL, with the rows as the driver gives them."""
        return await self._store.read_raw(sql, arguments)

    async def write(self, statement: sa.Executable, params: Params = None) -> Rows:
        """A transaction of one statement, which on PostgreSQL saves two round trips."""
        return await self._store.write(statement, params)

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Transaction]:
        async with self._store.transaction() as run:
            transaction = Transaction(run, self.dialect.name)
            yield transaction
            while transaction.last_steps:
                await transaction.last_steps.pop(0)()
        for callback in transaction.after_commit:
            callback()

    def connect(self) -> AbstractAsyncContextManager[AsyncConnection]:
        """SQLAlchemy's own connection, for migrations. Rolled back unless it is committed."""
        return self._store.connect()

    async def stream(self, statement: sa.Executable) -> AsyncIterator[sa.Row[*tuple[Any, ...]]]:
        """A long result, a few rows at a time."""
        async for rows in self._store.stream(statement):
            for row in Result(rows):
                yield row

    @property
    def behind_pooler(self) -> bool:
        """Known once a connection has been made."""
        return isinstance(self._store, Postgres) and self._store.connector.behind_pooler

    async def check_writable(self) -> None:
        """Raises DatabaseDown unless an order could be stored now."""
        await self._store.check_writable()

    async def close(self) -> None:
        self._prepared.close()
        await self._store.close()
