"""A database and cache of its own for each test, copied from one that is migrated and synced."""

import asyncio
import os
import secrets
import shutil
from contextlib import asynccontextmanager

import asyncpg
import sqlalchemy as sa
from redis.asyncio import Redis
from redis.exceptions import RedisError

from app.sandbox.roster import all_simulators
from app.sandbox.server import run_sandbox
from app.sandbox.simulator import Options
from app.settings import settings_from
from app.wiring import open_stores, wire
from tests.support.client import PROVIDERS

POSTGRES_URL = os.environ.get("TEST_POSTGRES_URL", "postgresql://postgres@127.0.0.1:5432/postgres")
REDIS_URL = os.environ.get("TEST_REDIS_URL", "redis://127.0.0.1:6379/0")


async def postgres(statement, url=POSTGRES_URL):
    connection = await asyncpg.connect(url, timeout=5)
    try:
        await connection.execute(statement)
    finally:
        await connection.close()


async def why_no_servers():
    try:
        await postgres("SELECT 1")
    except (OSError, asyncpg.PostgresError) as error:
        return f"PostgreSQL is not reachable ({type(error).__name__}); see TEST_POSTGRES_URL"
    try:
        async with Redis.from_url(REDIS_URL) as redis:
            await redis.ping()
    except (OSError, RedisError) as error:
        return f"Redis is not reachable ({type(error).__name__}); see TEST_REDIS_URL"
    return None


def database_url(name):
    return sa.make_url(POSTGRES_URL).set(database=name).render_as_string(hide_password=False)


async def forget_keys(prefix):
    """What a flush would do to one gateway, leaving the rest of a shared Redis alone."""
    async with Redis.from_url(REDIS_URL) as redis:
        if keys := [key async for key in redis.scan_iter(f"{prefix}:*", 1000)]:
            await redis.delete(*keys)


async def _fill(url):
    async with run_sandbox(all_simulators(Options(limits=False), PROVIDERS)) as sandbox:
        settings = settings_from(sandbox.environment() | {"ESIM_DATABASE_URL": url})
        async with open_stores(wire(settings)) as services:
            await asyncio.gather(*map(services.syncer.sync, services.providers.slugs))


class Templates:
    def __init__(self, folder):
        self._file = folder / "template.db"
        self._database = None

    @asynccontextmanager
    async def embedded(self, folder, empty=False):
        """Yields the settings for SQLite and the memory cache."""
        path = folder / f"{secrets.token_hex(4)}.db"
        if not empty:
            if not self._file.exists():
                await _fill(f"sqlite:///{self._file}")
            shutil.copy(self._file, path)
        yield {"ESIM_DATABASE_URL": f"sqlite:///{path}"}

    @asynccontextmanager
    async def servers(self, folder, empty=False):
        """Yields the settings for PostgreSQL and Redis."""
        if self._database is None and not empty:
            self._database = f"esim_test_{secrets.token_hex(6)}"
            await postgres(f"CREATE DATABASE {self._database}")
            await _fill(database_url(self._database))
        name = f"esim_test_{secrets.token_hex(6)}"
        await postgres(f"CREATE DATABASE {name}" + ("" if empty else f" TEMPLATE {self._database}"))
        try:
            yield {
                "ESIM_DATABASE_URL": database_url(name),
                "ESIM_REDIS_URL": REDIS_URL,
                "ESIM_REDIS_PREFIX": name,
            }
        finally:
            await postgres(f"DROP DATABASE {name} WITH (FORCE)")
            await forget_keys(name)

    async def close(self):
        if self._database:
            await postgres(f"DROP DATABASE {self._database} WITH (FORCE)")
