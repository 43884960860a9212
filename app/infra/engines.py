"""How SQLite and PostgreSQL are opened."""

from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError
from sqlalchemy.ext.asyncio import AsyncEngine, create_async_engine

_DRIVERS = {
    "sqlite": "sqlite+aiosqlite",
    "postgres": "postgresql+asyncpg",
    "postgresql": "postgresql+asyncpg",
}
_POSTGRES: dict[str, Any] = {
    "timeout": 5,
    "server_settings": {
        "application_name": "esim-gateway",
        "timezone": "UTC",
        # A frozen process must not keep its row locks from the one that takes over its work.
        "idle_in_transaction_session_timeout": "20s",
    },
}


def async_url(text: str) -> sa.URL:
    """A plain URL with our driver in it. Raises ValueError, which never repeats the URL."""
    try:
        url = sa.make_url(text)
        url = url.set(drivername=_DRIVERS[url.get_backend_name()])
    except (ArgumentError, KeyError, ValueError):
        raise ValueError("must be a postgresql:// or sqlite:/// URL") from None
    if url.get_backend_name() == "sqlite" and url.database in (None, "", ":memory:"):
        raise ValueError("must name a file: orders cannot be kept in memory")
    if "sslmode" in url.query:  # libpq's name for what asyncpg calls ssl
        ssl = {"ssl": url.query["sslmode"]}
        url = url.difference_update_query(["sslmode"]).update_query_dict(ssl)
    return url


def create_engines(text: str, pool_size: int) -> tuple[AsyncEngine, AsyncEngine]:
    """One for single reads, which saves BEGIN and ROLLBACK, and one for transactions."""
    url = async_url(text)
    is_sqlite = url.get_backend_name() == "sqlite"
    options: dict[str, Any] = {
        "pool_size": pool_size,
        "max_overflow": 0,
        "hide_parameters": True,
        "connect_args": {"timeout": 30} if is_sqlite else _POSTGRES,
    }
    reader = create_async_engine(
        url, isolation_level="AUTOCOMMIT", skip_autocommit_rollback=True, **options
    )
    writer = create_async_engine(url, **options)
    if is_sqlite:
        path = Path(str(url.database))
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            path.touch(mode=0o600)  # it will hold activation codes
        sa.event.listen(reader.sync_engine, "connect", _add_unicode_lower)
        sa.event.listen(writer.sync_engine, "connect", _prepare_sqlite_writer)
        sa.event.listen(writer.sync_engine, "begin", _begin_immediate)
    return reader, writer


def _add_unicode_lower(connection: Any, _: object) -> None:
    """SQLite's own lower() knows only ASCII, so a search for "élodie" would miss Élodie."""
    connection.create_function("lower", 1, lambda text: text and text.lower(), deterministic=True)


def _prepare_sqlite_writer(connection: Any, _: object) -> None:
    connection.isolation_level = None
    cursor = connection.cursor()
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
        cursor.execute(f"PRAGMA {pragma}")
    cursor.close()


def _begin_immediate(connection: sa.Connection) -> None:
    """Take the write lock first: a reader that upgrades later fails at once as "locked"."""
    connection.exec_driver_sql("BEGIN IMMEDIATE")
