"""Which database ESIM_DATABASE_URL names."""

import sqlalchemy as sa
from sqlalchemy.dialects import sqlite
from sqlalchemy.exc import ArgumentError

from app.infra.postgres.address import Address, is_postgres, parse_address


def parse_database_url(text: str) -> Address | sa.URL:
    """PostgreSQL's address, or SQLite's URL. Raises ValueError, which never repeats the text."""
    if is_postgres(text):
        return parse_address(text)
    try:
        url = sa.make_url(text.strip())
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() != "sqlite":
        raise ValueError("must be a postgresql:// or sqlite:/// URL")
    if url.host or url.username or url.port:
        raise ValueError("needs three slashes before a file's path, as in sqlite:///gateway.db")
    if url.database in (None, "", ":memory:"):
        raise ValueError("must name a file: orders cannot be kept in memory")
    try:
        sqlite.dialect().create_connect_args(url)
    except (ArgumentError, ValueError):
        raise ValueError(f"has a bad value for {' or '.join(url.query)}") from None
    return url.set(drivername="sqlite+aiosqlite")


def database_url_warnings(text: str) -> list[str]:
    """The options that are accepted but not obeyed."""
    return parse_address(text).warnings if is_postgres(text) else []
