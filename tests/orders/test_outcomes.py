"""What each kind of answer does to an order, a refund and the money held for them."""

import json

from tests.orders.steps import (
    ATTEMPTS,
    at_each,
    let_time_pass,
    placed,
    price,
    states,
    steps_of,
    until_faulted,
    until_refund,
)
from tests.support.client import ORDER, PROVIDERS, amount, codes, key
from tests.support.waiting import eventually

KEYED = ["esimdatastore", "esimfly", "nxtl"]


async def test_an_html_502_gives_unconfirmed_and_shows_no_provider_text(sandbox, operator):
    async def scenario(provider):
        subscriber, package = await operator.subscriber(), await operator.package(provider)
        await subscriber.buy(package)  # so that the stock is known before calls are refused
        await sandbox.fault(provider, "html_502", "purchase")
        recovery = {"nxtl": "GET /esims", "esimtech": "poll"}.get(provider, "purchase")
        skip = int(provider == "esimtech")  # its packages are also read before sending
        await sandbox.fault(provider, "rate_limit", recovery, times=None, skip=skip)
        same = {"idempotencyKey": key()}

        order = await placed(subscriber, package, **same)
        await subscriber.until_order(order, "UNCONFIRMED")

        retried = await subscriber.purchase(package, waitSeconds=0, **same)
        assert (retried["errors"], retried["order"]["status"]) == ([], "UNCONFIRMED")
        assert await subscriber.wallet() == (100 - price(order), price(order))
        seen = await operator.order(order, f"{ORDER} reviewReason {ATTEMPTS}")
        assert seen["attempts"][0]["calls"][-1]["status"] == 502
        for text in ("html", "Bad Gateway", "edge-proxy"):
            assert text not in json.dumps([retried, seen])

        await sandbox.clear_faults(provider)
        await subscriber.until_order(order, "COMPLETED")
        assert await states(sandbox, provider) == ["delivered"] * 2

    await at_each(PROVIDERS, scenario)


async def test_a_429_401_or_refusal_on_the_replay_does_not_fail_the_order(sandbox, operator):
    async def scenario(provider):
        subscriber, package = await operator.subscriber(), await operator.package(provider)
        # The first attempt never lands, so that every provider's recovery comes to a replay.
        for kind in ("server_error", "rate_limit", "unauthorized", "no_funds"):
            await sandbox.fault(provider, kind, "purchase")

        order = await subscriber.buy(package)

        attempts = (await operator.order(order, ATTEMPTS))["attempts"]
        assert [each["outcome"] for each in attempts[:4]] == ["UNKNOWN"] * 4
        [sale] = await sandbox.sales(provider)
        assert {each["key"] for each in attempts} == {sale["key"]}
        assert await subscriber.wallet() == (100 - price(order), 0)

    await at_each(KEYED, scenario)


async def test_an_empty_provider_balance_is_not_the_subscribers_fault(sandbox, operator):
    async def scenario(provider):
        subscriber, package = await operator.subscriber(), await operator.package(provider)
        first = await subscriber.buy(package)
        await sandbox.set_balance(provider, 0)
        if provider == "esimtech":  # which charges by usage, and has no code for this
            await sandbox.fault(provider, "no_funds", "purchase", times=None)

        refused = [await subscriber.purchase(package)]
        if "TOP_UP" in first["esim"]["actions"]:
            refused.append(await subscriber.top_up(first["esim"]))

        for payload in refused:
            assert payload["order"]["status"] == "FAILED"
            assert codes(payload) == ["PROVIDER_UNAVAILABLE"]
            assert "balance" not in payload["errors"][0]["message"]
        assert await subscriber.wallet() == (100 - price(first), 0)

    await at_each(PROVIDERS, scenario)


async def test_no_stock_or_a_late_failure_releases_the_hold(sandbox, operator):
    async def scenario(provider):
        subscriber, package = await operator.subscriber(), await operator.package(provider)
        route = "listSubscriber" if provider == "esimtech" else "purchase"
        await sandbox.fault(provider, "no_stock", route, times=None)
        assert codes(await subscriber.purchase(package)) == ["PACKAGE_UNAVAILABLE"]
        await sandbox.clear_faults(provider)

        if provider in KEYED:
            await sandbox.fault(provider, "fail_late", "purchase")
            order = (await subscriber.purchase(package))["order"]
            assert await steps_of(operator, order) == [("SEND", "ACCEPTED"), ("POLL", "NOT_DONE")]
            assert (order["status"], order["esim"]) == ("FAILED", None)
        assert "delivered" not in await states(sandbox, provider)
        assert await subscriber.wallet() == (100, 0)

    await at_each(PROVIDERS, scenario)


