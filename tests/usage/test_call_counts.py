"""What reads cost in provider calls."""

import asyncio

import pytest

from app.infra.flights import CLAIM_SECONDS
from tests.support.waiting import eventually
from tests.usage.steps import age_readings, buy_esim, calls_to, import_fleet

PAGE = """query($after: String, $age: Int) { esims(first: 100, after: $after) {
            nodes { usage(maxAgeSeconds: $age) { stale } } pageInfo { hasNextPage endCursor } } }"""


async def stale_flags(operators, age):
    """Of every eSIM, with the pages asked of each gateway in turn."""
    flags, after = [], None
    while True:
        operator = operators[len(flags) // 100 % len(operators)]
        page = (await operator.data(PAGE, after=after, age=age))["esims"]
        flags += [node["usage"]["stale"] for node in page["nodes"]]
        if not page["pageInfo"]["hasNextPage"]:
            return flags
        after = page["pageInfo"]["endCursor"]


@pytest.mark.servers
async def test_concurrent_cold_reads_on_two_gateways_are_one_fetch(world):
    first, second = [await world.gateway(usage_deadline_seconds=60) for _ in range(2)]
    subscriber = await first.operator.subscriber()
    esim = await buy_esim(first.operator, subscriber, "esimdatastore")
    await world.sandbox.fault("esimdatastore", "delay", "usage", seconds=CLAIM_SECONDS + 1)

    readers = [subscriber, subscriber.at(second)] * 20
    readings = await asyncio.gather(*(reader.usage(esim, None) for reader in readers))

    assert len({(each["fetchedAt"], each["stale"]) for each in readings}) == 1
    assert await calls_to(world.sandbox, "esimdatastore", "GET /esims/{id}/usage") == 1


async def test_refreshing_a_thousand_esims_page_by_page_takes_ten_calls(world, stores):
    await world.prepare(existing_esims=0)
    gateways = [await world.gateway(usage_deadline_seconds=60)]
    if stores == "servers":
        gateways.append(await world.gateway(usage_deadline_seconds=60))
    operators, sandbox = [each.operator for each in gateways], world.sandbox
    await sandbox.sell("esimfly", 1000)
    await import_fleet(gateways[0], "esimfly")

    await age_readings(gateways[0], 600)
    before = await sandbox.calls("esimfly")
    assert await stale_flags(operators, 300) == [False] * 1000
    assert await sandbox.calls("esimfly") - before == 10

    # With no maxAgeSeconds, later pages are asked for while the first is still being refreshed.
    await age_readings(gateways[0], 600)
    await sandbox.fault("esimfly", "delay", "usage", seconds=1)
    assert any(await stale_flags(operators, None))

    async def all_fresh():
        return not any(await stale_flags(operators, 300))

    await eventually(all_fresh)
    assert await sandbox.calls("esimfly") - before == 20
