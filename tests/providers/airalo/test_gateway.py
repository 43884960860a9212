"""Airalo's particulars, through a whole gateway and the simulator."""

import asyncio
from decimal import Decimal

import pytest

from app.core.sizes import GB, MB
from tests.support.client import amount, codes
from tests.support.waiting import eventually

pytestmark = pytest.mark.slow

SLUG = "airalo"
DEVICES = "query($s: String) { compatibleDevices(search: $s) { brand name } }"


async def open_shop(world, limits=False, **settings):
    await world.prepare(providers=[SLUG], limits=limits)
    gateway = await world.gateway(**settings)
    return gateway, await eventually(lambda: package_if_synced(gateway))


async def package_if_synced(gateway):
    return await gateway.operator.packages(provider=SLUG) and await gateway.operator.package(SLUG)


async def calls_to(world, route):
    return (await world.sandbox.books(SLUG))["calls"].get(route, 0)


@pytest.mark.servers
async def test_workers_share_one_token_and_renew_it_once(world):
    first, package = await open_shop(world, limits=True)
    gateways = [first, await world.gateway(), await world.gateway()]
    subscriber = await first.operator.subscriber(credit=1000)

    async def buy_everywhere():
        await asyncio.gather(*(subscriber.at(each).buy(package) for each in gateways * 3))

    await buy_everywhere()
    assert await calls_to(world, "POST /token") == 1
    await world.sandbox.request("DELETE", "/airalo/tokens")
    await buy_everywhere()

    assert await calls_to(world, "POST /token") == 2
    assert len(await world.sandbox.sales(SLUG)) == 18
    assert (await world.sandbox.books(SLUG))["rate_limited"] == 0
    redis = first.services.redis
    [stored] = [await redis.client.get(key) for key in await redis.client.keys(redis.key("token*"))]
    assert stored.startswith(b"gAAAA")  # sealed with Fernet


async def test_lost_replies_buy_once_and_prices_keep_to_the_floor(world):
    gateway, package = await open_shop(world, providers__airalo__recovery_seconds=0.3)
    sandbox, subscriber = world.sandbox, await gateway.operator.subscriber()
    assert amount(package["price"]) == Decimal("10.50")  # it costs 7.30, and there is no markup

    for fault in ("drop_reply", "stay_pending", "server_error"):
        await sandbox.fault(SLUG, fault, "purchase")
        order = await subscriber.until_order(
            (await subscriber.purchase(package))["order"], "COMPLETED"
        )
    await sandbox.fault(SLUG, "fail_late", "purchase")
    await subscriber.until_order((await subscriber.purchase(package))["order"], "FAILED")
    await sandbox.fault(SLUG, "html_502", "top_up")
    extra = (await subscriber.top_up_packages(order["esim"]))[0]
    await subscriber.until_order(
        (await subscriber.top_up(order["esim"], extra))["order"], "COMPLETED"
    )

    states = [sale["state"] for sale in await sandbox.sales(SLUG)]
    assert states == ["delivered"] * 3 + ["failed", "delivered"]
    assert amount(extra["price"]) == Decimal("4.50")
    assert await subscriber.wallet() == (100 - 3 * Decimal("10.50") - Decimal("4.50"), 0)


async def test_a_refund_waits_for_staff_while_the_esim_works(world):
    gateway, package = await open_shop(world)
    subscriber = await gateway.operator.subscriber()
    order = await subscriber.buy(package)
    await world.sandbox.fault(SLUG, "stay_pending", "refund")

    await subscriber.refund(order, waitSeconds=0)
    await eventually(lambda: calls_to(world, "POST /refund"))
    waiting = await subscriber.order(order)
    assert (waiting["refund"]["status"], waiting["esim"]["status"]) == ("PENDING", "READY")
    assert await subscriber.wallet() == (100 - amount(order["price"]), 0)

    async def repaid():
        return await subscriber.wallet() == (100, 0)

    await world.sandbox.release(SLUG)
    await eventually(repaid)
    assert (await subscriber.esim(order["esim"]))["status"] == "TERMINATED"
    assert await calls_to(world, "POST /refund") == 1


