"""Turns a statement into SQL and arguments for asyncpg, and its rows back into our values.

These are the steps that SQLAlchemy's own connection takes, without its greenlet, context, cursor
and result, which cost more than the rest. Some are not public, so its minor version is pinned and
tests/hosts/test_compiler.py holds the two equal.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql.asyncpg import PGDialect_asyncpg
from sqlalchemy.util import LRUCache

from app.infra.results import Rows

_TEXT_THAT_ONLY_WRITES = re.compile(r"\s*(INSERT|UPDATE|DELETE)\b(?!.*\bRETURNING\b)", re.I | re.S)


class Shape:
    """What all the statements that compile to one SQL text have in common."""

    def __init__(self, compiled: Any) -> None:
        columns = compiled._result_columns
        self._names = tuple(column.keyname for column in columns)
        readers = (_reader(column.type, compiled.dialect) for column in columns)
        self._readers = [(place, read) for place, read in enumerate(readers) if read]
        self.returns_rows = bool(columns) or (
            compiled.isplaintext and not _TEXT_THAT_ONLY_WRITES.match(compiled.string)
        )
        defaults = [(column, column.default) for column in compiled.insert_prefetch]
        defaults += [(column, column.onupdate) for column in compiled.update_prefetch]
        self.defaults = [(compiled._within_exec_param_key_getter(c), each) for c, each in defaults]

    def read(self, found: Sequence[Any]) -> Rows:
        names = tuple(found[0].keys()) if found and not self._names else self._names
        if not self._readers:
            return Rows(names, found, len(found))
        rows = [list(row) for row in found]
        for place, read in self._readers:
            for row in rows:
                row[place] = read(row[place])
        return Rows(names, rows, len(rows))


class Compiler:
    def __init__(self) -> None:
        self.dialect: Any = PGDialect_asyncpg()  # type: ignore[no-untyped-call]
        self.dialect._backslash_escapes = False  # which it would learn from its first connection
        self._compiled: LRUCache[Any, Any] = LRUCache(1000)
        self._shapes = WeakKeyDictionary[Any, Shape]()
        # A statement that was built once is known again by its identity, without a comparison.
        self._look_up = lru_cache(maxsize=512)(self._compile)

    def bind(
        self, statement: sa.Executable, rows: Sequence[Mapping[str, Any]]
    ) -> tuple[str, list[list[Any]], Shape]:
        """The SQL, and a list of arguments for each row of parameters. There is at least one."""
        compiled, literals, attached, shape = self._look_up(statement, tuple(rows[0]))
        sql, order, writers = compiled.string, compiled.positiontup, compiled._bind_processors
        arguments = []
        for row in rows:
            values = compiled.construct_params(row, literals, False, _collected_params=attached)
            for name, default in shape.defaults:
                values[name] = default.arg(None) if default.is_callable else default.arg
            if compiled.post_compile_params or compiled.literal_execute_params:  # a list for IN
                assert len(rows) == 1, "each row would need SQL of its own"
                expanded = compiled._process_parameters_for_postcompile(values)
                sql, order = expanded.statement, expanded.positiontup
                writers = {**writers, **expanded.processors}
            arguments.append(
                [writers[name](values[name]) if name in writers else values[name] for name in order]
            )
        return sql, arguments, shape

    def _compile(self, statement: Any, names: tuple[str, ...]) -> tuple[Any, Any, Any, Shape]:
        compiled, literals, attached, _ = statement._compile_w_cache(
            self.dialect, compiled_cache=self._compiled, column_keys=sorted(names)
        )
        if (shape := self._shapes.get(compiled)) is None:
            shape = self._shapes[compiled] = Shape(compiled)
        return compiled, literals, attached, shape


def _reader(kind: Any, dialect: sa.Dialect) -> Callable[[Any], Any] | None:
    if isinstance(kind, sa.Numeric | sa.Float):  # their own readers ask for the server's type
        exact = kind.asdecimal
        return lambda n: None if n is None else Decimal(str(n)) if exact else float(n)
    read: Callable[[Any], Any] | None = kind._cached_result_processor(dialect, None)
    return read
