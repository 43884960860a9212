"""Ordinary use, by a dishonest customer or a careless operator, loses the reseller no money."""

import asyncio
from decimal import Decimal

import pytest
from sqlmodel import select

from app.core.sizes import MB
from app.events.tables import Event
from tests.fleet.steps import sync
from tests.orders.steps import (
    at_each,
    let_time_pass,
    placed,
    price,
    reprice,
    states,
    steps_of,
    until_faulted,
    until_switched,
)
from tests.orders.test_review import resolve
from tests.privacy.scan import tables_that_mention
from tests.support.client import amount, codes, key
from tests.support.waiting import eventually
from tests.usage.steps import until_esim


async def test_a_higher_cost_is_paid_once_and_a_sync_expires_top_up_lists(world, gateway):
    sandbox, operator, other = world.sandbox, gateway.operator, await world.gateway()
    subscriber = await operator.subscriber(credit=1000)
    await gateway.services.syncer.sync("esimdatastore")  # or a higher cost may bring one on at once
    package = await operator.package("esimdatastore")
    await reprice(gateway, sandbox, package, 50)

    first, second = await subscriber.buy(package), await subscriber.at(other).buy(package)

    assert (price(first), price(second)) == (amount(package["price"]), 50)
    assert await gateway.services.db.count(select(Event).filter_by(type="package.repriced")) == 1

    esim = first["esim"]
    charged, synced, *_ = await subscriber.top_up_packages(esim)
    await reprice(gateway, sandbox, charged, 40)
    paid = [price((await subscriber.top_up(esim, charged))["order"]) for _ in "ab"]
    assert paid == [amount(charged["price"]), 40]

    await reprice(gateway, sandbox, synced, 60)
    await gateway.services.syncer.sync("esimdatastore")
    await sandbox.fault("esimdatastore", "server_error", "*", times=None)
    assert synced in await subscriber.top_up_packages(esim)  # still shown, but not sold
    assert codes(await subscriber.top_up(esim, synced)) == ["PROVIDER_UNAVAILABLE"]
    await sandbox.clear_faults("esimdatastore")
    assert price((await subscriber.at(other).top_up(esim, synced))["order"]) == 60


async def test_a_lower_cost_goes_through(gateway, sandbox, operator, subscriber):
    package = await operator.package("esimfly")
    await reprice(gateway, sandbox, package, cheaper := amount(package["price"]) - Decimal("0.01"))
    order = await subscriber.buy(package)
    assert amount((await operator.order(order, "cost { amount }"))["cost"]) == cheaper


async def test_self_service_refunds_are_capped_also_in_a_race(sandbox, operator):
    subscriber, package = await operator.subscriber(), await operator.package("esimtech")
    orders = [await subscriber.buy(package) for _ in range(7)]
    assert (await operator.refund(orders.pop()))["errors"] == []  # which does not count

    results = await asyncio.gather(*map(subscriber.refund, orders))

    assert sorted(map(codes, results)) == [[]] * 5 + [["NOT_REFUNDABLE"]]
    [kept] = [order for order, result in zip(orders, results, strict=True) if result["errors"]]
    seen = await subscriber.order(kept)
    assert (seen["refundable"], "REFUND" in seen["esim"]["actions"]) == (None, False)
    assert (await operator.refund(kept))["errors"] == []
    assert await subscriber.wallet() == (100, 0)


async def test_a_blocked_or_erased_subscriber_orders_nothing_by_any_path(
    gateway, sandbox, operator
):
    subscriber = await operator.subscriber(name="Zoe Quill")
    package, named = await operator.package("esimfly"), {"subscriberId": subscriber.id}
    esim = (purchase := await subscriber.buy(package))["esim"]
    [top_up, *_] = await subscriber.top_up_packages(esim)
    needs = {"countries": ["JP"], "maxPrice": "50"}

    async def refusals():
        tries = [
            operator.purchase(package, payment="EXTERNAL", **named),
            operator.top_up(esim, top_up),
            operator.mutate("purchaseBestEsim", idempotencyKey=key(), **needs, **named),
        ]
        return {code for each in await asyncio.gather(*tries) for code in codes(each)}

    await sandbox.fault("esimfly", "rate_limit", "purchase", times=None, seconds=1)
    queued = await placed(subscriber, package)
    await until_faulted(sandbox, "esimfly", "rate_limit")
    await operator.must("blockSubscriber", **named)
    failed = await subscriber.until_order(queued, "FAILED")
    await sandbox.clear_faults("esimfly")
    assert failed["failure"]["code"] == "SUBSCRIBER_BLOCKED"
    assert await refusals() == {"SUBSCRIBER_BLOCKED"}
    assert (await subscriber.esim(esim))["actions"] == ["SUSPEND", "REFUND"]
    await operator.must("unblockSubscriber", **named)

    # Whatever races with the erasure is either before it, or refused.
    racing = [operator.purchase(package, waitSeconds=0, **named) for _ in range(4)]
    await asyncio.gather(*racing[:2], operator.must("eraseSubscriber", **named), *racing[2:])
    assert await refusals() == {"NOT_FOUND"}
    money = {"amount": "1", "idempotencyKey": key()} | named
    assert codes(await operator.mutate("creditWallet", **money)) == ["NOT_FOUND"]
    renamed = await operator.mutate("renameEsim", esimId=esim["id"], nickname="Zoe Quill's")
    assert codes(renamed) == ["NOT_FOUND"]
    await operator.must("debitWallet", reason="Paid out to Zoe Quill.", **money)
    assert (await operator.refund(purchase, reason="Zoe Quill has left."))["errors"] == []
    assert await tables_that_mention(gateway, "Zoe Quill") == set()


