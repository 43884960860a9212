"""The few statements that every screen runs, compiled once and sent straight to the driver."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, Generic, TypeVar

import sqlalchemy as sa
from sqlmodel.sql.sqltypes import UTCDateTime

from app.infra.columns import Document, Record

R = TypeVar("R", bound=Record)
Convert = Callable[[Any], Any]

_PLACEHOLDER = re.compile(r"\$(\d+)")


class Prepared(Generic[R]):
    """A select of a few whole rows of one table, by an index. Each parameter is a single value.

    To read for many keys, pass `Database.fetch_each` a set of parameters for each.
    """

    def __init__(self, table: type[R], statement: sa.Select[*tuple[Any, ...]]) -> None:
        self.table = table
        self.statement = statement


class Compiled(Generic[R]):
    """A prepared statement for one kind of database."""

    def __init__(self, prepared: Prepared[R], dialect: sa.Dialect) -> None:
        compiled: Any = prepared.statement.compile(dialect=dialect)
        if compiled.post_compile_params:
            raise ValueError("a prepared statement cannot take a list")
        self.sql: str = compiled.string
        self._dialect = dialect
        self._table = prepared.table
        self._binds = [(name, compiled.binds[name]) for name in compiled.positiontup]
        self._writers = [
            bind.type.dialect_impl(dialect).bind_processor(dialect) for _, bind in self._binds
        ]
        columns = prepared.statement.selected_columns
        self._names = tuple(column.name for column in columns)
        readers = ((column.name, _reader(column.type, dialect)) for column in columns)
        self._readers = [(name, read) for name, read in readers if read]

    def shared_sql(self) -> str:
        """For PostgreSQL: the statement once for each item of its arguments, which are now arrays.

        It runs as written, with its own conditions and limit, so each caller's rows are still
        scoped in SQL. A last column tells which item a row belongs to, counting from 1.

        The arrays are sent as text. asyncpg would look any other kind up on each new connection,
        with a query that can take seconds behind a pooler, where it fails to switch JIT off.
        """
        types = (str(bind.type.compile(self._dialect)) for _, bind in self._binds)
        arrays = [
            f"${n}::text[]::{text.partition(' COLLATE')[0]}[]" for n, text in enumerate(types, 1)
        ]
        names = [f"p{n}" for n, _ in enumerate(arrays, 1)]
        once = _PLACEHOLDER.sub(r"asked.p\1", self.sql)
        # OFFSET keeps the planner from making a join of it, which might read the whole table.
        return (
            f"SELECT found.*, asked.place FROM unnest({', '.join(arrays)}) "
            f"WITH ORDINALITY AS asked({', '.join(names)}, place), "
            f"LATERAL (SELECT * FROM ({once}) AS own OFFSET 0) AS found"
        )

    def arguments(self, params: Mapping[str, Any]) -> list[Any]:
        values = [params[name] if bind.required else bind.value for name, bind in self._binds]
        return [
            write(value) if write else value
            for write, value in zip(self._writers, values, strict=True)
        ]

    def record(self, row: Sequence[Any]) -> R:
        """As `Record.from_row` does, without a second copy of the values."""
        values = dict(zip(self._names, row, strict=False))  # a shared row has one more column
        for name, read in self._readers:
            if (stored := values[name]) is not None:
                values[name] = read(stored)
        record = object.__new__(self._table)
        object.__setattr__(record, "__dict__", values)
        return record


@lru_cache(maxsize=256)
def _reader(kind: sa.types.TypeEngine[Any], dialect: sa.Dialect) -> Convert | None:
    if isinstance(kind, UTCDateTime) and dialect.name == "postgresql":
        return None  # asyncpg gives UTC already
    read = kind.dialect_impl(dialect).result_processor(dialect, None)
    # The same few texts fill these columns, and looking one up saves several calls.
    return lru_cache(maxsize=1024)(read) if read and isinstance(kind, sa.Enum | Document) else read
