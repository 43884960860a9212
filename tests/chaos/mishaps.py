"""What goes wrong: faults on provider writes, killed gateways, and a Redis that forgets."""

import asyncio
from collections import Counter
from contextlib import asynccontextmanager

from tests.chaos.rig import TIMEOUT_SECONDS
from tests.support.client import PROVIDERS

_LOST = ["drop_reply", "html_502", "garbled"] * 2 + ["server_error", "hang", "delay"]
_BUSINESS = ["refuse", "no_funds", "no_stock", "fail_late", "stay_pending", "withhold_refund"]
# The first two make 20%. The business faults come on top, as some routes ignore some of them.
_FAULTS = [
    {"kind": _LOST, "probability": 0.18, "seconds": TIMEOUT_SECONDS + 1},
    {"kind": ["rate_limit", "unauthorized"], "probability": 0.025, "seconds": 1},
    {"kind": _BUSINESS, "probability": 0.05},
]
_MOST_ORDERS_BETWEEN_KILLS = 100


@asynccontextmanager
async def faulty_providers(sandbox):
    async def release():
        for slug in PROVIDERS:
            await sandbox.release(slug)

    async def keep_releasing():
        while True:
            await asyncio.sleep(1)
            await release()

    for slug in PROVIDERS:
        for fault in _FAULTS:
            await sandbox.fault(slug, route="writes", times=None, **fault)
    releasing = asyncio.create_task(keep_releasing())
    try:
        yield
    finally:
        releasing.cancel()
    for slug in PROVIDERS:
        await sandbox.clear_faults(slug)
    await release()


class Saboteur:
    """Strikes by the count of orders, so a slow machine sees as many mishaps as a fast one."""

    def __init__(self, rig, random, orders):
        self.done = Counter()
        self._rig, self._random = rig, random
        period = max(min(orders // 4, _MOST_ORDERS_BETWEEN_KILLS), 1)
        self._kills = list(range(period // 2, orders, period))
        self._redis_mishaps = [(orders // 3, self._flush), (2 * orders // 3, self._restart_redis)]
        self._killing = None
        self._tasks = []
        self._turn = asyncio.Lock()
        self._redis_turn = asyncio.Lock()

    async def at(self, placed):
        """Holds the clients back while a kill is due and the last victim is still starting."""
        async with self._turn:
            if self._redis_mishaps and placed >= self._redis_mishaps[0][0]:
                self._tasks.append(asyncio.create_task(self._redis_mishaps.pop(0)[1]()))
            if self._kills and placed >= self._kills[0]:
                del self._kills[0]
                if self._killing:
                    await self._killing
                self._killing = asyncio.create_task(self._kill())
                self._tasks.append(self._killing)

    async def finish(self):
        await asyncio.gather(*self._tasks)

    async def stop(self):
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _kill(self):
        victim = self._random.choice(self._rig.servers)
        await asyncio.sleep(self._random.uniform(0.3, 1))  # so that it dies with its hands full
        await victim.kill()
        self.done["kill -9"] += 1
        await victim.start()

    async def _flush(self):
        async with self._redis_turn:
            await self._rig.redis.flushall()
        self.done["Redis flush"] += 1

    async def _restart_redis(self):
        async with self._redis_turn:
            await self._rig.redis_server.kill()
            await asyncio.sleep(3)
            await self._rig.redis_server.start()
        self.done["Redis restart"] += 1
