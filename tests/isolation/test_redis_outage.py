"""Redis goes away and comes back."""

import asyncio
from contextlib import suppress

import httpx
import pytest

from app.core.sizes import MB
from app.infra.redis import SharedRedis
from tests.support.stores import REDIS_URL, forget_keys
from tests.support.waiting import eventually, until_idle
from tests.usage.steps import buy_esim, calls_to, health

SLUG, USAGE = "esimdatastore", "GET /esims/{id}/usage"

pytestmark = pytest.mark.servers


class Cable:
    """Stands between a gateway and Redis, and can be pulled."""

    def __init__(self):
        self.plugged = True
        self.answers_to_lose = 0
        self._ends = []

    def pull(self):
        self.plugged = False
        while self._ends:
            self._ends.pop().transport.abort()

    async def carry(self, reader, writer):
        if not self.plugged:
            writer.transport.abort()
            return
        redis = httpx.URL(REDIS_URL)
        far_reader, far_writer = await asyncio.open_connection(redis.host, redis.port or 6379)
        self._ends += [writer, far_writer]
        await asyncio.gather(
            self._copy(reader, far_writer), self._copy(far_reader, writer, lossy=True)
        )

    async def _copy(self, reader, writer, lossy=False):
        with suppress(OSError):
            while data := await reader.read(65536):
                if lossy and self.answers_to_lose:
                    self.answers_to_lose -= 1
                else:
                    writer.write(data)
        writer.close()


@pytest.fixture
async def cable():
    cable = Cable()
    async with await asyncio.start_server(cable.carry, "127.0.0.1", 0) as server:
        port = server.sockets[0].getsockname()[1]
        cable.url = str(httpx.URL(REDIS_URL).copy_with(host="127.0.0.1", port=port))
        yield cable
        cable.pull()


async def test_one_lost_answer_is_no_outage(cable, stores):
    redis = SharedRedis(cable.url, "unused")
    await redis.ping()

    cable.answers_to_lose = 1
    await redis.ping()

    assert cable.answers_to_lose == 0
    await redis.close()


async def test_reads_and_orders_go_on_without_redis_and_all_recovers(cable, world):
    await world.prepare(limits=True)
    # One gateway runs at a time, as either could take up an order and spend its own budget on it.
    earlier, sandbox = await world.gateway(), world.sandbox
    subscriber = await earlier.operator.subscriber()
    esim = await buy_esim(earlier.operator, subscriber, SLUG)
    await until_idle(earlier)
    await sandbox.use(esim["iccid"], 250 * MB)
    known = await earlier.operator.usage(esim)
    await earlier.stop()
    gateway = await world.gateway(redis_url=cable.url)
    operator, subscriber = gateway.operator, subscriber.at(gateway)
    assert await subscriber.usage(esim, None) == known

    async def redis_is(state):
        response = await gateway.http.get(f"{gateway.url}/readyz")
        return (response.status_code, response.json()["redis"]) == (200, state)

    cable.pull()
    assert await subscriber.usage(esim, None) == known
    assert await redis_is("down")

    # Alone, a worker keeps to a third of the ten calls: two for the order, and one more.
    await buy_esim(operator, subscriber, SLUG)
    await until_idle(gateway)
    assert [(await operator.usage(esim))["stale"] for _ in range(3)] == [False, True, True]
    assert await calls_to(sandbox, SLUG, USAGE) == 2

    await forget_keys(world.stores["ESIM_REDIS_PREFIX"])  # it comes back empty
    cable.plugged = True
    await eventually(lambda: redis_is("ok"), every=0.2)

    assert (await subscriber.usage(esim, None))["usedBytes"] == 250 * MB
    assert not (await operator.usage(esim))["stale"]
    budget = (await health((await world.gateway()).operator, SLUG))["budget"]
    assert {"bucket": "esim", "limit": 10, "remaining": 9} in budget
    assert (await sandbox.books(SLUG))["rate_limited"] == 0
