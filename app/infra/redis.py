"""The Redis that workers share. Nothing in it is precious, so every user has a way without it."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import structlog
from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff
from redis.exceptions import RedisError

log = structlog.get_logger()

_TIMEOUT_SECONDS = 2
_QUEUE_SECONDS = 10
_PROBE_SECONDS = 1


class RedisDown(Exception):
    """Redis failed just now, or has not been seen back since it did."""


class SharedRedis:
    def __init__(self, url: str, prefix: str) -> None:
        # The default pool raises when it is exhausted; this one queues.
        pool = BlockingConnectionPool.from_url(
            url,
            max_connections=50,
            timeout=_QUEUE_SECONDS,
            socket_timeout=_TIMEOUT_SECONDS,
            socket_connect_timeout=_TIMEOUT_SECONDS,
            # A timeout may only mean that this process was too busy to read the answer.
            retry=Retry(NoBackoff(), 1),
        )
        self.client = Redis.from_pool(pool)
        self._prefix = prefix
        self._probe: asyncio.Task[None] | None = None

    def key(self, *parts: str) -> str:
        return ":".join((self._prefix, *parts))

    @contextmanager
    def guard(self) -> Iterator[Redis]:
        """Turns any failure into RedisDown, and then fails without waiting until Redis is back."""
        if self._probe:
            raise RedisDown
        try:
            yield self.client
        except (RedisError, OSError) as error:
            if not self._probe:
                log.warning("redis.unavailable", error=type(error).__name__)
                self._probe = asyncio.create_task(self._await_return())
            raise RedisDown from error

    async def ping(self) -> None:
        with self.guard() as client:
            await client.ping()

    async def close(self) -> None:
        if self._probe:
            self._probe.cancel()
            await asyncio.wait([self._probe])
        await self.client.aclose()

    async def _await_return(self) -> None:
        while self._probe:
            await asyncio.sleep(_PROBE_SECONDS)
            with suppress(RedisError, OSError):
                await self.client.ping()
                log.info("redis.back")
                self._probe = None
