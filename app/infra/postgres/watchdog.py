"""Tells a silent connection from a slow statement, by asking the server on a new connection.

A plain timeout would have to be short enough for a fail-over and long enough for a report.
"""

import asyncio
import time
from collections.abc import Sequence
from contextlib import suppress

import asyncpg
import structlog

from app.core.faults import DatabaseDown
from app.infra.postgres.connector import Connector, ServerFull
from app.infra.postgres.pool import Connection, Pool

log = structlog.get_logger()

SILENT_SECONDS = 5.0
# When a full server cannot be asked. Not for ever: our own dead connections may be what fills it.
_UNASKED_SECONDS = 20.0
_ASKING_SECONDS = 3.0
_LOOK_SECONDS = 10.0
# Found by text, as a pooler hides which process is ours. The server keeps only the beginning.
_LONG_RUNNING = """
SELECT query FROM pg_stat_activity
WHERE datname = current_database() AND usename = session_user AND state = 'active'
  AND wait_event IS DISTINCT FROM 'ClientRead' AND xact_start < now() - interval '2 seconds'
"""


async def watch(connector: Connector, pools: Sequence[Pool]) -> None:
    await asyncio.gather(_cut_silent(connector, pools), _follow_the_address(connector))


async def _follow_the_address(connector: Connector) -> None:
    """A replaced primary may go on taking writes. Only a new connection finds its successor."""
    while True:
        await asyncio.sleep(_LOOK_SECONDS)
        with suppress(DatabaseDown):
            (await connector.connect()).terminate()


async def _cut_silent(connector: Connector, pools: Sequence[Pool]) -> None:
    while True:
        await asyncio.sleep(1)
        for pool in pools:
            pool.close_unused()
        overdue = time.monotonic() - SILENT_SECONDS
        waiting = {
            each: each.since
            for pool in pools
            for each in pool.connections
            if each.awaited_sql and each.since < overdue
        }
        if waiting and (silent := await _silent(connector, pools, waiting)):
            log.warning("database.silent", connections=len(silent))
            for pool in pools:
                pool.retire_all()
            for connection in silent:
                connection.driver.terminate()


async def _silent(
    connector: Connector, pools: Sequence[Pool], waiting: dict[Connection, float]
) -> list[Connection]:
    running = await _long_running(connector, pools)
    silent = []
    for connection, since in waiting.items():
        if connection.awaited_sql is None or connection.since != since:
            continue  # answered meanwhile
        if running and connection.awaited_sql.startswith(running):
            connection.since = time.monotonic()
        elif running is not None or time.monotonic() - since > _UNASKED_SECONDS:
            silent.append(connection)
    return silent


async def _long_running(connector: Connector, pools: Sequence[Pool]) -> tuple[str, ...] | None:
    """Empty if the server does not answer either, and None if it is too full to be asked."""
    try:
        driver = await connector.connect()
    except DatabaseDown as error:
        for pool in pools:
            if idle := pool.take_idle():
                try:
                    return await _ask(idle.driver)
                finally:
                    pool.release(idle)
        return None if isinstance(error, ServerFull) else ()
    try:
        return await _ask(driver)
    finally:
        driver.terminate()


async def _ask(driver: asyncpg.Connection) -> tuple[str, ...]:
    try:
        return tuple(
            query for (query,) in await driver.fetch(_LONG_RUNNING, timeout=_ASKING_SECONDS)
        )
    except (OSError, asyncpg.PostgresError, asyncpg.InterfaceError, asyncpg.InternalClientError):
        driver.terminate()
        return ()
