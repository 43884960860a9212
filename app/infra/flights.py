"""One fetch per key at a time: in this process by sharing a task, across workers by a claim.

A claim only saves provider calls, so without Redis every claim is granted. redis-py's Lock has
the same lease and token, but would cost a round trip for each key of a batch.
"""

import asyncio
import secrets
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Hashable, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from typing import Generic, TypeVar

import structlog

from app.infra.redis import RedisDown, SharedRedis

log = structlog.get_logger()

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

CLAIM_SECONDS = 3.0
CLAIM_POLL_SECONDS = 0.05

# Safe to send twice, as the client may: a claim that holds our token is won.
_CLAIM = """
local won = {}
for i, key in ipairs(KEYS) do
  redis.call('SET', key, ARGV[1], 'NX', 'PX', ARGV[2])
  won[i] = redis.call('GET', key) == ARGV[1] and 1 or 0
end
return won
"""
# A life of 0 releases the claim.
_KEEP = """
for _, key in ipairs(KEYS) do
  if redis.call('GET', key) == ARGV[1] then redis.call('PEXPIRE', key, ARGV[2]) end
end
"""


class Flights(Generic[K, V]):
    """Fetches that outlive whoever started them: a caller may give up without ending one."""

    def __init__(self) -> None:
        self._in_flight: dict[K, asyncio.Task[Mapping[K, V]]] = {}

    def __contains__(self, key: K) -> bool:
        return key in self._in_flight

    def join(
        self, keys: Sequence[K], fetch: Callable[[list[K]], Awaitable[Mapping[K, V]]]
    ) -> dict[K, asyncio.Task[Mapping[K, V]]]:
        """The task that answers for each key; keys with none yet share a new one."""

        async def fly() -> Mapping[K, V]:
            try:
                return await fetch(new)
            finally:
                for key in new:
                    del self._in_flight[key]

        if new := [key for key in dict.fromkeys(keys) if key not in self._in_flight]:
            task = asyncio.create_task(fly())
            task.add_done_callback(_log_failure)
            self._in_flight |= dict.fromkeys(new, task)
        return {key: self._in_flight[key] for key in keys}

    async def one(
        self, key: K, fetch: Callable[[], Awaitable[V]], seconds: float | None = None
    ) -> V:
        """Raises TimeoutError after `seconds`, and leaves the fetch running."""

        async def keyed(_: list[K]) -> Mapping[K, V]:
            return {key: await fetch()}

        async with asyncio.timeout(seconds):
            return (await asyncio.shield(self.join([key], keyed)[key]))[key]

    async def close(self) -> None:
        tasks = set(self._in_flight.values())
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


def _log_failure(task: asyncio.Task[Mapping[K, V]]) -> None:
    if not task.cancelled() and (error := task.exception()):
        log.warning("fetch.failed", error=type(error).__name__)


class Claims:
    def __init__(self, name: str, redis: SharedRedis | None) -> None:
        self._name = name
        self._redis = redis
        self._queues = defaultdict[str, asyncio.Lock](asyncio.Lock)

    @asynccontextmanager
    async def turn(self, name: str) -> AsyncIterator[None]:
        """Wait until nobody in any worker holds the name, which is one of a fixed few."""
        async with self._queues[name]:
            while True:
                async with self.claim([name]) as won:
                    if won:
                        yield
                        return
                await asyncio.sleep(CLAIM_POLL_SECONDS)

    @asynccontextmanager
    async def claim(self, names: Sequence[str]) -> AsyncIterator[set[str]]:
        """Those of the names that no other worker holds, kept for as long as the block runs."""
        if self._redis is None:
            yield set(names)
            return
        token = secrets.token_hex(8)
        answers = await self._run(self._redis, _CLAIM, names, token, CLAIM_SECONDS)
        won = [name for name, got in zip(names, answers or names, strict=True) if got]
        keeper = asyncio.create_task(self._keep(self._redis, won, token))
        try:
            yield set(won)
        finally:
            keeper.cancel()
            await self._run(self._redis, _KEEP, won, token, 0)

    async def _keep(self, redis: SharedRedis, names: Sequence[str], token: str) -> None:
        while True:
            await asyncio.sleep(CLAIM_SECONDS / 3)
            await self._run(redis, _KEEP, names, token, CLAIM_SECONDS)

    async def _run(
        self, redis: SharedRedis, script: str, names: Sequence[str], token: str, seconds: float
    ) -> list[int] | None:
        keys = [redis.key("claim", self._name, name) for name in names]
        with suppress(RedisDown), redis.guard() as client:
            if keys:
                answer: list[int] | None = await client.eval(
                    script, len(keys), *keys, token, round(seconds * 1000)
                )
                return answer
        return None
