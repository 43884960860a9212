"""What a statement gives back, alike on SQLite and PostgreSQL."""

from collections.abc import Awaitable, Callable, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.engine.result import IteratorResult, SimpleResultMetaData


class Rows(NamedTuple):
    names: Sequence[str]
    values: Sequence[Sequence[Any]]
    affected: int


# Takes a statement, and one mapping of parameters, a list of them, or None.
Run = Callable[[sa.Executable, Any], Awaitable[Rows]]


class Result(IteratorResult[*tuple[Any, ...]]):
    """SQLAlchemy's ways to read rows, such as `all()` and `scalars()`."""

    def __init__(self, rows: Rows) -> None:
        # Plain SQL that finds nothing has no column names, and `scalars()` needs one.
        super().__init__(SimpleResultMetaData(rows.names or [""]), map(tuple, rows.values))
        self.rowcount = rows.affected
