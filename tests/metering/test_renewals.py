"""Recurring packages: each instalment is booked once, and a series nobody pays for is stopped."""

import pytest

from app.core.sizes import GB, MB
from app.fleet.reconcile import differences
from app.metering.series import SWITCH_RENEWAL
from app.providers.operations import Purchase
from tests.finance.steps import figures, report
from tests.fleet.steps import fleet, kinds, sync
from tests.metering.steps import entries, recorded
from tests.support.client import amount, codes, key
from tests.support.waiting import eventually, until_idle
from tests.usage.steps import calls_to

SLUG, STOP = "esimtech", "stopResumeSubsRecurringPackage"


@pytest.fixture
async def gateway(world):
    return await world.gateway(renewal_check_seconds=0.1)


@pytest.fixture
async def monthly(operator):
    offered = await operator.packages(provider=SLUG, countries=["IT"])
    return next(each for each in offered if each["name"] == "Italy 3GB monthly")


async def until_renewing(sandbox, esim, expected):
    async def shows():
        return (await sandbox.inspect(esim["iccid"]))["renewing"] == expected

    await eventually(shows)


async def after_two_checks(sandbox):
    """So that one whole check has both begun and ended."""
    before = await calls_to(sandbox, SLUG, "getSingleSubscriber")

    async def checked():
        return await calls_to(sandbox, SLUG, "getSingleSubscriber") >= before + 2

    await eventually(checked)


async def test_renewals_are_booked_once_and_can_be_stopped_and_resumed(
    world, gateway, sandbox, operator, subscriber, monthly
):
    await world.gateway(renewal_check_seconds=0.1)
    order, price = await subscriber.buy(monthly), amount(monthly["price"])
    esim = order["esim"]

    await sandbox.change(esim["iccid"], "renew")
    assert await entries(subscriber, "RENEWAL", 1) == [-price]
    held = (await subscriber.esim(esim, "packages { recurring totalBytes }"))["packages"]
    assert held == [{"recurring": True, "totalBytes": 3 * GB}] * 2
    assert codes(await subscriber.refund(order)) == ["NOT_REFUNDABLE"]

    stranger = await operator.subscriber()
    assert codes(await stranger.mutate("stopRenewal", orderId=order["id"])) == ["NOT_FOUND"]
    await subscriber.must("stopRenewal", orderId=order["id"])
    await sandbox.change(esim["iccid"], "renew")
    await after_two_checks(sandbox)
    assert await entries(subscriber, "RENEWAL") == [-price]
    await until_idle(gateway, SWITCH_RENEWAL)

    await subscriber.must("resumeRenewal", orderId=order["id"])
    await sandbox.change(esim["iccid"], "renew")
    await entries(subscriber, "RENEWAL", 2)
    await after_two_checks(sandbox)
    assert await subscriber.wallet() == (100 - 3 * price, 0)


async def test_a_series_pauses_while_the_wallet_cannot_pay(gateway, sandbox, operator, monthly):
    price = amount(monthly["price"])
    subscriber = await operator.subscriber(credit=3 * price)
    await sandbox.fault(SLUG, "server_error", STOP)
    older, newer = [await subscriber.buy(monthly) for _ in range(2)]

    async def statuses():
        found = [await subscriber.order(each, "renewalStatus") for each in (older, newer)]
        return [each["renewalStatus"] for each in found]

    await until_renewing(sandbox, newer["esim"], False)  # the money that is left is the older's
    await sandbox.change(newer["esim"]["iccid"], "renew")
    assert await statuses() == ["RENEWING", "PAUSED"]
    refused = await subscriber.mutate("resumeRenewal", orderId=newer["id"])
    assert codes(refused) == ["INSUFFICIENT_FUNDS"]

    await sandbox.change(older["esim"]["iccid"], "renew")
    await until_renewing(sandbox, older["esim"], False)
    assert await subscriber.wallet() == (0, 0)

    await subscriber.must("stopRenewal", orderId=older["id"])
    await operator.credit(subscriber, 10 * price)
    await until_renewing(sandbox, newer["esim"], True)
    await after_two_checks(sandbox)
    assert await statuses() == ["STOPPED", "RENEWING"]
    assert not (await sandbox.inspect(older["esim"]["iccid"]))["renewing"]
    changes = await recorded(gateway, "order.renewal_changed")
    told = [each["renewalStatus"] for each in changes if each["orderId"] == newer["id"]]
    assert told == ["PAUSED", "RENEWING"]


