"""Every way to lose a write, at every provider that takes that write."""

import pytest

from tests.orders.steps import (
    at_each,
    for_every_provider,
    price,
    states,
    steps_of,
    until_switched,
)
from tests.support.client import PROVIDERS, amount

# The provider has acted in the first four, and has not in the last two.
LOSSES = ["drop_reply", "html_502", "garbled", "delay", "server_error", "hang"]
TIMEOUT = 1


@pytest.fixture
async def gateway(world):
    return await world.gateway(**for_every_provider(timeout_seconds=TIMEOUT))


async def lose(sandbox, provider, loss, route):
    await sandbox.fault(provider, loss, route, seconds=TIMEOUT + 0.2)


async def test_a_lost_purchase_is_bought_and_charged_once(sandbox, operator):
    async def scenario(provider):
        subscriber, package = await operator.subscriber(), await operator.package(provider)
        orders = []
        for loss in LOSSES:
            await lose(sandbox, provider, loss, "purchase")
            orders.append(await subscriber.buy(package))
            assert (await steps_of(operator, orders[-1]))[0] == ("SEND", "UNKNOWN"), loss

        sold = [(sale["iccid"], sale["state"]) for sale in await sandbox.sales(provider)]
        assert sold == [(order["esim"]["iccid"], "delivered") for order in orders]
        assert await subscriber.wallet() == (100 - price(*orders), 0)
        for order in orders:
            shown = await subscriber.esim(order["esim"], "installation { activationCode }")
            code = (await sandbox.inspect(order["esim"]["iccid"]))["activation_code"]
            assert shown["installation"]["activationCode"].endswith(code)

    await at_each(PROVIDERS, scenario)


@pytest.mark.slow
@pytest.mark.both_stores
async def test_a_lost_top_up_is_added_and_charged_once(sandbox, operator):
    async def scenario(provider):
        subscriber = await operator.subscriber()
        orders = [await subscriber.buy(await operator.package(provider))]
        for loss in LOSSES:
            await lose(sandbox, provider, loss, "top_up")
            orders.append((await subscriber.top_up(orders[0]["esim"]))["order"])
            assert orders[-1]["status"] == "COMPLETED", loss
            assert (await steps_of(operator, orders[-1]))[0] == ("SEND", "UNKNOWN"), loss

        booked = [await operator.order(order, "providerReference") for order in orders]
        sold = [sale["reference"] for sale in await sandbox.sales(provider)]
        assert sold == [each["providerReference"] for each in booked]
        assert await subscriber.wallet() == (100 - price(*orders), 0)

    await at_each(["esimdatastore", "esimfly", "esimtech"], scenario)


@pytest.mark.slow
@pytest.mark.both_stores
async def test_a_lost_refund_is_repaid_once(world):
    gateway = await world.gateway(
        self_refund_limit=100, **for_every_provider(timeout_seconds=TIMEOUT)
    )
    operator, sandbox = gateway.operator, world.sandbox

    async def scenario(provider):
        subscriber, package = await operator.subscriber(), await operator.package(provider)
        losses = [(loss, "refund") for loss in LOSSES]
        if provider == "esimtech":  # whose refund has a second write
            losses += [(loss, "deleteSubscriberPackage") for loss in ("drop_reply", "server_error")]
        kept = 0
        for loss, route in losses:
            order = await subscriber.buy(package)
            await lose(sandbox, provider, loss, route)
            after = (await subscriber.refund(order))["order"]
            outcome = after["refund"]["status"], after["esim"]["status"]
            assert outcome == ("COMPLETED", "TERMINATED"), loss
            kept += price(order) - amount(order["refundable"])

        assert await states(sandbox, provider) == ["refunded"] * len(losses)
        assert sum((await sandbox.books(provider))["faulted"].values()) == len(losses)
        assert await subscriber.wallet() == (100 - kept, 0)

    await at_each(["esimdatastore", "esimfly", "esimtech"], scenario)


@pytest.mark.slow
@pytest.mark.both_stores
@pytest.mark.parametrize("action", ["suspend", "resume"])
async def test_a_lost_suspension_or_resumption_is_sent_again(action, sandbox, operator):
    async def scenario(provider):
        subscriber = await operator.subscriber()
        esim = (await subscriber.buy(await operator.package(provider)))["esim"]
        suspending = action == "suspend"
        for loss in LOSSES:
            await (subscriber.resume if suspending else subscriber.suspend)(esim)
            await lose(sandbox, provider, loss, action)
            await getattr(subscriber, action)(esim)
            shown = (await until_switched(subscriber, esim))["status"] == "SUSPENDED"
            upstream = (await sandbox.inspect(esim["iccid"]))["suspended"]
            assert shown == upstream == suspending, loss
        assert sum((await sandbox.books(provider))["faulted"].values()) == len(LOSSES)

    await at_each(["esimfly", "nxtl", "esimtech"], scenario)


async def test_a_refused_repeat_does_not_undo_a_suspension_that_landed(sandbox, operator):
    async def scenario(provider):
        subscriber = await operator.subscriber()
        esim = (await subscriber.buy(await operator.package(provider)))["esim"]
        await sandbox.fault(provider, "drop_reply", "suspend")
        await sandbox.fault(provider, "refuse", "suspend")

        await subscriber.suspend(esim)

        after = await until_switched(subscriber, esim)
        assert (after["status"], after["suspensionCauses"]) == ("SUSPENDED", ["SUBSCRIBER"])
        assert (await sandbox.inspect(esim["iccid"]))["suspended"]

        await sandbox.fault(provider, "refuse", "resume")
        refused = await subscriber.resume(esim)
        assert refused["errors"]
        assert (refused["esim"]["status"], refused["esim"]["switching"]) == ("SUSPENDED", False)

    await at_each(["esimfly", "nxtl", "esimtech"], scenario)
