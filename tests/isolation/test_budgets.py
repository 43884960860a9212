"""Rate budgets and pauses, shared by all workers."""

import asyncio

import pytest

from tests.support.client import codes
from tests.support.waiting import until_idle
from tests.usage.steps import ask_usage, buy_esim, calls_to, health, import_fleet

SLUG, USAGE = "esimdatastore", "GET /esims/{id}/usage"


async def test_a_flood_of_reads_neither_delays_a_purchase_nor_draws_a_429(world, stores):
    await world.prepare(limits=True, existing_esims=30)
    gateways = [await world.gateway() for _ in range(2 if stores == "servers" else 1)]
    operator, sandbox = gateways[0].operator, world.sandbox
    await import_fleet(gateways[0], SLUG)
    subscriber, package = await operator.subscriber(), await operator.package(SLUG)
    query = "{ esims(first: 30) { nodes { usage(maxAgeSeconds: 0) { stale } } } }"

    def flood():
        return asyncio.gather(*(each.operator.raw(query) for each in gateways * 4))

    refused = [error for result in await flood() for error in result["errors"]]
    assert {error["extensions"]["code"] for error in refused} == {"RATE_LIMITED"}

    # The window lasts a minute, so an order that had to wait for budget would still be pending.
    _, *orders = await asyncio.gather(flood(), subscriber.buy(package), subscriber.buy(package))

    for order in orders:
        assert (await subscriber.esim(order["esim"], "installation { matchingId }"))["installation"]
    await until_idle(gateways[0])
    assert await calls_to(sandbox, SLUG, USAGE) == 6
    assert (await sandbox.books(SLUG))["rate_limited"] == 0
    budget = (await health(gateways[-1].operator, SLUG))["budget"]
    assert {"bucket": "esim", "limit": 10, "remaining": 0} in budget


@pytest.mark.servers
async def test_retry_after_holds_back_every_gateway(world, sandbox, operator, subscriber):
    other = (await world.gateway()).operator
    esim = await buy_esim(operator, subscriber, SLUG)
    await sandbox.fault(SLUG, "rate_limit", "usage", seconds=120)

    assert codes(await ask_usage(operator, esim)) == ["RATE_LIMITED"]
    held_back = await ask_usage(other, esim)

    assert codes(held_back) == ["RATE_LIMITED"]
    assert 60 < held_back["errors"][0]["extensions"]["retryAfterSeconds"] <= 120
    assert await calls_to(sandbox, SLUG, USAGE) == 1
    seen = await health(other, SLUG)
    assert (seen["status"], seen["retryAfterSeconds"] > 60) == ("RATE_LIMITED", True)
    assert (await health(other, "esimfly"))["status"] == "UP"


async def test_a_short_retry_after_is_waited_out(sandbox, operator, subscriber):
    esim = await buy_esim(operator, subscriber, SLUG)
    await sandbox.fault(SLUG, "rate_limit", "usage", seconds=1)

    assert codes(await ask_usage(operator, esim)) == ["RATE_LIMITED"]
    assert not (await operator.usage(esim))["stale"]
    assert (await health(operator, SLUG))["status"] == "UP"