async def test_a_cancelled_esim_whose_money_is_withheld_leaves_the_refund_pending(
    sandbox, operator
):
    async def scenario(provider):
        subscriber = await operator.subscriber()
        order = await subscriber.buy(await operator.package(provider))
        await sandbox.fault(provider, "withhold_refund", "refund")
        await subscriber.refund(order, waitSeconds=0)

        async def cancelled():
            return (await subscriber.esim(order["esim"]))["status"] == "TERMINATED"

        await eventually(cancelled)
        calls = await sandbox.calls(provider)
        await eventually(lambda: more_calls_than(provider, calls + 1))
        assert (await subscriber.order(order))["refund"]["status"] == "PENDING"
        assert await subscriber.wallet() == (100 - price(order), 0)

        await sandbox.release(provider)
        await until_refund(subscriber, order, "COMPLETED")
        assert await subscriber.wallet() == (100 - price(order) + amount(order["refundable"]), 0)

    async def more_calls_than(provider, count):
        return await sandbox.calls(provider) > count

    await at_each(["esimdatastore", "esimfly"], scenario)


async def test_a_refund_that_the_provider_denies_leaves_a_working_esim(sandbox, operator):
    async def scenario(provider):
        subscriber = await operator.subscriber()
        order = await subscriber.buy(await operator.package(provider))
        await sandbox.fault(provider, "refuse" if provider == "esimfly" else "fail_late", "refund")

        denied = await subscriber.refund(order)

        assert codes(denied) == ["NOT_REFUNDABLE"]
        assert await subscriber.wallet() == (100 - price(order), 0)
        assert await states(sandbox, provider) == ["delivered"]
        assert (await subscriber.top_up(order["esim"]))["order"]["status"] == "COMPLETED"
        packages = (await sandbox.inspect(order["esim"]["iccid"])).get("packages", [])
        assert not any(each["blocked"] for each in packages)

    await at_each(["esimdatastore", "esimfly", "esimtech"], scenario)


async def test_an_esim_tech_assignment_that_lands_late_is_not_sent_again(world):
    operator = (await world.gateway(providers__esimtech__settle_seconds=60)).operator
    subscriber, sandbox = await operator.subscriber(), world.sandbox
    await sandbox.fault("esimtech", "stay_pending", "purchase")
    order = await placed(subscriber, await operator.package("esimtech"))

    async def looked_in_vain():
        return ("RECOVER", "UNKNOWN") in await steps_of(operator, order)

    await eventually(looked_in_vain)
    await sandbox.release("esimtech")

    await subscriber.until_order(order, "COMPLETED")
    assert (await sandbox.books("esimtech"))["writes"] == 1


async def test_a_key_is_never_replayed_past_its_life(gateway, sandbox, operator, subscriber):
    await sandbox.fault("esimfly", "drop_reply", "purchase")
    await sandbox.fault("esimfly", "rate_limit", "purchase", seconds=600)
    order = await placed(subscriber, await operator.package("esimfly"))
    await until_faulted(sandbox, "esimfly", "rate_limit")

    await let_time_pass(gateway, hours=2)

    seen = await operator.until_order(order, "NEEDS_REVIEW", selection="reviewReason")
    assert "too late" in seen["reviewReason"]
    assert (await sandbox.books("esimfly"))["writes"] == 2
    assert await subscriber.wallet() == (100, price(order))


async def test_time_spent_unsent_does_not_count_towards_review(
    gateway, sandbox, operator, subscriber
):
    await sandbox.fault("esimfly", "rate_limit", "purchase")
    await sandbox.fault("esimfly", "drop_reply", "purchase")
    order = await placed(subscriber, await operator.package("esimfly"))

    async def turned_away():
        return ("SEND", "NOT_DONE") in await steps_of(operator, order)

    await eventually(turned_away)
    await let_time_pass(gateway, minutes=30)

    settled = await subscriber.until_order(order, "COMPLETED", "NEEDS_REVIEW", "FAILED")
    assert settled["status"] == "COMPLETED"