async def test_pay_as_you_go_needs_money_in_the_wallet(gateway, sandbox, operator):
    subscriber, package = await operator.subscriber(credit=0), await operator.package("nxtl")
    external = {"subscriberId": subscriber.id, "payment": "EXTERNAL"}
    assert codes(await operator.purchase(package, **external)) == ["INSUFFICIENT_FUNDS"]
    await operator.credit(subscriber, package["price"]["amount"])
    assert codes(await subscriber.purchase(package)) == ["INSUFFICIENT_FUNDS"]  # the fee empties it

    # The wallet is emptied while the eSIM is on its way.
    await sandbox.fault("nxtl", "stay_pending", "purchase")
    order = await placed(operator, package, **external)
    given = {"subscriberId": subscriber.id, "idempotencyKey": key(), "reason": "Paid out."}
    await operator.must("debitWallet", amount=package["price"]["amount"], **given)
    await eventually(lambda: sandbox.release("nxtl"))
    esim = (await subscriber.until_order(order, "COMPLETED"))["esim"]

    async def cut_off():
        return (await sandbox.inspect(esim["iccid"]))["suspended"]

    await eventually(cut_off)


async def test_a_purchase_is_not_refunded_from_under_its_top_up(sandbox, operator):
    async def scenario(provider):
        subscriber = await operator.subscriber()
        purchase = await subscriber.buy(await operator.package(provider))
        top_up = (await subscriber.top_up(purchase["esim"]))["order"]
        for caller in (subscriber, operator):
            assert (await caller.order(purchase))["refundable"] is None
            assert codes(await caller.refund(purchase)) == ["NOT_REFUNDABLE"]
        if provider != "esimfly":  # which refunds no top-up
            for order in (top_up, purchase):
                assert (await operator.refund(order))["order"]["refund"]["status"] == "COMPLETED"
        assert set(await states(sandbox, provider)) == {
            "delivered" if provider == "esimfly" else "refunded"
        }

    await at_each(["esimdatastore", "esimfly", "esimtech"], scenario)

    # One that was added in the provider's dashboard, and that no sync has found yet.
    purchase = await (await operator.subscriber()).buy(await operator.package("esimtech"))
    await sandbox.change(purchase["esim"]["iccid"], "top_up")
    refused = await operator.refund(purchase)
    assert (codes(refused), refused["order"]["esim"]["status"]) == (["NOT_REFUNDABLE"], "READY")


async def test_what_would_be_refused_is_not_offered(sandbox, operator, subscriber):
    async def is_offered(order):
        seen = [await caller.order(order) for caller in (subscriber, operator)]
        return any(each["refundable"] or "REFUND" in each["esim"]["actions"] for each in seen)

    package = await operator.package("esimfly")
    series = next(p for p in await operator.packages(provider="esimtech") if p["recurrence"])
    installed, unread, renewed = [await subscriber.buy(p) for p in (package, package, series)]
    assert all([await is_offered(order) for order in (installed, unread, renewed)])

    for order in (installed, unread):
        await sandbox.install(order["esim"]["iccid"])
    await sandbox.change(renewed["esim"]["iccid"], "renew")
    for order in (installed, renewed):
        await operator.usage(order["esim"])
        assert not await is_offered(order)
        assert codes(await operator.refund(order)) == ["NOT_REFUNDABLE"]
    assert codes(await subscriber.refund(unread)) == ["NOT_REFUNDABLE"]
    assert not await is_offered(unread)

    esim = installed["esim"]
    await sandbox.change(esim["iccid"], "expire")  # unused, so the provider sells nothing for it
    await operator.usage(esim)
    assert await subscriber.top_up_packages(esim) == []
    assert "TOP_UP" not in (await subscriber.esim(esim))["actions"]


