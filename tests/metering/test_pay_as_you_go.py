"""Usage charges, and the suspension that an empty wallet brings."""

import asyncio
import json
from decimal import ROUND_UP, Decimal

from app.core.sizes import GB, MB
from tests.finance.steps import figures, report
from tests.metering.steps import deliver, entries, events, nxtl_event, until_handled
from tests.support.client import codes, key
from tests.usage.steps import buy_esim, import_fleet, until_esim

STATE = "status suspensionCauses switching"


def suspended_for(*causes):
    return {"status": "SUSPENDED", "suspensionCauses": list(causes), "switching": False}


async def use(sandbox, esim, size, markup=1):
    """The wallet entry that this use should bring, and its event."""
    seen = len(await sandbox.webhooks("nxtl"))
    await sandbox.use(esim["iccid"], size, "JP")
    [event] = await events(sandbox, "nxtl", "usage.recorded", since=seen)
    euros = json.loads(event["body"], parse_float=Decimal)["data"]["amount_eur"]
    return -(euros * Decimal("1.10") * markup).quantize(Decimal("0.01"), ROUND_UP), event


async def test_a_charge_is_booked_once_by_webhook_or_poll_or_both(world):
    markup = Decimal("1.2")
    hooked = await world.gateway(markup_percent=20, metering_seconds=3600)
    sandbox, subscriber = world.sandbox, await hooked.operator.subscriber()
    esim = await buy_esim(hooked.operator, subscriber, "nxtl")

    first, event = await use(sandbox, esim, 300 * MB, markup)
    resent = nxtl_event(event["body"].replace("evt_", "resent_"))
    await asyncio.gather(*(deliver(hooked, "nxtl", each) for each in (event, event, resent)))
    assert await entries(subscriber, "USAGE", 1) == [first]

    await hooked.stop()
    second, late = await use(sandbox, esim, 1, markup)
    polling = await world.gateway(markup_percent=20, metering_seconds=0.1)
    subscriber = subscriber.at(polling)
    await entries(subscriber, "USAGE", 2)
    await deliver(polling, "nxtl", late)
    await until_handled(polling)

    third, racing = await use(sandbox, esim, GB, markup)
    await deliver(polling, "nxtl", racing)
    assert await entries(subscriber, "USAGE", 3) == [first, second, third]
    assert second == Decimal("-0.01")


async def test_small_charges_are_summed_before_rounding_and_ignore_the_issue_fees_markup(world):
    gateway = await world.gateway(metering_seconds=0.1)
    operator, subscriber = gateway.operator, await gateway.operator.subscriber()
    package = await operator.package("nxtl")
    await operator.must("setMarkup", scope="PACKAGE", target=package["id"], percent="900")
    order = await subscriber.buy(package)
    await operator.must("setTier", esimId=order["esim"]["id"], tier="cheapest")
    assert order["price"]["amount"] == "19.90"

    for _ in range(30):  # each costs 0.002 EUR or so
        await world.sandbox.use(order["esim"]["iccid"], 2 * MB, "JP")

    assert await entries(subscriber, "USAGE", 30) == [Decimal("-0.01")] * 30
    rows = {row["key"]: row for row in (await report(operator))["byPackage"]["nodes"]}
    assert figures(rows["usage"]) == "0 0.30 0.00 0.07 0.00 0.23"
    assert figures((await report(operator))["totals"], ("cost", "knownMargin")) == "1 2.06 18.14"


async def test_an_empty_wallet_suspends_and_a_credit_lifts_only_that(world):
    gateway = await world.gateway(metering_seconds=0.1)
    operator, sandbox = gateway.operator, world.sandbox
    subscriber = await operator.subscriber(credit=25)
    busy, barred = [await buy_esim(operator, subscriber, "nxtl") for _ in range(2)]
    prepaid = await buy_esim(operator, subscriber, "esimfly")
    await operator.suspend(barred)
    before, _ = await subscriber.wallet()

    charge, _ = await use(sandbox, busy, 40 * GB)

    await until_esim(subscriber, busy, STATE, suspended_for("EMPTY_WALLET"))
    await until_esim(subscriber, barred, STATE, suspended_for("OPERATOR", "EMPTY_WALLET"))
    assert await subscriber.wallet() == (before + charge, 0)
    assert before + charge < 0
    assert (await subscriber.esim(prepaid))["status"] == "READY"

    await operator.credit(subscriber, -(before + charge))  # to zero, which is still empty
    for caller in (subscriber, operator):
        assert codes(await caller.resume(busy)) == ["INSUFFICIENT_FUNDS"]
    assert (await sandbox.inspect(busy["iccid"]))["suspended"]

    await operator.credit(subscriber, "0.01")
    await until_esim(
        subscriber, busy, "suspensionCauses switching", {"suspensionCauses": [], "switching": False}
    )
    await until_esim(subscriber, barred, STATE, suspended_for("OPERATOR"))
    assert not (await sandbox.inspect(busy["iccid"]))["suspended"]
    assert (await sandbox.inspect(barred["iccid"]))["suspended"]

    debit = {"subscriberId": subscriber.id, "amount": "0.01", "idempotencyKey": key()}
    await sandbox.fault("nxtl", "drop_reply", "suspend")
    await operator.must("debitWallet", reason="Moved to another account", **debit)
    await until_esim(subscriber, busy, STATE, suspended_for("EMPTY_WALLET"))


async def test_an_imported_esim_is_charged_only_from_its_assignment(world):
    gateway = await world.gateway(metering_seconds=0.1)
    operator, subscriber = gateway.operator, await gateway.operator.subscriber()
    await import_fleet(gateway, "nxtl")  # each has been used in the past
    [esim] = (await operator.data("{ esims(first: 1) { nodes { id iccid } } }"))["esims"]["nodes"]

    await operator.must("assignEsim", esimId=esim["id"], subscriberId=subscriber.id)
    charge, _ = await use(world.sandbox, esim, GB)

    assert await entries(subscriber, "USAGE", 1) == [charge]


async def test_a_charge_waits_for_its_order_and_for_an_exchange_rate(world):
    slow = {"providers__nxtl__poll_seconds": 600, "metering_seconds": 3600}
    seller = await world.gateway(**slow)
    sandbox, subscriber = world.sandbox, await seller.operator.subscriber()
    package = await seller.operator.package("nxtl")
    order = (await subscriber.purchase(package, waitSeconds=0))["order"]
    [provisioned] = await events(sandbox, "nxtl", "esim.provisioned")
    await seller.stop()
    rateless = await world.gateway(exchange_rates__eur=None, **slow)
    subscriber = subscriber.at(rateless)
    assert codes(await subscriber.purchase(package)) == ["PACKAGE_UNAVAILABLE"]

    charge, event = await use(sandbox, json.loads(provisioned["body"])["data"], GB)
    await deliver(rateless, "nxtl", event)
    await subscriber.until_order(order, "COMPLETED")
    await until_handled(rateless)
    assert await entries(subscriber, "USAGE") == []

    await rateless.stop()
    await sandbox.fault("nxtl", "server_error", "GET /usage/cdrs", times=None)
    assert await entries(subscriber.at(await world.gateway()), "USAGE", 1) == [charge]
