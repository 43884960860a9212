"""Through a whole gateway: a status is taken only from a reply that can know it."""

from tests.fleet.steps import sync
from tests.providers.esimdatastore.examples import SLUG
from tests.support.waiting import eventually


async def test_neither_a_lagging_list_nor_a_refunded_top_up_changes_an_esim(world):
    await world.prepare(providers=[SLUG], existing_esims=0)
    gateway, sandbox = await world.gateway(), world.sandbox
    operator, buyer = gateway.operator, await gateway.operator.subscriber()
    await eventually(lambda: operator.packages(provider=SLUG))
    esim = (await buyer.buy(await operator.package(SLUG)))["esim"]

    async def status_after_sync():
        await sync(gateway, SLUG)
        return (await buyer.esim(esim))["status"]

    top_up = (await buyer.top_up(esim))["order"]
    assert (await buyer.refund(top_up))["order"]["refund"]["status"] == "COMPLETED"
    await operator.usage(esim)
    assert (await buyer.esim(esim))["status"] == "READY"

    await sandbox.change(esim["iccid"], "suspend")
    assert await status_after_sync() == "SUSPENDED"
    await sandbox.fault(SLUG, "stay_pending", "GET /esims", times=None)
    assert await status_after_sync() == "SUSPENDED"
    await sandbox.change(esim["iccid"], "resume")
    assert await status_after_sync() == "READY"
