"""Suspending and topping up by rule."""

import pytest

from app.core.sizes import GB, MB
from tests.alerts.steps import OFTEN, alerts, checked, create_rule, fired, has_acted
from tests.support.client import PROVIDERS, amount
from tests.support.waiting import eventually


@pytest.fixture
async def gateway(world):
    return await world.gateway(**OFTEN)


async def run_down(sandbox, operator, esim, left=0):
    await sandbox.use(esim["iccid"], (await operator.usage(esim))["remainingBytes"] - left)
    await operator.usage(esim)


async def test_a_spend_limit_suspends_what_can_be_and_says_what_cannot(
    sandbox, operator, subscriber
):
    esims = [(await subscriber.buy(await operator.package(slug)))["esim"] for slug in PROVIDERS]
    spared = (await (await operator.subscriber()).buy(await operator.package("nxtl")))["esim"]

    rule = await create_rule(operator, "DAILY_SPEND", 10, action="SUSPEND")

    async def suspended():
        found = [(await operator.esim(esim))["status"] == "SUSPENDED" for esim in (*esims, spared)]
        return found == [False, True, True, True, False]

    await eventually(suspended)
    [alert] = await fired(operator, rule, 1, has_acted)
    assert alert["failure"]["message"] == "1 of the subscriber's 4 eSIMs cannot be suspended."
    assert (await sandbox.inspect(esims[1]["iccid"]))["suspended"]
    assert (await subscriber.resume(esims[1]))["errors"][0]["code"] == "INVALID_STATE"

    await operator.resume(esims[1])
    await checked(operator)
    assert len(await alerts(operator, rule)) == 1
    assert not (await sandbox.inspect(esims[1]["iccid"]))["suspended"]


async def test_a_data_rule_suspends_its_one_esim(sandbox, operator, subscriber):
    package = await operator.package("esimfly")
    other, esim = [(await subscriber.buy(package))["esim"] for _ in range(2)]
    rule = await create_rule(operator, "DATA_LEFT", GB, action="SUSPEND", esimId=esim["id"])

    for each in (other, esim):
        await run_down(sandbox, operator, each, left=MB)

    async def suspended():
        return (await sandbox.inspect(esim["iccid"]))["suspended"]

    await eventually(suspended)
    assert [alert["esim"]["id"] for alert in await alerts(operator, rule)] == [esim["id"]]


@pytest.mark.parametrize("provider", ["esimdatastore", "esimfly", "esimtech"])
async def test_top_ups_repeat_until_the_monthly_cap(provider, sandbox, operator, subscriber):
    order = await subscriber.buy(await operator.package(provider))
    esim = order["esim"]
    await sandbox.use(esim["iccid"], MB)
    # One of 1 GB would leave an empty eSIM at the threshold, never to fire again.
    fitting = next(
        each
        for each in await subscriber.top_up_packages(esim)
        if "JP" in each["countries"] and (each["dataBytes"] or 0) > GB
    )
    price = amount(fitting["price"])
    rule = await create_rule(operator, "DATA_LEFT", GB, action="TOP_UP", monthlyCap=str(2 * price))

    for crossing in (1, 2, 3):
        await run_down(sandbox, operator, esim)
        found = await fired(operator, rule, crossing, has_acted)
        await operator.usage(esim)
        await checked(operator)

    for alert in found[:2]:
        assert (alert["order"]["status"], amount(alert["order"]["price"])) == ("COMPLETED", price)
    assert found[2]["order"] is None
    assert "would pass the cap" in found[2]["failure"]["message"]
    assert len(await sandbox.sales(provider)) == 3
    assert await subscriber.wallet() == (100 - amount(order["price"]) - 2 * price, 0)


async def test_esims_that_cross_together_share_one_cap(world, sandbox, operator, subscriber):
    await world.gateway(**OFTEN)
    package = await operator.package("esimfly")
    esims = [(await subscriber.buy(package))["esim"] for _ in range(4)]
    for esim in esims:
        await run_down(sandbox, operator, esim, left=100 * MB)
    large = next(p for p in await subscriber.top_up_packages(esims[0]) if p["dataBytes"] >= 3 * GB)
    cap = 2 * amount(large["price"]) + 1

    rule = await create_rule(
        operator, "DATA_LEFT", 200 * MB, action="TOP_UP", topUpMinBytes=3 * GB, monthlyCap=str(cap)
    )

    found = await fired(operator, rule, 4, has_acted)
    assert [a["order"]["package"]["dataBytes"] for a in found if a["order"]] == [3 * GB] * 2
    assert len(await sandbox.sales("esimfly")) == 4 + 2


