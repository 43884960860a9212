"""Buying, suspending, resuming and re-tiering many eSIMs at once."""

import asyncio
from collections import Counter

import pytest

from tests.fleet.steps import fleet, sync
from tests.support.client import amount, codes, key
from tests.support.waiting import eventually

BATCH = """id kind total succeeded failed finishedAt
           rows(first: 100) { nodes { position status failure { code }
                                      esim { iccid status } order { status } } }"""
ESTIMATE = """query($package: ID!, $quantity: Int!, $subscriber: ID) {
  estimatePurchase(packageId: $package, quantity: $quantity, subscriberId: $subscriber) {
    total { amount } totalCost { amount } walletCovers providerCovers inStock } }"""


async def read(operator, batch, selection=BATCH):
    query = f"query($id: ID!) {{ batch(id: $id) {{ {selection} }} }}"
    return (await operator.data(query, id=batch["id"]))["batch"]


async def finished(operator, batch):
    async def has_ended():
        return (await read(operator, batch, "finishedAt"))["finishedAt"]

    await eventually(has_ended, timeout=60, every=0.1)
    return await read(operator, batch)


async def run(operator, name, **input):
    started = await operator.must(name, "batch { id }", **{"idempotencyKey": key()} | input)
    return await finished(operator, started["batch"])


def outcomes(batch):
    return [(row["failure"] or {}).get("code", row["status"]) for row in batch["rows"]["nodes"]]


async def test_an_estimate_checks_wallet_balance_and_stock(world):
    operator = (await world.gateway(markup_percent=50)).operator
    subscriber = await operator.subscriber()
    await world.sandbox.set_balance("esimfly", 1000)

    async def estimate(package, quantity):
        given = {"package": package["id"], "quantity": quantity, "subscriber": subscriber.id}
        return (await operator.data(ESTIMATE, **given))["estimatePurchase"]

    def checks(each):
        return each["walletCovers"], each["providerCovers"], each["inStock"]

    package, stocked = await operator.package("esimfly"), await operator.package("esimtech")
    few, many = await estimate(package, 2), await estimate(package, 1000)
    assert amount(many["total"]) == 1000 * amount(package["price"])
    assert amount(many["totalCost"]) == 500 * amount(few["totalCost"]) < amount(many["total"])
    assert (checks(few), checks(many)) == ((True, True, None), (False, False, None))
    assert checks(await estimate(stocked, 600)) == (False, None, True)
    assert checks(await estimate(stocked, 601)) == (False, None, False)
    refused = await operator.raw(ESTIMATE, package=package["id"], quantity=1001)
    assert codes(refused) == ["INVALID_INPUT"]
    assert (await world.sandbox.books("esimfly"))["writes"] == 0


async def test_one_key_buys_once_and_each_row_has_its_own_outcome(sandbox, operator, subscriber):
    package = await operator.package("esimfly")
    price = amount(package["price"])
    order = {"subscriberId": subscriber.id, "packageId": package["id"], "quantity": 8}
    order |= {"idempotencyKey": key()}

    async def start(**changes):
        return await operator.mutate("purchaseEsims", "batch { id }", **order | changes)

    assert codes(await start(quantity=1000)) == ["INSUFFICIENT_FUNDS"]
    assert codes(await start(quantity=0)) == ["INVALID_INPUT"]
    assert codes(await start(maxTotal=str(7 * price))) == ["PRICE_CHANGED"]
    # The refusals come first: one that met the lost call's replay would rightly fail no order.
    await sandbox.fault("esimfly", "no_funds", "purchase", times=2)
    await sandbox.fault("esimfly", "drop_reply", "purchase")

    first, *twins = await asyncio.gather(*(start() for _ in range(4)))
    batch = await finished(operator, first["batch"])

    assert twins == [first] * 3
    assert await start() == first
    assert codes(await start(quantity=9)) == ["IDEMPOTENCY_CONFLICT"]
    assert (batch["total"], batch["succeeded"], batch["failed"]) == (8, 6, 2)
    assert Counter(outcomes(batch)) == {"SUCCEEDED": 6, "PROVIDER_UNAVAILABLE": 2}
    rows = batch["rows"]["nodes"]
    assert [row["position"] for row in rows] == list(range(1, 9))
    assert sorted(row["esim"]["iccid"] for row in rows if row["esim"]) == sorted(
        sale["iccid"] for sale in await sandbox.sales("esimfly")
    )
    failed = await read(operator, batch, "rows(status: FAILED) { nodes { order { status } } }")
    assert failed["rows"]["nodes"] == [{"order": {"status": "FAILED"}}] * 2
    assert await subscriber.wallet() == (100 - 6 * price, 0)


