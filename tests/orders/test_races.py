"""Requests that meet: one key, one wallet, one eSIM."""

import asyncio
from collections import Counter

from tests.orders.steps import at_each, price, states, until_faulted, until_switched
from tests.support.client import amount, codes, key
from tests.support.stores import forget_keys
from tests.support.waiting import eventually


async def test_twenty_purchases_with_one_key_give_one_order(world, gateway, sandbox, operator):
    package = await operator.package("esimfly")
    subscriber = await operator.subscriber(credit=package["price"]["amount"])
    same = {"idempotencyKey": key()}

    async def twenty(at):
        return await asyncio.gather(*(at.purchase(package, **same) for _ in range(20)))

    payloads = await twenty(subscriber)
    await gateway.stop()  # the memory cache goes with it
    if prefix := world.stores.get("ESIM_REDIS_PREFIX"):
        await forget_keys(prefix)
    flushed = await world.gateway()
    subscriber = subscriber.at(flushed)
    payloads += await twenty(subscriber)

    assert all(each == payloads[0] for each in payloads)
    assert (payloads[0]["errors"], payloads[0]["order"]["status"]) == ([], "COMPLETED")
    assert (await sandbox.books("esimfly"))["writes"] == 1
    assert await subscriber.wallet() == (0, 0)

    other = await flushed.operator.package("nxtl")
    assert codes(await subscriber.purchase(other, **same)) == ["IDEMPOTENCY_CONFLICT"]
    neighbour = await flushed.operator.subscriber()
    assert (await neighbour.buy(package, **same))["id"] != payloads[0]["order"]["id"]
    assert await states(sandbox, "esimfly") == ["delivered"] * 2


async def test_twenty_keys_and_money_for_three_give_three(sandbox, operator):
    package = await operator.package("esimfly")
    subscriber = await operator.subscriber(credit=3 * amount(package["price"]) + 1)

    payloads = await asyncio.gather(*(subscriber.purchase(package) for _ in range(20)))

    outcomes = Counter(p["order"]["status"] if p["order"] else codes(p)[0] for p in payloads)
    assert outcomes == {"COMPLETED": 3, "INSUFFICIENT_FUNDS": 17}
    assert await states(sandbox, "esimfly") == ["delivered"] * 3
    assert await subscriber.wallet() == (1, 0)


async def test_parallel_credits_debits_and_refunds_are_booked_once(operator, subscriber):
    order = await subscriber.buy(await operator.package("esimfly"))
    credit = {"subscriberId": subscriber.id, "amount": "10", "idempotencyKey": key()}
    await asyncio.gather(
        *(operator.must("creditWallet", **credit) for _ in range(5)),
        *(caller.refund(order) for caller in (operator, subscriber) * 3),
    )
    assert await subscriber.wallet() == (110, 0)
    changed = await operator.mutate("creditWallet", **credit | {"amount": "11"})
    assert codes(changed) == ["IDEMPOTENCY_CONFLICT"]

    debit = {"subscriberId": subscriber.id, "amount": "50", "reason": "Payout."}
    debits = [operator.mutate("debitWallet", **debit, idempotencyKey=key()) for _ in range(5)]
    refusals = [code for each in await asyncio.gather(*debits) for code in codes(each)]
    assert refusals == ["INSUFFICIENT_FUNDS"] * 3
    assert await subscriber.wallet() == (10, 0)


async def test_of_a_top_up_and_a_refund_at_once_only_one_happens(sandbox, operator):
    async def scenario(provider):
        subscriber, package = await operator.subscriber(), await operator.package(provider)
        spent = 0
        for top_up_first in (True, False):
            order = await subscriber.buy(package)
            extra = (await subscriber.top_up_packages(order["esim"]))[0]
            if top_up_first:
                await sandbox.fault(provider, "delay", "top_up", seconds=0.3)
                topping = asyncio.create_task(subscriber.top_up(order["esim"], extra))
                await until_faulted(sandbox, provider, "delay")
                refund, top_up = await subscriber.refund(order), await topping
            else:
                refund, top_up = await asyncio.gather(
                    subscriber.refund(order), subscriber.top_up(order["esim"], extra)
                )

            assert bool(refund["errors"]) != bool(top_up["errors"])
            sales = await sandbox.sales(provider)
            upstream = [sale["state"] for sale in sales if sale["iccid"] == order["esim"]["iccid"]]
            if refund["errors"]:
                assert upstream == ["delivered", "delivered"]
                spent += price(order, top_up["order"])
            else:
                assert upstream == ["refunded"]
                spent += price(order) - amount(order["refundable"])
        assert await subscriber.wallet() == (100 - spent, 0)

    await at_each(["esimdatastore", "esimfly", "esimtech"], scenario)


async def test_a_top_up_never_lifts_a_suspension(world):
    operator = (await world.gateway(providers__esimtech__settle_seconds=60)).operator
    subscriber, sandbox = await operator.subscriber(), world.sandbox
    order = await subscriber.buy(await operator.package("esimtech"))
    esim = order["esim"]
    extra = (await subscriber.top_up_packages(esim))[0]

    # The first top-up is in limbo and the second in the queue when the suspension is asked for.
    await sandbox.fault("esimtech", "stay_pending", "top_up")
    late = (await subscriber.top_up(esim, extra, waitSeconds=0))["order"]
    await subscriber.until_order(late, "UNCONFIRMED")
    queued = (await subscriber.top_up(esim, extra, waitSeconds=0))["order"]
    suspending = asyncio.create_task(operator.suspend(esim))

    async def asked():
        return (await subscriber.esim(esim))["switching"]

    await eventually(asked)
    await sandbox.release("esimtech")  # which reactivates the eSIM as it lands
    await suspending

    await subscriber.until_order(late, "COMPLETED")
    assert (await subscriber.until_order(queued, "FAILED"))["failure"]["code"] == "INVALID_STATE"
    assert (await until_switched(subscriber, esim))["status"] == "SUSPENDED"
    assert (await sandbox.inspect(esim["iccid"]))["suspended"]
    assert codes(await subscriber.top_up(esim, extra)) == ["INVALID_STATE"]
    assert await subscriber.wallet() == (100 - price(order, late), 0)


async def test_the_last_of_a_suspension_and_a_resumption_wins(sandbox, operator, subscriber):
    esim = (await subscriber.buy(await operator.package("nxtl")))["esim"]
    await sandbox.fault("nxtl", "delay", "suspend", seconds=0.3)
    suspending = asyncio.create_task(subscriber.suspend(esim))
    await until_faulted(sandbox, "nxtl", "delay")

    await subscriber.resume(esim)
    await suspending

    assert (await until_switched(subscriber, esim))["status"] == "READY"
    assert not (await sandbox.inspect(esim["iccid"]))["suspended"]
