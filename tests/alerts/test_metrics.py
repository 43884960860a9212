"""What each metric fires on: once for each crossing, and again only after a recovery."""

from decimal import Decimal

import pytest

from app.core.sizes import GB, MB
from tests.alerts.steps import OFTEN, alerts, checked, create_rule, fired
from tests.support.client import PROVIDERS, amount, codes, key


@pytest.fixture
async def gateway(world):
    return await world.gateway(**OFTEN)


async def test_data_and_days_left_at_every_provider(sandbox, operator, subscriber):
    esims = {s: (await subscriber.buy(await operator.package(s)))["esim"] for s in PROVIDERS}
    prepaid = {(slug, esim["id"]) for slug, esim in esims.items() if slug != "nxtl"}
    data = await create_rule(operator, "DATA_LEFT", GB)
    narrow = await create_rule(operator, "DATA_LEFT", GB, provider="esimfly")
    month, week = [await create_rule(operator, "DAYS_LEFT", days) for days in (31, 7)]

    async def use(size):
        for esim in esims.values():
            await sandbox.use(esim["iccid"], size)
            await operator.usage(esim)

    await use(3 * GB)
    await checked(operator)
    assert await alerts(operator, data) == []
    await use(GB)
    await fired(operator, data, 3)
    await use(100 * MB)
    await checked(operator)

    low, ending = await alerts(operator, data), await alerts(operator, month)
    for found in (low, ending):
        assert sorted((a["provider"], a["esim"]["id"]) for a in found) == sorted(prepaid)
    assert {Decimal(alert["value"]) for alert in low} == {GB}
    assert all(29 < Decimal(alert["value"]) <= 31 for alert in ending)
    assert [alert["provider"] for alert in await alerts(operator, narrow)] == ["esimfly"]
    assert await alerts(operator, week) == []


async def test_wallet_rules_fire_once_across_two_gateways_and_re_arm(world, operator, subscriber):
    other = (await world.gateway(**OFTEN)).operator
    await operator.subscriber(credit=0)  # never had money, so has not run low
    package = await operator.package("esimfly")
    price = amount(package["price"])
    low = await create_rule(operator, "SUBSCRIBER_BALANCE", 100 - price)
    spend = await create_rule(other, "DAILY_SPEND", 2 * price)

    await subscriber.buy(package)
    [alert] = await fired(other, low, 1)
    assert (alert["subscriber"]["id"], Decimal(alert["value"])) == (subscriber.id, 100 - price)
    given = {"subscriberId": subscriber.id, "idempotencyKey": key(), "reason": "Paid out"}
    await operator.must("debitWallet", amount="50", **given)  # which is not spending
    await checked(other)
    assert (len(await alerts(other, low)), await alerts(other, spend)) == (1, [])

    await operator.credit(subscriber, 50 + price)
    await checked(operator)
    await subscriber.buy(package)
    await fired(operator, low, 2)
    await fired(operator, spend, 1)
    await subscriber.buy(package)
    await checked(other)

    assert len(await alerts(operator, low)) == 2
    assert [Decimal(alert["value"]) for alert in await alerts(operator, spend)] == [2 * price]


async def test_provider_balance_and_stock(gateway, sandbox, operator, subscriber):
    funds = await create_rule(operator, "PROVIDER_BALANCE", "99.50", provider="nxtl")
    stock = await create_rule(operator, "PROVIDER_STOCK", 599, provider="esimtech")

    async def a_minute_later():
        for slug in ("nxtl", "esimtech"):
            await gateway.services.accounts.forget(slug)
        await checked(operator)
        return [[a["value"] for a in await alerts(operator, rule)] for rule in (funds, stock)]

    await checked(operator)
    await sandbox.set_balance("nxtl", 40)
    await subscriber.buy(await operator.package("esimtech"))
    assert await a_minute_later() == [["40.00"], ["599"]]

    await sandbox.fault("nxtl", "unauthorized", "balance")
    assert await a_minute_later() == [["40.00"], ["599"]]  # not knowing was no recovery
    assert (await sandbox.books("nxtl"))["faulted"] == {"unauthorized": 1}

    await sandbox.set_balance("nxtl", 500)
    await a_minute_later()
    await sandbox.set_balance("nxtl", 10)
    assert await a_minute_later() == [["40.00", "10.00"], ["599"]]


async def test_a_rule_that_makes_no_sense_is_refused(operator, subscriber):
    for field, rule in (
        ("threshold", {"threshold": "-1"}),
        ("threshold", {"threshold": "1.5"}),
        ("threshold", {"metric": "DAYS_LEFT", "threshold": "9999"}),
        ("threshold", {"metric": "DATA_LEFT_PERCENT", "threshold": "100"}),
        ("threshold", {"metric": "DATA_LEFT_PERCENT", "threshold": "0.001"}),
        ("threshold", {"metric": "DAILY_SPEND", "threshold": "0"}),
        ("monthlyCap", {"action": "TOP_UP"}),
        ("monthlyCap", {"monthlyCap": "10"}),
        ("topUpMinBytes", {"topUpMinBytes": GB}),
        ("action", {"metric": "SUBSCRIBER_BALANCE", "action": "TOP_UP", "monthlyCap": "10"}),
        ("action", {"metric": "PROVIDER_BALANCE", "provider": "nxtl", "action": "SUSPEND"}),
        ("provider", {"metric": "PROVIDER_BALANCE"}),
        ("provider", {"metric": "DAILY_SPEND", "provider": "nxtl"}),
        ("subscriberId", {"metric": "PROVIDER_STOCK", "subscriberId": subscriber.id}),
        ("name", {"name": " "}),
    ):
        given = {"name": "A rule", "metric": "DATA_LEFT", "threshold": "5"} | rule
        [error] = (await operator.mutate("createAlertRule", **given))["errors"]
        assert (error["code"], error["field"]) == ("INVALID_INPUT", field), rule

    stockless = {"name": "A rule", "metric": "PROVIDER_STOCK", "threshold": "5", "provider": "nxtl"}
    assert codes(await operator.mutate("createAlertRule", **stockless)) == ["NOT_SUPPORTED"]
    assert (await operator.data("{ alertRules { totalCount } }"))["alertRules"]["totalCount"] == 0
