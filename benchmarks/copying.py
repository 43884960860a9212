"""Copies what a home screen reads to another database: SQLite, or that of an older release."""

import asyncpg
import sqlalchemy as sa
from sqlalchemy.ext.asyncio import create_async_engine

_TABLES = ("subscribers", "wallets", "esims", "last_readings")
_DRIVERS = {"sqlite": "sqlite+aiosqlite", "postgresql": "postgresql+asyncpg"}


async def copy_screens(source: asyncpg.Connection, target_url: str) -> None:
    """The target is migrated and empty. It gets those of the source's columns that it has."""
    url, target = sa.make_url(target_url), sa.MetaData()
    engine = create_async_engine(url.set(drivername=_DRIVERS[url.get_backend_name()]))
    try:
        async with engine.begin() as connection:
            await connection.run_sync(target.reflect, only=_TABLES)
            for name in _TABLES:
                table = target.tables[name]
                rows = await source.fetch(f"SELECT {', '.join(table.columns.keys())} FROM {name}")
                await connection.execute(table.insert(), [dict(row) for row in rows])
            if url.get_backend_name() == "postgresql":
                await connection.execute(sa.text("ANALYZE"))
    finally:
        await engine.dispose()
