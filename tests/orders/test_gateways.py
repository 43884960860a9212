"""Real processes that start together, die, freeze and are told to stop."""

import asyncio
import signal

import pytest

from tests.orders.steps import placed, price, states, steps_of, until_faulted, until_refund
from tests.support.client import PROVIDERS, amount
from tests.support.waiting import eventually


async def packages_on(gateway):
    """Waits for the first sync."""

    async def listed():
        counts = [len(await gateway.operator.packages(provider=slug)) for slug in PROVIDERS]
        return all(counts)

    await eventually(listed, timeout=60, every=0.3)
    return {slug: await gateway.operator.package(slug) for slug in PROVIDERS}


async def writes(sandbox):
    return [(await sandbox.books(slug))["writes"] for slug in PROVIDERS]


@pytest.mark.servers
@pytest.mark.timeout(240)
@pytest.mark.slow
async def test_one_gateway_finishes_the_work_of_a_killed_one_and_a_frozen_one(world):
    await world.prepare(empty=True)
    sandbox = world.sandbox
    killed, frozen = await asyncio.gather(world.process(), world.process())
    packages, _ = await asyncio.gather(packages_on(killed), packages_on(frozen))
    subscriber = await killed.operator.subscriber(credit=1000)

    # Both pick from one stock.
    buyers = [subscriber.at(killed), subscriber.at(frozen)] * 10
    orders = await asyncio.gather(*(buyer.buy(packages["esimtech"]) for buyer in buyers))
    assert len({order["esim"]["iccid"] for order in orders}) == 20

    # Each has a purchase at every provider that has landed and not been answered...
    for slug in PROVIDERS:
        await sandbox.fault(slug, "delay", "purchase", times=2, seconds=10)
        orders += [await placed(subscriber.at(at), packages[slug]) for at in (killed, frozen)]
        await until_faulted(sandbox, slug, "delay", 2)
    # ...and the one that freezes has another that it is just about to send.
    await sandbox.fault("esimtech", "delay", "getSingleSubscriber", seconds=10)
    orders.append(await placed(subscriber.at(frozen), packages["esimtech"]))
    await until_faulted(sandbox, "esimtech", "delay", 3)
    killed.process.send_signal(signal.SIGKILL)
    frozen.process.send_signal(signal.SIGSTOP)

    subscriber = subscriber.at(survivor := await world.gateway())
    finished = [await subscriber.until_order(each, "COMPLETED", timeout=60) for each in orders]
    before = await writes(sandbox), [await steps_of(survivor.operator, each) for each in orders]

    frozen.process.send_signal(signal.SIGCONT)
    await eventually(frozen.is_ready)
    frozen.process.terminate()  # it finishes the steps that it was in before it exits
    await frozen.process.wait()

    after = await writes(sandbox), [await steps_of(survivor.operator, each) for each in orders]
    assert after == before
    sold = [sale["iccid"] for slug in PROVIDERS for sale in await sandbox.sales(slug)]
    assert sorted(sold) == sorted(order["esim"]["iccid"] for order in finished)
    assert await subscriber.wallet() == (1000 - price(*orders), 0)
    for gateway in (killed, frozen):
        assert "Traceback" not in gateway.log.read_text()


@pytest.mark.slow
async def test_sigterm_finishes_a_write_and_the_next_start_settles_what_was_pending(world):
    first = await world.process()
    sandbox, subscriber = world.sandbox, await first.operator.subscriber()
    packages = await packages_on(first)
    refunded = await subscriber.buy(packages["esimdatastore"])
    await sandbox.fault("esimdatastore", "stay_pending", "writes", times=2)
    await sandbox.fault("nxtl", "stay_pending", "purchase")
    await subscriber.refund(refunded, waitSeconds=0)
    pending = [await placed(subscriber, packages[slug]) for slug in ("esimdatastore", "nxtl")]
    await until_faulted(sandbox, "esimdatastore", "stay_pending", 2)
    await until_faulted(sandbox, "nxtl", "stay_pending")
    await sandbox.fault("esimfly", "delay", "purchase", seconds=1.5)
    under_way = await placed(subscriber, packages["esimfly"])
    await until_faulted(sandbox, "esimfly", "delay")

    first.process.terminate()
    await first.process.wait()
    for slug in ("esimdatastore", "nxtl"):
        await sandbox.release(slug)
    second = await world.gateway()
    subscriber = subscriber.at(second)

    assert await steps_of(second.operator, under_way) == [("SEND", "DONE")]
    for order in pending:
        await subscriber.until_order(order, "COMPLETED")
    await until_refund(subscriber, refunded, "COMPLETED")
    assert await states(sandbox, "esimdatastore") == ["refunded", "delivered"]
    spent = price(refunded, under_way, *pending) - amount(refunded["refundable"])
    assert await subscriber.wallet() == (100 - spent, 0)
    assert "Traceback" not in first.log.read_text()