@pytest.mark.slow
async def test_a_batch_goes_on_after_a_restart_and_buys_nothing_twice(world, gateway, sandbox):
    subscriber = await gateway.operator.subscriber(credit=1000)
    package = await gateway.operator.package("nxtl")
    await sandbox.fault("nxtl", "stay_pending", "purchase", skip=10, times=None)
    order = {"subscriberId": subscriber.id, "packageId": package["id"], "quantity": 60}
    started = await gateway.operator.must(
        "purchaseEsims", "batch { id }", idempotencyKey=key(), **order
    )

    async def under_way():
        return (await read(gateway.operator, started["batch"], "succeeded"))["succeeded"] == 10

    await eventually(under_way)
    await gateway.stop()
    await sandbox.clear_faults("nxtl")
    await sandbox.release("nxtl")
    assert len(await sandbox.sales("nxtl")) < 60
    successor = await world.gateway()

    batch = await finished(successor.operator, started["batch"])
    assert outcomes(batch) == ["SUCCEEDED"] * 60
    assert [sale["state"] for sale in await sandbox.sales("nxtl")] == ["delivered"] * 60
    assert await subscriber.at(successor).wallet() == (1000 - 60 * amount(package["price"]), 0)


async def test_suspend_resume_and_re_tier_a_mixed_fleet(gateway, sandbox, operator):
    await sync(gateway)
    by_provider = {e["provider"]["slug"]: e for e in (await fleet(operator)).values()}
    esims = [by_provider[slug] for slug in ("esimdatastore", "esimfly", "nxtl", "esimtech")]
    ids = [*(esim["id"] for esim in esims), "esim_" + "0" * 24]

    async def suspended():
        return [(await sandbox.inspect(esim["iccid"]))["suspended"] for esim in esims]

    await sandbox.fault("nxtl", "drop_reply", "suspend")
    await sandbox.fault("esimtech", "refuse", "suspend")
    batch = await run(operator, "suspendEsims", esimIds=ids + ids[:2])
    assert outcomes(batch)[:3] == ["NOT_SUPPORTED", "SUCCEEDED", "SUCCEEDED"]
    assert [row["status"] for row in batch["rows"]["nodes"][3:]] == ["FAILED", "FAILED"]
    assert outcomes(batch)[4] == "NOT_FOUND"
    assert await suspended() == [False, True, True, False]

    assert outcomes(await run(operator, "resumeEsims", esimIds=ids[1:4])) == ["SUCCEEDED"] * 3
    assert await suspended() == [False] * 4

    for tier in ("cheapest", "best_coverage"):
        batch = await run(operator, "setTiers", esimIds=ids[1:3], tier=tier.upper())
        assert outcomes(batch) == ["NOT_SUPPORTED", "SUCCEEDED"]
        assert (await sandbox.inspect(esims[2]["iccid"]))["tier"] == tier

    for name, given in (
        ("setTiers", {"esimIds": ids, "tier": "gold"}),
        ("suspendEsims", {"esimIds": []}),
        ("suspendEsims", {"esimIds": ids[:1] * 1001}),
        ("resumeEsims", {"esimIds": [esims[0]["iccid"]]}),
    ):
        refused = await operator.mutate(name, idempotencyKey=key(), **given)
        assert codes(refused) == ["INVALID_INPUT"], given
