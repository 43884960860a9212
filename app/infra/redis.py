"""The Redis that workers share. Nothing in it is precious, so every user has a way without it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import structlog
from redis.asyncio import BlockingConnectionPool, Redis
from redis.exceptions import RedisError

log = structlog.get_logger()

_TIMEOUT_SECONDS = 2
_REST_SECONDS = 2


class RedisDown(Exception):
    """Redis failed just now, or so recently that it was not asked."""


class SharedRedis:
    def __init__(self, url: str, prefix: str) -> None:
        # The default pool raises when it is exhausted; this one queues.
        pool = BlockingConnectionPool.from_url(
            url,
            max_connections=50,
            timeout=_TIMEOUT_SECONDS,
            socket_timeout=_TIMEOUT_SECONDS,
            socket_connect_timeout=_TIMEOUT_SECONDS,
        )
        self.client = Redis.from_pool(pool)
        self._prefix = prefix
        self._resting_until = 0.0

    def key(self, *parts: str) -> str:
        return ":".join((self._prefix, *parts))

    @contextmanager
    def guard(self) -> Iterator[Redis]:
        """Turns any failure into RedisDown, and for a moment after it fails without waiting."""
        if time.monotonic() < self._resting_until:
            raise RedisDown
        try:
            yield self.client
        except (RedisError, OSError) as error:
            if time.monotonic() >= self._resting_until:
                log.warning("redis.unavailable", error=type(error).__name__)
            self._resting_until = time.monotonic() + _REST_SECONDS
            raise RedisDown from error

    async def ping(self) -> None:
        with self.guard() as client:
            await client.ping()

    async def close(self) -> None:
        await self.client.aclose()
