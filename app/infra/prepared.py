"""The few statements that every screen runs, compiled once and sent straight to asyncpg.

Going through SQLAlchemy's connection and result objects costs several times what such a query does.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql.asyncpg import dialect as asyncpg_dialect

from app.infra.columns import Record

R = TypeVar("R", bound=Record)

_DIALECT: Any = asyncpg_dialect()  # type: ignore[no-untyped-call]


class Prepared(Generic[R]):
    """A select of one table's whole rows. Its parameters must be plain text or numbers."""

    def __init__(self, table: type[R], statement: sa.Select[*tuple[Any, ...]]) -> None:
        self.table = table
        self.statement = statement
        columns = statement.selected_columns
        self._names = tuple(column.name for column in columns)
        readers = (
            each.type.dialect_impl(_DIALECT).result_processor(_DIALECT, None) for each in columns
        )
        self._readers = [(place, read) for place, read in enumerate(readers) if read]

    @cached_property
    def _compiled(self) -> Any:
        return self.statement.compile(dialect=_DIALECT)

    def query(self, params: Mapping[str, Any]) -> tuple[str, Sequence[Any]]:
        """The SQL and its arguments. A list is written out, which changes the SQL."""
        compiled = self._compiled
        if compiled.post_compile_params:
            expanded = compiled.construct_expanded_state(params)
            return expanded.statement, expanded.positional_parameters
        values = compiled.construct_params(params)
        return compiled.string, [values[name] for name in compiled.positiontup]

    async def fetch(self, connection: Any, params: Mapping[str, Any]) -> list[R]:
        sql, arguments = self.query(params)
        return self.records(await connection.fetch(sql, *arguments))

    def records(self, rows: Iterable[Sequence[Any]]) -> list[R]:
        records = []
        for row in rows:
            values = list(row)
            for place, read in self._readers:
                values[place] = read(values[place])
            records.append(self.table.from_row(self._names, values))
        return records
