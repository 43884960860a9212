"""The gateway against the simulator."""

from decimal import Decimal

import pytest

from app.core.sizes import GB, MB
from app.fleet.reconcile import differences
from tests.fleet.steps import counts, sync
from tests.orders.steps import placed, states, until_faulted
from tests.providers.esimaccess.conftest import SLUG
from tests.support.client import amount, codes
from tests.support.waiting import eventually
from tests.usage.steps import calls_to, until_esim

pytestmark = pytest.mark.slow


async def habits(sandbox, **wanted):
    await sandbox.request("PUT", f"/{SLUG}/habits", **wanted)


async def differing(gateway):
    services = gateway.services
    return [line async for line in differences(services.db, services.providers[SLUG])]


async def test_lost_replies_buy_once_however_a_repeat_is_answered(sandbox, operator, subscriber):
    package, orders = await operator.package(SLUG), []
    for fault, habit in (
        ("drop_reply", {"refuse_repeats": False}),
        ("garbled", {"refuse_repeats": True}),
        ("server_error", {"refuse_repeats": True}),
        ("html_502", {"check_repeats": True}),
    ):
        await habits(sandbox, **habit)
        await sandbox.set_balance(SLUG, amount(package["price"]))  # a repeat finds it spent
        await sandbox.fault(SLUG, fault, "purchase")
        orders.append(await subscriber.until_order(await placed(subscriber, package), "COMPLETED"))
    assert await states(sandbox, SLUG) == ["delivered"] * 4

    await sandbox.set_balance(SLUG, 100)
    for fault, order in zip(("drop_reply", "server_error"), orders, strict=False):
        await sandbox.fault(SLUG, fault, "top_up")
        top_up = (await subscriber.top_up(order["esim"]))["order"]
        await subscriber.until_order(top_up, "COMPLETED")
        assert (await sandbox.inspect(order["esim"]["iccid"]))["total_bytes"] == 6 * GB
    for fault, order in zip(("drop_reply", "server_error"), orders[2:], strict=True):
        await sandbox.fault(SLUG, fault, "refund")
        assert (await subscriber.refund(order))["order"]["refund"]["status"] == "COMPLETED"

    sales = await sandbox.sales(SLUG)
    assert len(sales) == 6
    assert await subscriber.wallet() == (100 - sum(s["charged"] - s["returned"] for s in sales), 0)


async def test_prices_day_passes_and_what_a_package_lacks(gateway, sandbox, operator, subscriber):
    package = await operator.package(SLUG)
    code = (await gateway.services.catalog.on_sale(package["id"])).offer.code
    await sandbox.request("PUT", f"/{SLUG}/packages/{code}", price="6.0001")
    cheaper = await operator.order(await subscriber.buy(package), "cost { amount }")
    assert cheaper["cost"] == {"amount": "6.01"}
    await sandbox.request("PUT", f"/{SLUG}/packages/{code}", price="50")
    assert (await subscriber.purchase(package))["order"]["failure"]["code"] == "PRICE_CHANGED"

    japan = await operator.packages(provider=SLUG, countries=["JP"])
    week = next(each for each in japan if each["name"] == "Japan 1GB/Day, 7 days")
    esim = (await subscriber.buy(week))["esim"]
    assert (await sandbox.sales(SLUG))[-1]["charged"] == Decimal("11.655")  # 1.85 x 7 x 0.9
    assert week["price"]["amount"] == "11.66"
    await sandbox.use(esim["iccid"], 20 * GB)
    assert (await operator.usage(esim))["remainingBytes"] is None
    await sandbox.fault(SLUG, "drop_reply", "top_up")
    await subscriber.until_order((await subscriber.top_up(esim))["order"], "COMPLETED")
    assert (await subscriber.esim(esim))["status"] == "ACTIVE"
    assert (await sandbox.inspect(esim["iccid"]))["days"] == 8
    await operator.must("sendSms", esimId=esim["id"], message="Welcome")
    assert (await sandbox.inspect(esim["iccid"]))["messages"] == ["Welcome"]

    plain = await subscriber.buy(await operator.package(SLUG, "TR", 2 * GB))
    assert "TOP_UP" not in plain["esim"]["actions"]
    refused = await operator.mutate("sendSms", esimId=plain["esim"]["id"], message="Hello")
    assert codes(refused) == ["NOT_SUPPORTED"]
    await sandbox.install(plain["esim"]["iccid"])
    await operator.usage(plain["esim"])
    assert (await operator.order(plain))["refundable"] is None


async def test_a_reused_iccid_is_another_esim_also_in_webhooks_and_imports(
    gateway, sandbox, operator, subscriber
):
    address = gateway.services.inbox.address(SLUG, gateway.url)
    await gateway.services.providers[SLUG].register_webhook(address)
    await habits(sandbox, reuse_iccids=True)
    package = await operator.package(SLUG)
    old = await subscriber.buy(package)
    await subscriber.refund(old)
    new = (await subscriber.buy(package))["esim"]
    assert (new["iccid"], new["status"]) == (old["esim"]["iccid"], "READY")

    await sandbox.use(new["iccid"], 100 * MB)

    await until_esim(subscriber, new, "status", {"status": "ACTIVE"})  # with nobody asking
    assert (await subscriber.top_up(new))["order"]["status"] == "COMPLETED"
    assert not (await operator.usage(old["esim"]))["usedBytes"]
    await sandbox.sell(SLUG, 20)
    await sandbox.fault(SLUG, "stay_pending", "purchase")
    await placed(subscriber, package)
    await until_faulted(sandbox, SLUG, "stay_pending")
    for _ in range(2):
        await sync(gateway, SLUG)
    assert await counts(operator) == (2 + 23, 4 + 23)
    assert await differing(gateway) == []

    await sandbox.release(SLUG)

    async def delivered():
        return (await counts(operator))[0] == 26

    await eventually(delivered)
    before = await calls_to(sandbox, SLUG, "POST /esim/query")
    read = await operator.data(
        "{ esims(first: 30) { nodes { usage(maxAgeSeconds: 0) { stale } } } }"
    )
    assert [each["usage"] for each in read["esims"]["nodes"]] == [{"stale": False}] * 26
    assert await calls_to(sandbox, SLUG, "POST /esim/query") - before == 1

    await operator.must("terminateEsim", esimId=new["id"], reason="Stolen")
    assert (await sandbox.inspect(new["iccid"]))["status"] == "REVOKE"