@pytest.mark.slow
@pytest.mark.both_stores
async def test_the_operator_can_allow_one_instalment_on_credit(gateway, sandbox, operator, monthly):
    price = amount(monthly["price"])
    subscriber = await operator.subscriber(credit=price)
    await sandbox.fault(SLUG, "delay", STOP, times=3, seconds=2)  # the resume crosses the pause
    order = await subscriber.buy(monthly)
    await until_renewing(sandbox, order["esim"], False)

    await operator.must("resumeRenewal", orderId=order["id"])
    await after_two_checks(sandbox)
    await until_idle(gateway, SWITCH_RENEWAL)
    assert await calls_to(sandbox, SLUG, STOP) == 3  # again, in case the pause landed last
    assert (await sandbox.inspect(order["esim"]["iccid"]))["renewing"]
    await sandbox.change(order["esim"]["iccid"], "renew")

    await until_renewing(sandbox, order["esim"], False)
    assert await subscriber.wallet() == (-price, 0)
    await operator.credit(subscriber, 10 * price)
    await after_two_checks(sandbox)
    assert await subscriber.order(order, "renewalStatus") == {"renewalStatus": "STOPPED"}


async def test_renewals_paid_elsewhere_are_announced_also_of_an_imported_series(
    gateway, sandbox, operator, subscriber, monthly
):
    ours = await operator.buy(monthly, subscriberId=subscriber.id, payment="EXTERNAL")
    provider = gateway.services.providers[SLUG]  # sold as the operator's old shop would have
    offer = (await gateway.services.catalog.on_sale(monthly["id"])).offer
    free = (await provider.free_profiles(offer))[-1]
    sale = Purchase(key=key(), offer=offer, profile=free)
    await provider.purchase.send(sale, await provider.purchase.prepare(sale))
    await sandbox.change(free.iccid, "renew")  # before the import, and so only history
    await sync(gateway, SLUG)
    theirs = (await fleet(operator))[free.iccid]
    await operator.must("assignEsim", esimId=theirs["id"], subscriberId=subscriber.id)

    for esim in (ours["esim"], theirs):
        await sandbox.change(esim["iccid"], "renew")
    await sync(gateway, SLUG)

    await recorded(gateway, "order.renewed", 2)
    await sync(gateway, SLUG)
    await after_two_checks(sandbox)
    events = await recorded(gateway, "order.renewed")
    assert sorted(each["esimId"] for each in events) == sorted([ours["esim"]["id"], theirs["id"]])
    for each in events:
        assert (each["subscriberId"], each["payment"]) == (subscriber.id, "EXTERNAL")
        assert amount(each["price"]) == amount(monthly["price"])
    assert kinds((await fleet(operator))[free.iccid]) == ["PURCHASE", "TOP_UP"]
    assert await subscriber.wallet() == (100, 0)
    totals = (await report(operator))["totals"]
    assert figures(totals, ("revenue", "fromWallets")) == f"1 {3 * amount(monthly['price'])} 0.00"
    assert [line async for line in differences(gateway.services.db, provider)] == []

    await operator.must("blockSubscriber", subscriberId=subscriber.id)
    for esim in (ours["esim"], theirs):
        await until_renewing(sandbox, esim, False)
    refused = await operator.mutate("resumeRenewal", orderId=ours["id"])
    assert codes(refused) == ["SUBSCRIBER_BLOCKED"]


async def test_a_refund_ends_the_series(sandbox, subscriber, monthly):
    order = await subscriber.buy(monthly)

    assert (await subscriber.refund(order))["order"]["refund"]["status"] == "COMPLETED"

    assert not (await sandbox.inspect(order["esim"]["iccid"]))["renewing"]
    assert codes(await subscriber.mutate("resumeRenewal", orderId=order["id"])) == ["INVALID_STATE"]
    assert await subscriber.wallet() == (100, 0)


async def test_a_refund_settled_in_review_ends_the_series_too(
    sandbox, operator, subscriber, monthly
):
    order = await subscriber.buy(monthly)
    await sandbox.fault(SLUG, "refuse", STOP)
    assert (await subscriber.refund(order))["order"]["refund"]["status"] == "NEEDS_REVIEW"
    await sandbox.change(order["esim"]["iccid"], "renew")
    await after_two_checks(sandbox)

    await operator.must(
        "resolveRefund", orderId=order["id"], resolution="COMPLETE", reason="Unused"
    )

    await until_renewing(sandbox, order["esim"], False)
    assert await subscriber.wallet() == (100, 0)


async def test_after_termination_only_an_instalment_that_was_used_is_booked(
    world, operator, monthly, gateway
):
    sandbox, subscriber = world.sandbox, await operator.subscriber()
    esim = (await subscriber.buy(monthly))["esim"]
    await after_two_checks(sandbox)
    await gateway.stop()

    for _ in range(2):
        await sandbox.change(esim["iccid"], "renew")
    await sandbox.use(esim["iccid"], 3 * GB + MB)
    await sandbox.change(esim["iccid"], "terminate")
    subscriber = subscriber.at(await world.gateway(renewal_check_seconds=0.1))

    await eventually(lambda: calls_to(sandbox, SLUG, STOP))  # which follows the last check
    assert await entries(subscriber, "RENEWAL") == [-amount(monthly["price"])]


async def test_only_a_recurring_order_renews(operator, subscriber):
    for provider in (SLUG, "esimfly"):
        order = await subscriber.buy(await operator.package(provider))
        assert codes(await subscriber.mutate("stopRenewal", orderId=order["id"])) == [
            "NOT_SUPPORTED"
        ]
