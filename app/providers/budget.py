"""A provider's rate limit, spent by all workers together.

Calls are logged in a sliding window rather than metered by a token bucket. A bucket must split a
limit between burst and rate, which at ten calls a minute would halve what can be sold.
"""

import bisect
import secrets
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from cachetools import LRUCache

from app.infra.redis import RedisDown, SharedRedis
from app.providers.calls import Lane

NORMAL_SHARE = 0.6
SPARE_SHARE = 0.3
# Without Redis a worker cannot see the others' calls, so it assumes there are two more.
CAUTIOUS_SHARE = 1 / 3

_ALL, _UNHURRIED = 0, 1
_ESIMS_REMEMBERED = 10_000

# KEYS: the pause, the log of all calls, the log of unhurried calls.
# ARGV: a unique member, how many logs to write, their life, then (log, calls, window) per rule.
_TAKE = """
local paused = redis.call('PTTL', KEYS[1])
if paused > 0 then return paused end
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local wait = 0
for i = 4, #ARGV, 3 do
  local nth = -tonumber(ARGV[i + 1])
  local call = redis.call('ZRANGE', KEYS[2 + ARGV[i]], nth, nth, 'WITHSCORES')
  if call[2] then wait = math.max(wait, call[2] + ARGV[i + 2] - now) end
end
if wait > 0 then return wait end
for log = 2, 1 + ARGV[2] do
  redis.call('ZREMRANGEBYSCORE', KEYS[log], 0, now - ARGV[3])
  redis.call('ZADD', KEYS[log], now, ARGV[1])
  redis.call('PEXPIRE', KEYS[log], ARGV[3])
end
return 0
"""


@dataclass(frozen=True, slots=True)
class Limit:
    calls: int
    seconds: float

    @property
    def window(self) -> float:
        """A little longer than published: a call reaches the provider after we count it."""
        return self.seconds + min(1.0, self.seconds / 4)


@dataclass(frozen=True, slots=True)
class Remaining:
    bucket: str
    limit: int
    window_seconds: float
    remaining: int


class Budget:
    """One bucket of one provider. With no limits it still honours a pause."""

    def __init__(
        self, provider: str, bucket: str, limits: Sequence[Limit], redis: SharedRedis | None
    ) -> None:
        self._bucket = bucket
        self._limits = limits
        self._life = max((limit.window for limit in limits), default=0.0)
        self._logs: tuple[list[float], list[float]] = ([], [])
        self._paused_until = 0.0
        self._redis = redis
        if redis:
            base = redis.key("budget", provider, bucket)
            self._keys = [f"{base}:paused", f"{base}:all", f"{base}:unhurried"]
            self._script = redis.client.register_script(_TAKE)

    async def take(self, lane: Lane) -> float:
        """Spend one call and return 0, or spend nothing and return the seconds to wait."""
        if (paused := self._paused_until - time.time()) > 0:
            return paused
        if self._redis is None:
            wait = self._local_wait(lane, 1)
        else:
            try:
                wait = await self._take_shared(self._redis, lane)
            except RedisDown:
                wait = self._local_wait(lane, CAUTIOUS_SHARE)
        if not wait:
            self._log_locally(lane)
        return wait

    async def pause(self, seconds: float) -> None:
        self._paused_until = max(self._paused_until, time.time() + seconds)
        if self._redis:
            with suppress(RedisDown), self._redis.guard() as client:
                life = max(round(seconds * 1000), 1)
                if not await client.set(self._keys[0], 1, px=life, nx=True):
                    await client.pexpire(self._keys[0], life, gt=True)

    async def paused_for(self) -> float:
        seconds = self._paused_until - time.time()
        if self._redis:
            with suppress(RedisDown), self._redis.guard() as client:
                seconds = max(seconds, await client.pttl(self._keys[0]) / 1000)
        return max(seconds, 0)

    async def remaining(self) -> list[Remaining]:
        return [
            Remaining(
                self._bucket, each.calls, each.seconds, max(each.calls - await self._spent(each), 0)
            )
            for each in self._limits
        ]

    async def _spent(self, limit: Limit) -> int:
        since = time.time() - limit.window
        if self._redis:
            with suppress(RedisDown), self._redis.guard() as client:
                return int(await client.zcount(self._keys[1], since * 1000, "+inf"))
        return len(self._logs[_ALL]) - bisect.bisect(self._logs[_ALL], since)

    def _rules(self, lane: Lane, share: float) -> list[tuple[int, int, float]]:
        """For each rule: the log that it counts, the calls that it allows, and its window."""
        shares = {
            Lane.URGENT: {_ALL: 1.0},
            Lane.NORMAL: {_ALL: 1.0, _UNHURRIED: NORMAL_SHARE},
            Lane.SPARE: {_ALL: SPARE_SHARE, _UNHURRIED: NORMAL_SHARE},
        }[lane]
        return [
            (log, max(int(limit.calls * part * share), 1), limit.window)
            for limit in self._limits
            for log, part in shares.items()
        ]

    def _logs_written(self, lane: Lane) -> int:
        return 0 if not self._limits else 1 if lane is Lane.URGENT else 2

    async def _take_shared(self, redis: SharedRedis, lane: Lane) -> float:
        args: list[str | int] = [secrets.token_hex(8), self._logs_written(lane)]
        args.append(round(self._life * 1000))
        for log, calls, window in self._rules(lane, 1):
            args += [log, calls, round(window * 1000)]
        with redis.guard():
            return float(await self._script(self._keys, args)) / 1000

    def _local_wait(self, lane: Lane, share: float) -> float:
        now = time.time()
        waits = [
            self._logs[log][-calls] + window - now
            for log, calls, window in self._rules(lane, share)
            if len(self._logs[log]) >= calls
        ]
        return max([0.0, *waits])

    def _log_locally(self, lane: Lane) -> None:
        now = time.time()
        for log in self._logs[: self._logs_written(lane)]:
            del log[: bisect.bisect(log, now - self._life)]
            log.append(now)


class EsimBudgets:
    """Limits that a provider counts for each eSIM apart. A 429 there pauses only that eSIM."""

    def __init__(self, provider: str, redis: SharedRedis | None) -> None:
        self._provider = provider
        self._redis = redis
        self._budgets: LRUCache[str, Budget] = LRUCache(_ESIMS_REMEMBERED)

    def of(self, endpoint: str, esim: str, limits: Sequence[Limit]) -> Budget:
        bucket = f"{endpoint}:{esim}"
        if bucket not in self._budgets:
            self._budgets[bucket] = Budget(self._provider, bucket, limits, self._redis)
        return self._budgets[bucket]
