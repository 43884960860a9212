"""What the gateway cannot settle, the operator lists, examines and settles."""

import json

from app.fleet.reconcile import differences
from tests.orders.steps import (
    ATTEMPTS,
    at_each,
    let_time_pass,
    placed,
    price,
    states,
    steps_of,
    until_refund,
)
from tests.support.client import ORDER, PROVIDERS, amount, codes
from tests.support.waiting import eventually


async def resolve(operator, order, resolution, name="resolveOrder", **input):
    given = {"orderId": order["id"], "resolution": resolution, "reason": "Asked support."} | input
    return await operator.mutate(name, f"order {{ {ORDER} }}", **given)


async def listed(operator, arguments):
    found = await operator.data(f"{{ orders({arguments}) {{ nodes {{ id }} }} }}")
    return [each["id"] for each in found["orders"]["nodes"]]


async def rebuff(sandbox, provider):
    """The first attempt gets no answer and its replays are refused, which proves nothing."""
    await sandbox.fault(provider, "server_error", "writes")
    await sandbox.fault(provider, "no_funds", "writes", times=3)


async def test_fail_releases_the_hold_and_retry_carries_on(sandbox, operator):
    async def scenario(provider):
        subscriber = await operator.subscriber()
        await rebuff(sandbox, provider)
        order = await placed(subscriber, await operator.package(provider))
        assert codes(await resolve(operator, order, "FAIL")) == ["INVALID_STATE"]
        seen = await operator.until_order(order, "NEEDS_REVIEW", selection="reviewReason")
        assert "unknown" in seen["reviewReason"]
        assert order["id"] in await listed(operator, "filter: {status: NEEDS_REVIEW}")
        assert await subscriber.wallet() == (100, price(order))

        blank = await resolve(operator, order, "FAIL", reason=" ")
        assert [(e["code"], e["field"]) for e in blank["errors"]] == [("INVALID_INPUT", "reason")]
        verdict = {"orderId": order["id"], "resolution": "FAIL", "reason": "Mine."}
        assert codes(await subscriber.try_mutate("resolveOrder", **verdict)) == ["FORBIDDEN"]

        if provider == "esimfly":
            assert (await resolve(operator, order, "FAIL"))["order"]["status"] == "FAILED"
            assert await subscriber.wallet() == (100, 0)
            last = (await operator.order(order, ATTEMPTS))["attempts"][-1]
            assert (last["step"], last["outcome"]) == ("RESOLVE", "NOT_DONE")
            assert last["detail"].endswith("Asked support.")
        else:
            assert (await resolve(operator, order, "RETRY"))["errors"] == []
            await subscriber.until_order(order, "COMPLETED")
            assert await subscriber.wallet() == (100 - price(order), 0)
            assert await states(sandbox, provider) == ["delivered"]
        assert codes(await resolve(operator, order, "FAIL")) == ["INVALID_STATE"]

    await at_each(["esimdatastore", "esimfly"], scenario)
    assert await listed(operator, "filter: {status: NEEDS_REVIEW}") == []


async def test_complete_hands_over_the_esim_that_the_provider_issued(world):
    await world.prepare(existing_esims=0)
    gateway = await world.gateway()
    sandbox, operator, orders = world.sandbox, gateway.operator, {}

    async def get_stuck(provider):
        subscriber = await operator.subscriber()
        await sandbox.fault(provider, "drop_reply", "purchase")
        recovery = {"nxtl": "GET /esims", "esimtech": "poll"}.get(provider, "purchase")
        skip = int(provider == "esimtech")  # its packages are also read before sending
        await sandbox.fault(provider, "rate_limit", recovery, times=None, skip=skip)
        order = await placed(subscriber, await operator.package(provider))
        orders[provider] = subscriber, await subscriber.until_order(order, "UNCONFIRMED")

    async def settle(provider):
        subscriber, order = orders[provider]
        await subscriber.until_order(order, "NEEDS_REVIEW")
        await sandbox.clear_faults(provider)
        [sale] = await sandbox.sales(provider)
        if provider != "esimtech":  # where the gateway knows which profile it claimed
            assert (await resolve(operator, order, "COMPLETE"))["errors"][0]["field"] == "iccid"
        unsold = await resolve(operator, order, "COMPLETE", iccid="8999000000000000000")
        assert codes(unsold) == ["NOT_FOUND"]

        found = {} if provider == "esimtech" else {"iccid": sale["iccid"]}
        if provider == "esimfly":
            found["providerReference"] = sale["reference"]
        done = (await resolve(operator, order, "COMPLETE", **found))["order"]

        assert (done["status"], done["esim"]["iccid"]) == ("COMPLETED", sale["iccid"])
        assert (await subscriber.esim(done["esim"], "installation { activationCode }"))[
            "installation"
        ]
        assert await subscriber.wallet() == (100 - price(order), 0)

    await at_each(PROVIDERS, get_stuck)
    await let_time_pass(gateway, days=2)
    await at_each(PROVIDERS, settle)

    services = gateway.services
    for provider in services.providers:
        assert [line async for line in differences(services.db, provider)] == []


