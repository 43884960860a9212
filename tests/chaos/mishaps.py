"""What goes wrong: faults on writes, killed gateways, and stores that fail over or forget."""

import asyncio
import sys
import time
from collections import Counter
from contextlib import asynccontextmanager, suppress
from itertools import cycle

import asyncpg
import httpx

from tests.chaos.rig import STRIPE, TIMEOUT_SECONDS
from tests.support.client import ALL_PROVIDERS
from tests.support.waiting import eventually

_LOST = ["drop_reply", "html_502", "garbled"] * 2 + ["server_error", "hang", "delay"]
_BUSINESS = ["refuse", "no_funds", "no_stock", "fail_late", "stay_pending", "withhold_refund"]
_AT_STRIPE = ["refuse", "fail_late", "stay_pending", "saved_error", "saved_error_done"]
# These make 20%. The business faults come on top, as some routes ignore some of them.
_FAULTS = [
    {"kind": _LOST, "probability": 0.18, "seconds": TIMEOUT_SECONDS + 1},
    {"kind": ["rate_limit", "unauthorized"], "probability": 0.025, "seconds": 1},
]
_ORDERS_BETWEEN_KILLS = 100
_MOST_KILLS = 25  # each costs a start, which takes as much processor time as fifty orders
_LEASE_RENEWED_WITHIN = 7
_STAGES = ("between authorization and delivery", "between delivery and capture")
# The jobs that some gateway is running for an authorized payment, and how far each has got.
_CARD_JOBS = """
    SELECT p.id, j.token, j.run_at, (o.status = 'COMPLETED')::int AS stage
    FROM card_payments p JOIN orders o ON o.id = p.order_id
      JOIN jobs j ON j.key IN (p.id, o.id) AND j.token IS NOT NULL
    WHERE p.status = 'AUTHORIZED' AND o.status <> 'FAILED' AND j.run_at > now() + interval '9 s'
"""


@asynccontextmanager
async def faulty_upstreams(sandbox):
    business = dict.fromkeys(ALL_PROVIDERS, _BUSINESS) | {STRIPE: _AT_STRIPE}

    async def release():
        for slug in business:
            await sandbox.release(slug)

    async def keep_releasing():
        while True:
            await asyncio.sleep(1)
            await release()

    for slug, kinds in business.items():
        for fault in (*_FAULTS, {"kind": kinds, "probability": 0.05}):
            await sandbox.fault(slug, route="writes", times=None, **fault)
    releasing = asyncio.create_task(keep_releasing())
    try:
        yield
    finally:
        releasing.cancel()
    for slug in business:
        await sandbox.clear_faults(slug)
    await release()


class Saboteur:
    """Strikes by the count of orders, so a slow machine sees as many mishaps as a fast one."""

    def __init__(self, rig, random, orders):
        self.done = Counter()
        self.recovery_seconds = {}  # by mishap, until both gateways said that all was well
        self.payments_cut_off = {stage: set() for stage in _STAGES}
        self._rig, self._random, self._orders = rig, random, orders
        period = max(min(orders // 4, _ORDERS_BETWEEN_KILLS), orders // _MOST_KILLS, 1)
        self._due = [(at, self._kill) for at in range(period // 2, orders, period)]
        stores = (self._fail_redis_over, self._flush, self._switch_over, self._restart_redis)
        self._due += [(orders * fifth // 5, each) for fifth, each in enumerate(stores, 1)]
        self._due.sort(key=lambda each: each[0])
        self._aims = cycle(range(len(_STAGES)))
        self._under_way = None
        self._tasks = []
        self._turn = asyncio.Lock()
        self._started = time.monotonic()

    async def at(self, placed):
        """Holds the clients back while a mishap is due and the last one is not over."""
        async with self._turn:
            if self._due and placed >= self._due[0][0]:
                if self._under_way:
                    await self._under_way
                self._under_way = self._begin(self._due.pop(0)[1]())
                if sys.stderr.isatty() or self._orders > 1000:
                    took = time.monotonic() - self._started
                    print(f"{placed} of {self._orders} orders after {took:.0f} s", file=sys.stderr)

    async def finish(self):
        while self._due:
            await self.at(self._orders)
        while pending := [task for task in self._tasks if not task.done()]:
            await asyncio.wait(pending)
        await asyncio.gather(*self._tasks)

    async def stop(self):
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def _begin(self, work):
        self._tasks.append(asyncio.create_task(work))
        return self._tasks[-1]

    async def _kill(self):
        victim, stage = self._random.choice(self._rig.servers), next(self._aims)
        await asyncio.sleep(self._random.uniform(0.3, 1))  # so that it dies with its hands full
        for _ in range(20):
            if any(job["stage"] == stage for job in await self._card_jobs()):
                break
            await asyncio.sleep(0.1)
        await victim.kill()
        self.done["kill -9"] += 1
        self._begin(self._count_cut_off(await self._card_jobs()))
        await victim.start()

    async def _card_jobs(self):
        return await self._rig.db.fetch(_CARD_JOBS)

    async def _count_cut_off(self, jobs):
        """A lease that nobody renews or ends was the dead gateway's."""
        await asyncio.sleep(_LEASE_RENEWED_WITHIN)
        unchanged = "SELECT count(*) FROM jobs WHERE token = $1 AND run_at = $2"
        with suppress(
            OSError, asyncpg.PostgresError, asyncpg.InterfaceError, asyncpg.InternalClientError
        ):
            for job in jobs:
                if await self._rig.db.fetchval(unchanged, job["token"], job["run_at"]):
                    self.payments_cut_off[_STAGES[job["stage"]]].add(job["id"])

    async def _switch_over(self):
        """The old primary comes back as a standby, and is still the first host in the URL."""
        old, new = self._rig.postgres
        await old.shut_down()
        await asyncio.sleep(2)
        await new.promote()
        await asyncio.gather(old.follow(new), self._time_recovery("PostgreSQL switch-over"))

    async def _fail_redis_over(self):
        """Open connections stay on the demoted server, and the name follows a moment later."""
        old, new = self._rig.redis
        await new.promote()
        await old.follow(new)
        await asyncio.sleep(2)
        self._rig.redis_name.target = new
        await self._time_recovery("Redis fail-over")

    async def _flush(self):
        await self._rig.redis_name.target.send("FLUSHALL")
        self.done["Redis flush"] += 1

    async def _restart_redis(self):
        server = self._rig.redis_name.target
        await server.stop()
        (server.folder / "dump.rdb").unlink(missing_ok=True)  # left from when it was a replica
        await asyncio.sleep(3)
        await server.start()
        await self._time_recovery("Redis restart")

    async def _time_recovery(self, mishap):
        async def all_is_well():
            with suppress(httpx.TransportError):
                answers = [await g.http.get(f"{g.url}/readyz") for g in self._rig.gateways]
                return all(set(each.json().values()) == {"ok"} for each in answers)

        started = time.monotonic()
        with suppress(AssertionError):  # the judge has the last word
            await eventually(all_is_well, timeout=60, every=0.25)
        self.done[mishap] += 1
        self.recovery_seconds[mishap] = time.monotonic() - started
