"""Tells listeners in every worker that something changed. They read the change themselves."""

import asyncio
import secrets
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

import orjson
from redis.exceptions import RedisError

from app.infra.redis import RedisDown, SharedRedis

T = TypeVar("T")

_LOOK_AGAIN_SECONDS = 1.0
_MAX_WAITING = 1000
_MAX_UNSENT = 10_000
_RECONNECT_SECONDS = 2.0
_PING_SECONDS = 5.0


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
                with suppress(RedisDown), redis.guard() as client:
                    await client.publish(redis.key("changes"), message)
                    break
                await asyncio.sleep(_RECONNECT_SECONDS)

    async def _receive(self, redis: SharedRedis) -> None:
        while True:
            with suppress(RedisError, OSError):
                async with redis.client.pubsub() as channel:
                    await channel.subscribe(redis.key("changes"))
                    silences = 0  # two in a row: not even our ping was answered
                    while silences < 2:
                        message = await channel.get_message(timeout=_PING_SECONDS)
                        silences = 0 if message else silences + 1
                        if message is None:
                            await channel.ping()
                        elif message["type"] == "subscribe":  # also after a reconnection
                            self._notices_lost()
                        elif message["type"] == "message":
                            self._take(message["data"])
            # Without Redis, listeners fall back to looking for themselves at this pace.
            self._notices_lost()
            await asyncio.sleep(_RECONNECT_SECONDS)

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