async def test_one_esim_cannot_spend_more_than_its_own_limit(world):
    gateway, package = await open_shop(world, limits=True)
    operator, subscriber = gateway.operator, await gateway.operator.subscriber()
    busy, quiet = [(await subscriber.buy(package))["esim"] for _ in range(2)]

    stale = [(await operator.usage(busy))["stale"] for _ in range(7)]

    assert stale == [False] * 6 + [True]  # reads may use six of the ten calls a minute
    assert not (await operator.usage(quiet))["stale"]
    assert (await world.sandbox.books(SLUG))["rate_limited"] == 0


async def test_webhooks_are_registered_after_a_probe_and_prompt_a_read(world, monkeypatch):
    gateway, package = await open_shop(world)
    operator, subscriber = gateway.operator, await gateway.operator.subscriber()
    esim = (await subscriber.buy(package))["esim"]
    await operator.usage(esim)
    address = gateway.services.inbox.address(SLUG, gateway.url)
    await gateway.services.providers[SLUG].register_webhook(address)

    await world.sandbox.use(esim["iccid"], 4 * GB + 200 * MB)

    async def seen():
        return (await subscriber.usage(esim, None))["usedBytes"] == 4 * GB + 200 * MB

    await eventually(seen)
    [event] = await world.sandbox.webhooks(SLUG)

    async def is_duplicate():
        response = await gateway.http.post(address, content=event["body"], headers=event["headers"])
        return response.json()["duplicate"]

    assert await is_duplicate()
    monkeypatch.setattr("app.inbox.inbox._RECURS_AFTER_SECONDS", 0)
    assert not await is_duplicate()  # as after a top-up, when it is news again

    query = """query($o: String!, $a: JSON) {
                 providerQuery(provider: "airalo", operation: $o, arguments: $a) }"""
    stop = {"operation": "stopWebhooks", "arguments": {"type": "webhook_low_data"}}
    await operator.must("providerCommand", provider=SLUG, **stop)
    left = (await operator.data(query, o="webhookSettings"))["providerQuery"]["data"]
    assert [each["type"] for each in left["notifications"]] == ["webhook_credit_limit"]
    sheet = await operator.data(query, o="productInformation", a={"id": "japan-link-30days-5gb"})
    assert sheet["providerQuery"]["data"]["amount"] == 5120


async def test_anyone_can_search_the_device_list_which_is_fetched_once(world):
    gateway, _ = await open_shop(world)

    async def found(text):
        devices = (await gateway.anonymous.data(DEVICES, s=text))["compatibleDevices"]
        return [f"{each['brand']} {each['name']}" for each in devices]

    expected = {
        "iphone15": ["Apple iPhone 15", "Apple iPhone 15 Pro"],
        "S24 PLUS samsung": ["Samsung Galaxy S24+"],
        "galaxy s24": [f"Samsung Galaxy S24{end}" for end in ("", "+", " Ultra")],
        "zflip 5": ["Samsung Galaxy Z Flip5"],
        " pix 8 pro™": ["Google Pixel 8 Pro"],
        "Galaxy S2": [],
        "iPhone X": [],
        "%'; --": [],
    }
    assert await asyncio.gather(*map(found, expected)) == list(expected.values())
    assert len(await found(None)) == 17
    assert await calls_to(world, "GET /compatible-devices-lite") == 1
    assert codes(await gateway.anonymous.raw(DEVICES, s="x" * 101)) == ["INVALID_INPUT"]


async def test_with_no_list_the_answer_is_never_an_empty_one(world):
    gateway, _ = await open_shop(world)
    await world.sandbox.fault(SLUG, "server_error", "GET /compatible-devices-lite", times=None)
    for _ in range(5):
        assert codes(await gateway.anonymous.raw(DEVICES)) == ["PROVIDER_UNAVAILABLE"]
    assert await calls_to(world, "GET /compatible-devices-lite") == 2  # one read, tried twice

    without = await world.gateway(providers__airalo__client_id=None, public_catalog=False)
    assert await without.operator.data(DEVICES) == {"compatibleDevices": None}
    assert codes(await without.anonymous.raw(DEVICES)) == ["UNAUTHENTICATED"]
