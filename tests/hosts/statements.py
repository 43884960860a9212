from contextlib import contextmanager
from unittest.mock import patch

import sqlalchemy as sa

from app.infra.postgres.pool import Connection


@contextmanager
def watching_statements(note):
    """Calls `note(sql, arguments)` for what this process sends to either kind of database."""
    answer = Connection.answer

    def to_postgres(connection, sql, call, *arguments):
        note(sql, arguments)
        return answer(connection, sql, call, *arguments)

    def to_sqlite(connection, cursor, sql, arguments, *_):
        note(sql, arguments)

    sa.event.listen(sa.Engine, "before_cursor_execute", to_sqlite)
    try:
        with patch.object(Connection, "answer", to_postgres):
            yield
    finally:
        sa.event.remove(sa.Engine, "before_cursor_execute", to_sqlite)