@pytest.mark.parametrize("trouble", ["refuses our key", "is switched off"])
async def test_an_overdue_order_goes_to_review_whatever_the_error(world, gateway, trouble):
    sandbox, operator = world.sandbox, gateway.operator
    subscriber = await operator.subscriber()
    await sandbox.fault("esimdatastore", "stay_pending", "purchase")
    accepted = await placed(subscriber, await operator.package("esimdatastore"))
    await sandbox.fault("esimfly", "drop_reply", "purchase")
    await sandbox.fault("esimfly", "unauthorized", "purchase", times=None)
    unconfirmed = await placed(subscriber, await operator.package("esimfly"))
    await subscriber.until_order(unconfirmed, "UNCONFIRMED")

    async def is_accepted():
        return ("SEND", "ACCEPTED") in await steps_of(operator, accepted)

    await eventually(is_accepted)
    await sandbox.fault("esimdatastore", "unauthorized", times=None)
    if trouble == "is switched off":
        await gateway.stop()
        theirs = [name for name in sandbox.environment if "ESIMFLY" in name or "DATASTORE" in name]
        gateway = await world.gateway(**{name.removeprefix("ESIM_"): None for name in theirs})
        operator, subscriber = gateway.operator, subscriber.at(gateway)
    await let_time_pass(gateway, minutes=11)

    for order in (accepted, unconfirmed):
        await subscriber.until_order(order, "NEEDS_REVIEW")
    blind = await resolve(operator, accepted, "COMPLETE", iccid="8999000000000000000")
    assert "has to read the eSIM from the provider" in blind["errors"][0]["message"]
    for order in (accepted, unconfirmed):
        assert (await resolve(operator, order, "FAIL"))["errors"] == []
    assert await subscriber.wallet() == (100, 0)


async def test_an_order_completed_by_its_iccid_alone_can_be_refunded(
    gateway, sandbox, operator, subscriber
):
    await sandbox.fault("esimfly", "drop_reply", "purchase")
    await sandbox.fault("esimfly", "unauthorized", "purchase", times=None)
    order = await placed(subscriber, await operator.package("esimfly"))
    await subscriber.until_order(order, "UNCONFIRMED")
    await let_time_pass(gateway, minutes=11)
    await subscriber.until_order(order, "NEEDS_REVIEW")
    await sandbox.clear_faults("esimfly")
    [sale] = await sandbox.sales("esimfly")
    [ended] = await sandbox.sell("esimfly", 1)
    await sandbox.change(ended, "terminate")
    assert codes(await resolve(operator, order, "COMPLETE", iccid=ended)) == ["INVALID_STATE"]

    await resolve(operator, order, "COMPLETE", iccid=sale["iccid"])

    assert await operator.order(order, "providerReference") == {
        "providerReference": sale["reference"]
    }
    assert (await subscriber.refund(order))["order"]["refund"]["status"] == "COMPLETED"
    assert await subscriber.wallet() == (100, 0)


async def test_nobody_but_the_operator_lifts_a_suspension_made_in_the_dashboard(sandbox, operator):
    async def scenario(case):
        provider, trick = case
        subscriber = await operator.subscriber()
        esim = (await subscriber.buy(await operator.package(provider)))["esim"]
        await sandbox.change(esim["iccid"], "suspend")
        if trick == "in turn":
            assert (await subscriber.suspend(esim))["errors"] == []
            assert codes(await subscriber.resume(esim)) == ["INVALID_STATE"]
        elif trick == "at once":
            await asyncio.gather(subscriber.suspend(esim), subscriber.resume(esim))
            await subscriber.resume(esim)
        else:
            given = {"subscriberId": subscriber.id, "idempotencyKey": key(), "reason": "Emptied."}
            await operator.must("correctWallet", amount="-200", **given)

            async def noticed():
                return (await subscriber.esim(esim))["status"] == "SUSPENDED"

            await eventually(noticed)
            await operator.credit(subscriber, 500)
            await until_esim(operator, esim, "suspensionCauses", {"suspensionCauses": ["OPERATOR"]})
        await until_switched(subscriber, esim)
        assert (await sandbox.inspect(esim["iccid"]))["suspended"]
        await operator.usage(esim)
        await operator.resume(esim)
        assert (await until_switched(operator, esim))["suspensionCauses"] == []
        await sandbox.use(esim["iccid"], MB)

    tricks = [(slug, trick) for slug in ("nxtl", "esimtech") for trick in ("in turn", "at once")]
    await at_each([*tricks, ("nxtl", "empty wallet")], scenario)


async def test_a_phone_line_shows_its_number_and_pin(gateway, sandbox, operator, subscriber):
    french = await operator.packages(provider="esimfly", countries=["FR"])
    esim = (await subscriber.buy(next(p for p in french if "with Calls" in p["name"])))["esim"]

    async def described():
        return (seen := await subscriber.esim(esim, "phoneNumber simPin"))["phoneNumber"] and seen

    seen = await eventually(described)
    assert (seen["phoneNumber"][0], seen["simPin"].isdigit()) == ("+", True)
    reader, query = await operator.api_key("READ"), f'{{ esim(id: "{esim["id"]}") {{ simPin }} }}'
    assert codes(await reader.raw(query)) == ["FORBIDDEN"]


async def test_a_block_that_only_the_esims_detail_shows_is_kept(gateway, sandbox, operator):
    [iccid] = await sandbox.sell("esimdatastore", 1)
    await sync(gateway, "esimdatastore")
    await sandbox.change(iccid, "suspend")
    query = f'{{ esim(iccid: "{iccid}") {{ status installation {{ activationCode }} }} }}'
    await operator.data(query)  # install data comes from the detail

    await sync(gateway, "esimdatastore")

    assert (await operator.data(query))["esim"]["status"] == "SUSPENDED"
