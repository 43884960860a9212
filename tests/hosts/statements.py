from contextlib import contextmanager
from unittest.mock import patch

import sqlalchemy as sa

from app.infra.postgres.pool import Connection
from app.infra.prepared_reads import InlineReads


@contextmanager
def watching_statements(note):
    """Calls `note(sql, arguments)` for what this process sends to either kind of database."""
    answer = Connection.answer

    def to_postgres(connection, sql, call, *arguments):
        note(sql, arguments)
        return answer(connection, sql, call, *arguments)

    def to_sqlite(connection, cursor, sql, arguments, *_):
        note(sql, arguments)

    read_inline = InlineReads._read

    def to_sqlite_inline(reads, sql, arguments):
        note(sql, arguments[0])
        return read_inline(reads, sql, arguments)

    sa.event.listen(sa.Engine, "before_cursor_execute", to_sqlite)
    try:
        with (
            patch.object(Connection, "answer", to_postgres),
            patch.object(InlineReads, "_read", to_sqlite_inline),
        ):
            yield
    finally:
        sa.event.remove(sa.Engine, "before_cursor_execute", to_sqlite)
