"""Tells listeners in every worker that something changed. They read the change themselves."""

import asyncio
import secrets
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

import orjson
import structlog
from redis.asyncio.client import PubSub
from redis.exceptions import RedisError

from app.infra.redis import RedisDown, SharedRedis

log = structlog.get_logger()

T = TypeVar("T")

_LOOK_AGAIN_SECONDS = 1.0
_MAX_WAITING = 1000
_MAX_UNSENT = 10_000
_RECONNECT_SECONDS = 2.0
_ECHO_SECONDS = 5.0


class Listener:
    """Notices merge while the reader is busy, so a slow reader costs bounded memory."""

    def __init__(self) -> None:
        self._changed: dict[str, None] | None = {}
        self._ready = asyncio.Event()

    def notify(self, subject: str | None) -> None:
        if subject is None or self._changed is None or len(self._changed) >= _MAX_WAITING:
            self._changed = None
        else:
            self._changed[subject] = None
        self._ready.set()

    async def next(self) -> list[str] | None:
        """The ids that changed, or None if notices were lost and anything may have."""
        await self._ready.wait()
        self._ready.clear()
        changed, self._changed = self._changed, {}
        return None if changed is None else list(changed)


class Hub:
    def __init__(self, redis: SharedRedis | None) -> None:
        self._redis = redis
        self._origin = secrets.token_hex(8)
        self._listeners: dict[str, set[Listener]] = defaultdict(set)
        self._outbox: list[tuple[str, tuple[str, ...]]] | None = []  # None: some were lost
        self._has_mail = asyncio.Event()
        self._has_joined = False

    def publish(self, subject: str, *topics: str) -> None:
        """Tell those who listen to the subject itself, or to one of the topics."""
        self._deliver(subject, topics)
        if self._redis:
            if self._outbox is not None and len(self._outbox) < _MAX_UNSENT:
                self._outbox.append((subject, topics))
            else:
                self._outbox = None
            self._has_mail.set()

    @contextmanager
    def listen(self, topic: str) -> Iterator[Listener]:
        listener = Listener()
        self._listeners[topic].add(listener)
        try:
            yield listener
        finally:
            self._listeners[topic].discard(listener)
            if not self._listeners[topic]:
                del self._listeners[topic]

    async def watch(
        self,
        subject: str,
        read: Callable[[], Awaitable[T]],
        *,
        until: Callable[[T], bool],
        seconds: float,
    ) -> T:
        """Read again at each notice, until the value will do or the time is up."""
        deadline = time.monotonic() + seconds
        with self.listen(subject) as changes:
            while not until(value := await read()) and (left := deadline - time.monotonic()) > 0:
                # Gateways that share only a database get no notices from each other.
                with suppress(TimeoutError):
                    async with asyncio.timeout(min(left, _LOOK_AGAIN_SECONDS)):
                        await changes.next()
        return value

    async def relay(self) -> None:
        """Carry notices between workers until cancelled."""
        if self._redis:
            await asyncio.gather(self._send(self._redis), self._receive(self._redis))

    def _deliver(self, subject: str, topics: tuple[str, ...]) -> None:
        for topic in (subject, *topics):
            for listener in self._listeners.get(topic, ()):
                listener.notify(subject)

    async def _send(self, redis: SharedRedis) -> None:
        while await self._has_mail.wait():
            self._has_mail.clear()
            message, self._outbox = orjson.dumps([self._origin, self._outbox]), []
            while True:
                with suppress(RedisDown):
                    await redis.publish(redis.key("changes"), message)
                    break
                await asyncio.sleep(_RECONNECT_SECONDS)

    async def _receive(self, redis: SharedRedis) -> None:
        while True:
            with suppress(RedisError, OSError):
                async with redis.client.pubsub() as channel:
                    await self._listen_while_echoed(redis, channel)
            await redis.reconnect()
            # Without Redis, listeners fall back to looking for themselves at this pace.
            self._notices_lost()
            await asyncio.sleep(_RECONNECT_SECONDS)

    async def _listen_while_echoed(self, redis: SharedRedis, channel: PubSub) -> None:
        """A subscription that has gone silent, or has stayed on a replaced server, looks just like
        a quiet one. So we keep sending ourselves a message, the way that a new worker would."""
        echo = redis.key("echo", self._origin).encode()
        await channel.subscribe(redis.key("changes"), echo)
        answered, reconnections = False, redis.reconnections
        due = time.monotonic() + _ECHO_SECONDS
        while redis.reconnections == reconnections:
            message = await channel.get_message(timeout=max(due - time.monotonic(), 0.1))
            if message and message["channel"] == echo:
                answered = True
                if message["type"] == "subscribe":  # also after a reconnection
                    due = 0
                    self._rejoin()
            elif message and message["type"] == "message":
                self._take(message["data"])
            if time.monotonic() >= due:
                if answered:
                    await redis.publish_as_newcomer(echo.decode())
                    answered, due = False, time.monotonic() + _ECHO_SECONDS
                elif message is None or time.monotonic() > due + _ECHO_SECONDS:
                    log.warning("redis.subscription_lost")
                    return

    def _rejoin(self) -> None:
        self._notices_lost()
        if (
            self._has_joined
        ):  # what we sent meanwhile may have gone to a server that others had left
            self._outbox = None
            self._has_mail.set()
        self._has_joined = True

    def _take(self, message: bytes) -> None:
        origin, notices = orjson.loads(message)
        if origin == self._origin:
            return
        if notices is None:
            self._notices_lost()
        for subject, topics in notices or ():
            self._deliver(subject, topics)

    def _notices_lost(self) -> None:
        for listeners in self._listeners.values():
            for listener in listeners:
                listener.notify(None)
