"""Counts callers' requests by GCRA: in Redis for all workers, or in this one while it is down."""

import time
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from cachetools import LRUCache
from pyrate_limiter import GCRA, InMemoryStateStore, Rate

from app.infra.redis import RedisDown, SharedRedis
from app.infra.sharing import SharedTrips

_MINUTE_MS = 60_000
_MAX_LOCAL_CALLERS = 20_000
_ALGORITHM = GCRA()

# pyrate-limiter's own script, run for several callers in one round trip. It takes the time, the
# weight, the key's life and the number of rates, then two numbers for the rate. It answers with
# the rate that refused (or -1), and the milliseconds to wait (or -1, if no wait would do).
_CHECK_EACH = f"""
local function check(KEYS, ARGV) {_ALGORITHM.redis_script()} end
local waits = {{}}
for i, key in ipairs(KEYS) do
  local weight, emission, burst = unpack(ARGV, 3 * i - 1, 3 * i + 1)
  waits[i] = check({{key}}, {{ARGV[1], weight, {2 * _MINUTE_MS}, 1, emission, burst}})[2]
end
return waits
"""


class _Request(NamedTuple):
    key: str
    per_minute: int
    weight: int


class RateLimit:
    def __init__(self, redis: SharedRedis | None) -> None:
        self._redis = redis
        self._script: Any = redis and redis.client.register_script(_CHECK_EACH)
        self._trips = SharedTrips(self._check_in_redis)
        self._local: LRUCache[str, InMemoryStateStore] = LRUCache(_MAX_LOCAL_CALLERS)

    async def take(self, key: str, per_minute: int, weight: int) -> float:
        """0 if the request is admitted, and otherwise the seconds to wait. A refusal is free."""
        request = _Request(key, per_minute, weight)
        wait_ms = await self._trips.ask(request) if self._redis else self._check_here(request)
        return (_MINUTE_MS if wait_ms < 0 else wait_ms) / 1000

    async def _check_in_redis(self, requests: Sequence[_Request]) -> list[int]:
        assert self._redis
        keys = [self._redis.key("rate", each.key) for each in requests]
        arguments: list[float] = [_now_ms()]
        for each in requests:
            arguments += each.weight, *_ALGORITHM.redis_args(_rates(each.per_minute))
        with suppress(RedisDown), self._redis.guard() as client:
            return list(await self._script(keys, arguments, client))
        return [self._check_here(each) for each in requests]

    def _check_here(self, request: _Request) -> int:
        store: Any = self._local.get(request.key)
        if store is None:
            store = self._local[request.key] = InMemoryStateStore()
        decision = store.check(_ALGORITHM, _rates(request.per_minute), _now_ms(), request.weight)
        return 0 if decision.allowed else decision.retry_after_ms or -1


@lru_cache(maxsize=8)
def _rates(per_minute: int) -> list[Rate]:
    return [Rate(per_minute, _MINUTE_MS)]


def _now_ms() -> int:
    return round(time.time() * 1000)