async def test_a_top_up_in_review_blocks_another_but_not_a_suspension(
    sandbox, operator, subscriber
):
    purchase = await subscriber.buy(await operator.package("esimfly"))
    await rebuff(sandbox, "esimfly")
    order = (await subscriber.top_up(purchase["esim"]))["order"]
    assert order["status"] == "NEEDS_REVIEW"

    assert codes(await subscriber.top_up(purchase["esim"])) == ["INVALID_STATE"]
    assert codes(await operator.refund(purchase)) == ["INVALID_STATE"]
    assert (await subscriber.suspend(purchase["esim"]))["esim"]["status"] == "SUSPENDED"

    unnamed = await resolve(operator, order, "COMPLETE")
    assert [each["field"] for each in unnamed["errors"]] == ["providerReference"]
    [sale] = await sandbox.sales("esimfly")
    taken = await resolve(operator, order, "COMPLETE", providerReference=sale["reference"])
    assert codes(taken) == ["ALREADY_EXISTS"]
    done = await resolve(operator, order, "COMPLETE", providerReference="topup_by_support")
    assert (done["order"]["status"], done["order"]["esim"]["status"]) == ("COMPLETED", "SUSPENDED")
    assert await subscriber.wallet() == (100 - price(purchase, order), 0)


async def test_an_order_pending_too_long_goes_to_review_and_may_still_settle_alone(
    gateway, sandbox, operator, subscriber
):
    await sandbox.fault("esimdatastore", "stay_pending", "purchase")
    order = await placed(subscriber, await operator.package("esimdatastore"))

    async def accepted():
        return ("SEND", "ACCEPTED") in await steps_of(operator, order)

    await eventually(accepted)
    await let_time_pass(gateway, minutes=11)
    await subscriber.until_order(order, "NEEDS_REVIEW")
    await sandbox.release("esimdatastore")
    await let_time_pass(gateway, minutes=5)

    await subscriber.until_order(order, "COMPLETED")
    assert await subscriber.wallet() == (100 - price(order), 0)


async def test_a_refund_whose_money_cannot_be_seen_is_the_operators_to_settle(
    sandbox, operator, subscriber
):
    package = await operator.package("esimfly")
    repaid, denied = await subscriber.buy(package), await subscriber.buy(package)
    assert codes(await resolve(operator, repaid, "COMPLETE", "resolveRefund")) == ["INVALID_STATE"]
    for order in (repaid, denied):
        await sandbox.fault("esimfly", "drop_reply", "refund")
        await sandbox.fault("esimfly", "rate_limit", "poll", times=None, skip=1)
        await subscriber.refund(order, waitSeconds=0)

        async def cancelled(order=order):
            return (await sandbox.inspect(order["esim"]["iccid"]))["terminated"]

        await eventually(cancelled)
        await sandbox.set_balance("esimfly", 1000)  # a withdrawal hides the refund
        await sandbox.clear_faults("esimfly")
        seen = await until_refund(operator, order, "NEEDS_REVIEW")
        assert seen["esim"]["status"] == "TERMINATED"

    assert set(await listed(operator, "refundStatus: NEEDS_REVIEW")) == {repaid["id"], denied["id"]}
    assert await subscriber.wallet() == (100 - price(repaid, denied), 0)

    await resolve(operator, repaid, "COMPLETE", "resolveRefund", providerCredit="4.20")
    failed = await resolve(operator, denied, "FAIL", "resolveRefund")

    assert failed["order"]["refund"]["status"] == "FAILED"
    selection = "refund { status providerCredit { amount } attempts { step } }"
    refund = (await operator.order(repaid, selection))["refund"]
    assert (refund["status"], str(amount(refund["providerCredit"]))) == ("COMPLETED", "4.20")
    assert refund["attempts"][-1] == {"step": "RESOLVE"}
    assert codes(await resolve(operator, repaid, "COMPLETE", "resolveRefund")) == ["INVALID_STATE"]
    assert await subscriber.wallet() == (100 - price(denied), 0)


async def test_attempts_show_the_replies_without_secrets(sandbox, operator, subscriber):
    async def scenario(provider):
        order = await subscriber.buy(await operator.package(provider))
        attempts = (await operator.order(order, ATTEMPTS))["attempts"]
        assert any(call["reply"] for each in attempts for call in each["calls"])

        code = (await sandbox.inspect(order["esim"]["iccid"]))["activation_code"]
        credentials = [
            value
            for name, value in sandbox.settings_for(provider).items()
            if name.endswith(("key", "token", "secret", "code"))
        ]
        for secret in (code.split("$")[2], *credentials):
            assert secret not in json.dumps(attempts)

    await at_each(PROVIDERS, scenario)
