"""`purchaseBestEsim`: the cheapest that fits, and the next only after a certain refusal."""

from decimal import Decimal

import pytest
import stamina

from app.core.sizes import GB
from tests.orders.steps import ATTEMPTS, price, states
from tests.support.client import ORDER, PROVIDERS, amount, codes, key
from tests.support.waiting import eventually
from tests.usage.steps import ask_usage, health

NEEDS = {"countries": ["Japan"], "minDataBytes": 5 * GB, "minValidityDays": 7}


async def best(buyer, **input):
    given = NEEDS | {"maxPrice": "50", "idempotencyKey": key(), "waitSeconds": 30} | input
    return await buyer.mutate("purchaseBestEsim", f"order {{ {ORDER} }}", **given)


async def tried(operator, order):
    attempts = (await operator.order(order, ATTEMPTS))["attempts"]
    return list(dict.fromkeys(each["provider"]["slug"] for each in attempts))


@pytest.fixture
async def ranking(operator):
    """(provider, its cheapest fitting package), cheapest first."""
    offers = []
    for slug in PROVIDERS:
        fitting = [
            each
            for each in await operator.packages(provider=slug, countries=["JP"])
            if (each["allowance"] == "UNLIMITED" or (each["dataBytes"] or 0) >= 5 * GB)
            and each["validityDays"] >= 7
            and not each["recurrence"]
        ]
        if fitting:
            offers.append((slug, min(fitting, key=lambda each: amount(each["price"]))))
    return sorted(offers, key=lambda offer: amount(offer[1]["price"]))


async def test_it_buys_the_cheapest_that_fits_once_per_key(operator, subscriber, ranking):
    same = {"idempotencyKey": key()}
    cheapest = amount(ranking[0][1]["price"])

    order = (await best(subscriber, **same))["order"]

    assert (order["status"], price(order)) == ("COMPLETED", cheapest)
    assert (await best(subscriber, **same))["order"]["id"] == order["id"]
    assert codes(await best(subscriber, countries=["FR"], **same)) == ["IDEMPOTENCY_CONFLICT"]
    too_low = str(cheapest - Decimal("0.01"))
    assert codes(await best(subscriber, maxPrice=too_low)) == ["PACKAGE_UNAVAILABLE"]
    for field, value in (("countries", []), ("countries", ["Atlantis"]), ("maxPrice", "0")):
        [error] = (await best(subscriber, **{field: value}))["errors"]
        assert (error["code"], error["field"]) == ("INVALID_INPUT", field)
    assert await subscriber.wallet() == (100 - cheapest, 0)


async def test_certain_refusals_lead_on_and_what_was_delivered_is_charged(
    sandbox, operator, subscriber, ranking
):
    for slug, _ in ranking[:2]:
        await sandbox.fault(slug, "no_funds", "purchase", times=None)
    slugs, prices = [slug for slug, _ in ranking], [amount(p["price"]) for _, p in ranking]

    order = (await best(subscriber))["order"]

    assert (order["status"], price(order)) == ("COMPLETED", prices[2])
    assert await tried(operator, order) == slugs
    assert await subscriber.wallet() == (100 - prices[2], 0)

    capped = (await best(subscriber, maxPrice=str(prices[1])))["order"]
    assert (capped["status"], await tried(operator, capped)) == ("FAILED", slugs[:2])

    short_of_money = await operator.subscriber(credit=prices[0])
    failed = await best(short_of_money)
    assert codes(failed) == ["PROVIDER_UNAVAILABLE"]
    assert await tried(operator, failed["order"]) == slugs[:1]
    assert await short_of_money.wallet() == (prices[0], 0)
    assert await states(sandbox, slugs[2]) == ["delivered"]


async def test_no_other_provider_is_tried_after_an_unknown_outcome(
    sandbox, operator, subscriber, ranking
):
    slug = ranking[0][0]
    await sandbox.fault(slug, "server_error", "purchase")
    await sandbox.fault(slug, "no_funds", "purchase", times=None)

    order = (await best(subscriber))["order"]
    if order["status"] == "NEEDS_REVIEW":
        verdict = {"orderId": order["id"], "resolution": "FAIL", "reason": "Nothing was sold."}
        await operator.must("resolveOrder", **verdict)

    assert (await subscriber.order(order))["status"] == "FAILED"
    assert await tried(operator, order) == [slug]
    assert await subscriber.wallet() == (100, 0)


async def test_unfunded_and_failing_providers_are_passed_over(
    sandbox, operator, subscriber, ranking
):
    (unfunded, _), (failing, _), (sound, _) = ranking
    await sandbox.set_balance(unfunded, 0)
    await sandbox.fault(failing, "unauthorized", times=None)

    order = (await best(subscriber))["order"]

    assert (order["status"], await tried(operator, order)) == ("COMPLETED", [sound])


async def test_failing_usage_alone_does_not_rule_a_provider_out(
    sandbox, operator, subscriber, ranking
):
    (cheapest, _), (second, _), _ = ranking
    esim = (await best(subscriber))["order"]["esim"]
    await operator.data("{ providers { wallet { balance { amount } } } }")  # now it is cached

    for failing, expected in (("usage", cheapest), ("*", second)):
        await sandbox.fault(cheapest, "server_error", failing, times=None)

        async def is_down():
            await ask_usage(operator, esim)
            return (await health(operator, cheapest))["status"] == "DOWN"

        with stamina.set_testing(True, attempts=2, cap=True):
            await eventually(is_down)
            order = (await best(subscriber))["order"]
        assert (order["status"], await tried(operator, order)) == ("COMPLETED", [expected])


async def test_pay_as_you_go_is_picked_only_when_asked_for(operator, subscriber):
    anything = {"countries": ["AE"], "minDataBytes": None, "minValidityDays": None}
    metered = await operator.package("nxtl", "AE")

    unasked = (await best(subscriber, **anything))["order"]
    asked = (await best(subscriber, allowance="PAY_AS_YOU_GO", **anything))["order"]

    assert "nxtl" not in await tried(operator, unasked)
    assert (asked["status"], asked["package"]["id"]) == ("COMPLETED", metered["id"])
    assert price(asked) < price(unasked)