async def test_a_reading_from_before_a_top_up_buys_no_second_one(sandbox, operator, subscriber):
    esim = (await subscriber.buy(await operator.package("esimfly")))["esim"]
    await run_down(sandbox, operator, esim, left=MB)
    await subscriber.top_up(esim)

    rule = await create_rule(operator, "DATA_LEFT", 100 * MB, action="TOP_UP", monthlyCap="50")

    await checked(operator)
    assert await alerts(operator, rule) == []


async def test_days_are_topped_up_and_a_short_wallet_is_reported(sandbox, operator, subscriber):
    package = await operator.package("esimfly", size=GB)
    broke = await operator.subscriber(credit=amount(package["price"]))
    for owner in (subscriber, broke):
        esim = (await owner.buy(package))["esim"]
        await run_down(sandbox, operator, esim, left=900 * MB)

    rule = await create_rule(operator, "DAYS_LEFT", 8, action="TOP_UP", monthlyCap="50")

    found = {a["subscriber"]["id"]: a for a in await fired(operator, rule, 2, has_acted)}
    assert found[subscriber.id]["order"]["package"]["validityDays"] == 15
    assert found[broke.id]["failure"]["code"] == "INSUFFICIENT_FUNDS"
    assert await broke.wallet() == (0, 0)

    italy = await operator.packages(provider="esimtech", countries=["IT"])
    monthly = (await subscriber.buy(next(each for each in italy if each["recurrence"])))["esim"]
    await run_down(sandbox, operator, monthly, left=GB)
    given = {"action": "TOP_UP", "monthlyCap": "50", "esimId": monthly["id"]}
    [alert] = await fired(
        operator, await create_rule(operator, "DAYS_LEFT", 32, **given), 1, has_acted
    )
    assert alert["failure"]["message"] == "The eSIM's package renews by itself."


async def test_only_an_esim_in_use_is_topped_up_once_and_not_again_after_a_refund(
    sandbox, operator, subscriber
):
    order = await subscriber.buy(await operator.package("esimtech", size=GB))
    esim, given = order["esim"], {"action": "TOP_UP", "monthlyCap": "90"}
    await operator.usage(esim)
    rules = [await create_rule(operator, "DATA_LEFT", size, **given) for size in (GB, GB + MB)]
    await checked(operator)
    assert [await alerts(operator, rule) for rule in rules] == [[], []]  # it was never installed

    # A top-up that landed before the other rule was checked would leave it nothing to fire on.
    await sandbox.fault("esimtech", "rate_limit", "top_up", times=None, seconds=0)
    await run_down(sandbox, operator, esim, left=100 * MB)
    for rule in rules:
        await fired(operator, rule, 1)
    await sandbox.clear_faults("esimtech")

    found = [(await fired(operator, rule, 1, has_acted))[0] for rule in rules]
    assert sorted(bool(alert["order"]) for alert in found) == [False, True]
    await operator.usage(esim)
    await checked(operator)
    top_up = (await subscriber.esim(esim, "orders { nodes { id } }"))["orders"]["nodes"][0]
    assert (await subscriber.order(top_up))["kind"] == "TOP_UP"
    assert (await operator.refund(top_up))["order"]["refund"]["status"] == "COMPLETED"
    await operator.usage(esim)

    for rule in rules:
        again = (await fired(operator, rule, 2, has_acted))[1]
        assert "last top-up was refunded" in again["failure"]["message"]
    assert await subscriber.wallet() == (100 - amount(order["price"]), 0)


async def test_a_threshold_in_percent_fits_every_size(sandbox, operator, subscriber):
    small, large = [
        (await subscriber.buy(await operator.package("esimfly", size=size)))["esim"]
        for size in (GB, 5 * GB)
    ]
    rule = await create_rule(operator, "DATA_LEFT_PERCENT", 25, action="TOP_UP", monthlyCap="50")
    await run_down(sandbox, operator, small, left=GB // 4 + 1)
    await run_down(sandbox, operator, large, left=GB // 4)

    [alert] = await fired(operator, rule, 1, has_acted)

    assert (alert["esim"]["id"], alert["value"]) == (large["id"], "5.00")
    # 1 GB more would make 1.25 of 6, which is still under a quarter.
    assert alert["order"]["package"]["dataBytes"] == 3 * GB
    await checked(operator)
    assert len(await alerts(operator, rule)) == 1
