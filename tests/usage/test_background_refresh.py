"""Readings that nobody asks for are refreshed from spare budget, the most urgent first."""

from app.core.sizes import GB, MB
from tests.support.waiting import eventually
from tests.usage.steps import age_readings, buy_esim, calls_to, health, until_esim, until_faulted

SLUG, USAGE = "esimdatastore", "GET /esims/{id}/usage"
A_DAY = 86_400


async def test_spare_budget_goes_to_the_most_urgent(world, gateway, sandbox, operator, subscriber):
    esims = {}
    for left in (5 * GB, 2 * GB, 250 * MB, 3 * GB, 125 * MB, 4 * GB):
        esims[left] = await buy_esim(operator, subscriber, SLUG)
        if left < 5 * GB:
            await sandbox.use(esims[left]["iccid"], 5 * GB - left)
        await operator.usage(esims[left])
    await age_readings(gateway, A_DAY)
    await gateway.stop()
    before = await calls_to(sandbox, SLUG, USAGE)

    limited = await world.gateway(
        usage_refresh_seconds=0.05, providers__esimdatastore__rate_limits="true"
    )

    async def refreshed():
        samples = await limited.services.readings.reload([esim["id"] for esim in esims.values()])
        oldest = min(sample.fetched_at for sample in samples.values())
        fresh = {s.reading.remaining_bytes for s in samples.values() if s.fetched_at > oldest}
        return len(fresh) >= 3 and fresh

    fresh = await eventually(refreshed)
    assert fresh > {125 * MB, 250 * MB}
    assert 5 * GB not in fresh
    budget = (await health(limited.operator, SLUG))["budget"]
    assert {"bucket": "esim", "limit": 10, "remaining": 7} in budget
    await limited.operator.usage(esims[5 * GB])  # a caller still has a share
    assert await calls_to(sandbox, SLUG, USAGE) - before == 3 + 1


async def test_the_status_follows_unasked_and_after_a_failed_read(world):
    gateway = await world.gateway(usage_refresh_seconds=0.05, usage_fresh_seconds=1)
    subscriber = await gateway.operator.subscriber()
    await world.sandbox.fault(SLUG, "server_error", "usage", times=None)
    esim = await buy_esim(gateway.operator, subscriber, SLUG)
    await world.sandbox.use(esim["iccid"], 5 * GB - 125 * MB)
    await until_faulted(world.sandbox, SLUG, "server_error", 2)
    await world.sandbox.clear_faults(SLUG)  # not sooner: an unused eSIM is rarely read again

    await until_esim(subscriber, esim, "status", {"status": "ACTIVE"})
    await world.sandbox.use(esim["iccid"], GB)
    await until_esim(subscriber, esim, "status", {"status": "DEPLETED"})
