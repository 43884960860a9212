"""eSIM Go's particulars, through a whole gateway and the simulator."""

import asyncio

import pytest

from app.fleet.reconcile import differences
from tests.support.client import amount, codes
from tests.support.waiting import eventually

pytestmark = pytest.mark.slow

SLUG = "esimgo"
BUNDLE = "esim_1GB_7D_JP_V2"


async def open_shop(world, **settings):
    await world.prepare(providers=[SLUG])
    gateway = await world.gateway(**settings)
    await eventually(lambda: gateway.operator.packages(provider=SLUG))
    return gateway, await gateway.operator.package(SLUG, size=10**9)


async def unreconciled(gateway):
    services = gateway.services
    async for _ in services.importer.run(SLUG):
        pass
    return [line async for line in differences(services.db, services.providers[SLUG])]


@pytest.mark.both_stores
async def test_orders_lost_at_the_same_moment_never_share_an_esim(world):
    gateway, package = await open_shop(world, providers__esimgo__settle_seconds=3)
    sandbox, buyer = world.sandbox, await gateway.operator.subscriber()
    # Four are bought and one is not, with no answer. Two more are answered, and not yet labelled.
    for kind in ("drop_reply", "saved_error_done", "fail_late", "garbled", "html_502"):
        await sandbox.fault(SLUG, kind, "purchase")
    await sandbox.fault(SLUG, "refuse", "PUT /esims", times=2)

    orders = await asyncio.gather(*(buyer.buy(package) for _ in range(7)))

    sold = sorted(sale["iccid"] for sale in await sandbox.sales(SLUG))
    assert sorted(order["esim"]["iccid"] for order in orders) == sold
    assert len(set(sold)) == 7
    assert (await sandbox.books(SLUG))["calls"]["POST /orders"] == 8
    assert await buyer.wallet() == (100 - 7 * amount(package["price"]), 0)


async def test_a_lost_order_beside_a_sale_in_the_portal_needs_review(world):
    # The portal's sale counts only if it comes within this time of the lost order.
    gateway, package = await open_shop(world, providers__esimgo__settle_seconds=5)
    sandbox, buyer = world.sandbox, await gateway.operator.subscriber()
    await sandbox.fault(SLUG, "drop_reply", "purchase")
    order = (await buyer.purchase(package, waitSeconds=0))["order"]

    async def sent():
        return await sandbox.sales(SLUG)

    await eventually(sent)
    await sandbox.request("POST", f"/{SLUG}/bundles/{BUNDLE}/buy")

    await buyer.until_order(order, "NEEDS_REVIEW")
    assert await buyer.wallet() == (100, amount(package["price"]))
    assert len(await sandbox.sales(SLUG)) == 1


async def test_lost_top_ups_and_refunds_settle_once_and_reconcile(world):
    gateway, package = await open_shop(world)
    sandbox, buyer = world.sandbox, await gateway.operator.subscriber()
    order = await buyer.buy(package)
    top_ups = []
    for loss in ("drop_reply", "server_error"):
        await sandbox.fault(SLUG, loss, "top_up")
        top_ups.append((await buyer.top_up(order["esim"]))["order"])

    # The last one takes the eSIM off the account.
    for each, loss in zip(
        [*top_ups, order], ("drop_reply", "server_error", "drop_reply"), strict=True
    ):
        await sandbox.fault(SLUG, loss, "refund")
        assert (await buyer.refund(each))["order"]["refund"]["status"] == "COMPLETED"

    assert [sale["state"] for sale in await sandbox.sales(SLUG)] == ["refunded"] * 3
    assert await buyer.wallet() == (100, 0)
    assert await unreconciled(gateway) == []


async def test_no_bundle_is_revoked_for_nothing_and_a_barred_esim_stays_suspended(world):
    gateway, package = await open_shop(world)
    sandbox, buyer = world.sandbox, await gateway.operator.subscriber()
    order = await buyer.buy(package)
    iccid = order["esim"]["iccid"]
    await sandbox.request("DELETE", f"/{SLUG}/refunds")

    assert codes(await buyer.refund(order)) == ["NOT_REFUNDABLE"]
    assert (await sandbox.inspect(iccid))["bundles"] == ["queued"]

    await sandbox.request("POST", f"/{SLUG}/esims/{iccid}/bar")
    await gateway.operator.usage(order["esim"])
    assert codes(await gateway.operator.resume(order["esim"])) == ["INVALID_STATE"]


async def test_an_import_tells_purchases_from_top_ups_across_pages_and_webhooks_arrive(world):
    gateway, _ = await open_shop(world)
    sandbox, operator = world.sandbox, gateway.operator
    oldest, *_ = await sandbox.sell(SLUG, 250)
    await sandbox.change(oldest, "top_up")

    assert await unreconciled(gateway) == []
    query = """query($k: OrderKind) {
        orders(filter: {kind: $k}, first: 2) { totalCount nodes { esim { id iccid } } } }"""
    assert (await operator.data(query, k="PURCHASE"))["orders"]["totalCount"] == 253
    [top_up] = (await operator.data(query, k="TOP_UP"))["orders"]["nodes"]
    assert top_up["esim"]["iccid"] == oldest

    await sandbox.request("PUT", f"/{SLUG}/webhooks", url=f"{gateway.url}/webhooks/{SLUG}")
    await sandbox.change(oldest, "terminate")

    async def ended():
        return (await operator.esim(top_up["esim"]))["status"] == "TERMINATED"

    await eventually(ended)
