"""The Redis that workers share. Nothing in it is precious, so every user has a way without it."""

import asyncio
import contextvars
import re
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import structlog
from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.connection import parse_url
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff
from redis.exceptions import (
    AuthenticationError,
    ClusterCrossSlotError,
    ClusterDownError,
    MovedError,
    ReadOnlyError,
    RedisError,
    ResponseError,
)
from redis.exceptions import TimeoutError as RedisTimeout

from app.core.faults import BadSetting
from app.infra.unreachable import why_unreachable

log = structlog.get_logger()

_TIMEOUT_SECONDS = 2
_QUEUE_SECONDS = 10
_PROBE_SECONDS = 1
_CLUSTER = "it is a Redis Cluster, which is not supported; use a Redis with cluster mode off"
# A replica takes a plain PUBLISH too, and tells only its own listeners. It refuses the DEL.
_PUBLISH_ON_PRIMARY = "redis.call('DEL', KEYS[1]) return redis.call('PUBLISH', ARGV[1], ARGV[2])"


class RedisDown(Exception):
    """Redis failed just now, or has not been seen back since it did. It carries the reason."""


class SharedRedis:
    def __init__(self, url: str, prefix: str) -> None:
        self.client = Redis.from_pool(_pool(url))
        self._newcomer = Redis.from_pool(_pool(url))
        self._prefix = prefix
        self._probe: asyncio.Task[None] | None = None
        self._why_down = ""
        self.reconnections = 0

    def key(self, *parts: str) -> str:
        return ":".join((self._prefix, *parts))

    @contextmanager
    def guard(self) -> Iterator[Redis]:
        """Turns any failure into RedisDown, and then fails without waiting until Redis is back."""
        if self._probe:
            raise RedisDown(self._why_down)
        try:
            yield self.client
        except (RedisError, OSError) as error:
            self._why_down = _explain(error)
            if not self._probe:
                log.warning("redis.unavailable", error=type(error).__name__, cause=self._why_down)
                self._probe = asyncio.create_task(
                    self._await_return(), context=contextvars.Context()
                )
            raise RedisDown(self._why_down) from error

    async def ping(self) -> None:
        """Raises RedisDown unless it answers, and could do our work."""
        with self.guard():
            await self._try_a_write()

    async def refuse_cluster(self) -> None:
        """Raises BadSetting. Any other trouble may pass, and is logged by whoever meets it."""
        try:
            await self._try_a_write()
        except (RedisError, OSError) as error:
            if _explain(error) == _CLUSTER:
                raise BadSetting(f"ESIM_REDIS_URL: {_CLUSTER}") from None

    async def publish(self, channel: str, message: bytes) -> None:
        with self.guard() as client:
            await client.eval(_PUBLISH_ON_PRIMARY, 1, self.key("unused"), channel, message)

    async def publish_as_newcomer(self, channel: str) -> None:
        """On a new connection, so to whichever server the URL leads to by now."""
        try:
            await self._newcomer.eval(_PUBLISH_ON_PRIMARY, 1, self.key("unused"), channel, "")
        finally:
            await self._newcomer.connection_pool.disconnect()

    async def reconnect(self) -> None:
        """Give up every connection, since after a fail-over they lead to the wrong server."""
        self.reconnections += 1
        pool = self.client.connection_pool
        await pool.update_active_connections_for_reconnect()  # type: ignore[no-untyped-call]
        with suppress(RedisError, OSError):
            await pool.disconnect(inuse_connections=False)

    async def close(self) -> None:
        if self._probe:
            self._probe.cancel()
            await asyncio.wait([self._probe])
        for client in (self.client, self._newcomer):
            with suppress(RedisError, OSError):
                await client.aclose()

    async def _try_a_write(self) -> None:
        """It changes nothing. A replica refuses any write, and a cluster one with two keys."""
        await self.client.delete(self.key("unused"), self.key("unused", "too"))

    async def _await_return(self) -> None:
        while self._probe:
            await asyncio.sleep(_PROBE_SECONDS)
            await self.reconnect()
            try:
                await self._try_a_write()
            except (RedisError, OSError) as error:
                self._why_down = _explain(error)
            else:
                log.info("redis.back")
                self._probe = None


def check_redis_url(url: str) -> None:
    """Raises ValueError, which never repeats the URL."""
    try:
        options = parse_url(_usual_scheme(url))
    except ValueError as error:
        named = re.match(r"Invalid value for '(\w+)'", str(error))
        problem = "must be a redis://, rediss:// or unix:// URL, with any / # ? in its password as "
        raise ValueError(
            f"the option {named[1]} has a bad value" if named else f"{problem}%2F %23 %3F"
        ) from None
    try:
        _pool(url).make_connection()  # type: ignore[no-untyped-call]
    except (TypeError, ValueError, RedisError) as error:
        named = re.search(r"keyword argument '(\w+)'", str(error))
        if not named:
            raise ValueError("has an option with a bad value") from None
        problem = "needs rediss://" if named[1].startswith("ssl") else "is not known"
        raise ValueError(f"the option {named[1]} {problem}") from None
    if authorities := options.get("ssl_ca_certs"):
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(str(authorities))
        except OSError:
            raise ValueError("the option ssl_ca_certs must name a file of certificates") from None


def _usual_scheme(url: str) -> str:
    return re.sub(r"^valkey", "redis", url.strip())


def _pool(url: str) -> BlockingConnectionPool:
    # The default pool raises when it is exhausted; this one queues.
    return BlockingConnectionPool.from_url(
        _usual_scheme(url),
        max_connections=50,
        timeout=_QUEUE_SECONDS,
        socket_timeout=_TIMEOUT_SECONDS,
        socket_connect_timeout=_TIMEOUT_SECONDS,
        # A timeout may only mean that this process was too busy to read the answer.
        retry=Retry(NoBackoff(), 1),
    )


def _explain(error: Exception) -> str:
    cluster = ClusterCrossSlotError | ClusterDownError | MovedError
    if isinstance(error, cluster) or "in cluster mode" in str(error):
        return _CLUSTER
    if isinstance(error, ReadOnlyError):
        return "it is a read-only replica"
    if isinstance(error, AuthenticationError):
        return "it refuses the user or password"
    if isinstance(error, RedisTimeout):
        return "it does not answer"
    if isinstance(error, ResponseError):  # what follows a comma may repeat our arguments
        return f"it refuses: {str(error).partition(',')[0]}"
    why = None if isinstance(error.__context__, ConnectionResetError) else why_unreachable(error)
    return why or "it hung up; if it always does, it may need TLS, which is rediss://"
