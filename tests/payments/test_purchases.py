"""A card is authorized first, and charged only for what is delivered."""

import asyncio
import json
from datetime import timedelta

import pytest
from sqlmodel import select

from app.core import clock
from app.orders.tables import Attempt
from app.payments.checkout import MAX_UNPAID
from app.payments.prompts import MAX_HURRIED_READS
from app.payments.tables import CardPayment
from app.trade.facts import lock_subscriber
from tests.orders.steps import at_each, states
from tests.orders.test_review import rebuff, resolve
from tests.payments.steps import (
    PAYMENT,
    STAFF_VIEW,
    at_stripe,
    card_gateway,
    cents,
    differences,
    entries_of,
    events_of,
    paid,
    start,
    started,
    until_payment,
)
from tests.privacy.scan import tables_that_mention
from tests.support.client import codes, key
from tests.support.waiting import eventually
from tests.web.streams import over_websocket


async def until_stripe(sandbox, payment, status):
    async def reached():
        return (await at_stripe(sandbox, payment))["status"] == status

    await eventually(reached, every=0.1)


async def test_a_purchase_and_a_top_up_are_captured_on_delivery(world):
    gateway = await card_gateway(world)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    options = await gateway.anonymous.data(
        "{ cardPaymentOptions { publishableKey walletDeposits } }"
    )
    assert list(options["cardPaymentOptions"].values()) == ["pk_test_sandbox", False]

    same = {"idempotencyKey": key()}
    payment, *twins = await asyncio.gather(*(started(subscriber, package, **same) for _ in "abc"))
    assert twins == [payment] * 2
    assert (payment["status"], payment["order"]) == ("AWAITING_PAYER", None)
    assert payment["amount"] == package["price"]
    assert codes(await start(subscriber, package, maxPrice="99", **same)) == [
        "IDEMPOTENCY_CONFLICT"
    ]
    await operator.must("setMarkup", scope="PROVIDER", target="esimfly", percent="50")

    await sandbox.pay(payment["clientSecret"], "pm_card_visa_chargeDeclined")
    declined = await until_payment(subscriber, payment, declineCode="generic_decline")
    assert declined["clientSecret"] == payment["clientSecret"]
    await sandbox.pay(payment["clientSecret"], "pm_card_authenticationRequired")
    assert await sandbox.sales("esimfly") == []
    follow = "subscription($id: ID!) { cardPaymentUpdated(paymentId: $id) { status } }"
    async with over_websocket(subscriber, follow, id=payment["id"]) as events:
        assert await events.next() == {"status": "AWAITING_PAYER"}
        await sandbox.change_payment(payment["intent"], "authenticate")
        await events.until(lambda latest: latest["status"] == "PAID")
    done = await until_payment(subscriber, payment, status="PAID")

    order = done["order"]
    assert (order["status"], order["payment"], done["clientSecret"]) == ("COMPLETED", "CARD", None)
    assert order["price"]["amount"] == package["price"]["amount"]
    [booked] = await sandbox.payments()
    assert booked["captured"] == cents(package["price"])
    assert await eventually(lambda: entries_of(gateway, payment)) == [("FEE", booked["fee"])]
    assert await events_of(gateway, payment) == ["authorized", "paid"]
    assert await tables_that_mention(gateway, payment["clientSecret"]) == set()

    top_up = (await subscriber.top_up_packages(order["esim"]))[0]
    more = await paid(subscriber, sandbox, top_up, esimId=order["esim"]["id"])
    assert (more["order"]["kind"], more["order"]["status"]) == ("TOP_UP", "COMPLETED")
    assert await subscriber.wallet() == (0, 0)
    assert await differences(gateway) == []


@pytest.mark.slow
async def test_with_no_webhook_and_no_app_everything_still_settles(world):
    gateway = await card_gateway(world, webhooks=False, stripe__pay_within_seconds=5)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    vanished, unpaid = await started(subscriber, package), await started(subscriber, package)

    await sandbox.pay(vanished["clientSecret"])

    await until_stripe(sandbox, vanished, "succeeded")
    await until_stripe(sandbox, unpaid, "canceled")
    assert await states(sandbox, "esimfly") == ["delivered"]
    ended = await until_payment(subscriber, unpaid, status="CANCELED")
    assert (ended["clientSecret"], ended["order"]) == (None, None)
    assert "not paid in time" in ended["failure"]["message"]


async def test_nobody_is_charged_for_nothing(world):
    gateway = await card_gateway(world)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")

    async def ends_uncharged(payment, code):
        ended = await until_payment(subscriber, payment, status="CANCELED")
        assert ended["failure"]["code"] == code
        booked = await at_stripe(sandbox, payment)
        assert (booked["status"], booked["captured"]) == ("canceled", 0)

    sold_out = await started(subscriber, package)
    await sandbox.fault("esimfly", "no_stock", "purchase")
    await sandbox.pay(sold_out["clientSecret"])
    await ends_uncharged(sold_out, "PACKAGE_UNAVAILABLE")

    given_up = await started(subscriber, package)
    for _ in "ab":
        await subscriber.must("cancelCardPayment", paymentId=given_up["id"])
    await ends_uncharged(given_up, "INVALID_STATE")

    blocked = await started(subscriber, package)
    await operator.must("blockSubscriber", subscriberId=subscriber.id)
    assert codes(await start(subscriber, package)) == ["SUBSCRIBER_BLOCKED"]
    await sandbox.pay(blocked["clientSecret"])
    await ends_uncharged(blocked, "SUBSCRIBER_BLOCKED")
    await operator.must("unblockSubscriber", subscriberId=subscriber.id)

    # Staff capture in the dashboard, and the order then fails.
    captured = await started(subscriber, package)
    await rebuff(sandbox, "esimfly")
    await sandbox.pay(captured["clientSecret"])
    order = (await until_payment(subscriber, captured, status="AUTHORIZED"))["order"]
    assert codes(await subscriber.mutate("cancelCardPayment", paymentId=captured["id"])) == [
        "INVALID_STATE"
    ]
    await sandbox.change_payment(captured["intent"], "capture")
    await subscriber.until_order(order, "NEEDS_REVIEW")
    await resolve(operator, order, "FAIL")
    await until_payment(subscriber, captured, refunded=package["price"])
    assert (await at_stripe(sandbox, captured))["refunded"] == cents(package["price"])

    assert await sandbox.sales("esimfly") == []
    assert await differences(gateway) == []


async def test_an_order_in_review_warns_before_its_authorization_ends(world):
    gateway = await card_gateway(world)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    payment = await started(subscriber, package)
    await rebuff(sandbox, "esimfly")
    await sandbox.pay(payment["clientSecret"])
    order = (await until_payment(subscriber, payment, status="AUTHORIZED"))["order"]
    await subscriber.until_order(order, "NEEDS_REVIEW")
    flagged = "{ cardPayments(needsAttention: true) { nodes { attention } } }"
    assert (await operator.data(flagged))["cardPayments"]["nodes"] == []

    await sandbox.change_payment(payment["intent"], "expire", seconds=3600)
    async with gateway.services.db.transaction() as tx:  # in place of the wait for its next poll
        gateway.services.jobs.enqueue(tx, "payment.advance", payment["id"])
    await until_payment(operator, payment, STAFF_VIEW, attention="AUTHORIZATION_EXPIRING")

    await sandbox.change_payment(payment["intent"], "expire")
    await until_payment(subscriber, payment, status="CANCELED")
    await resolve(operator, order, "RETRY")
    await until_payment(operator, payment, STAFF_VIEW, attention="DELIVERED_UNPAID")
    assert await entries_of(gateway, payment) == [("UNCOLLECTED", cents(package["price"]))]
    assert (await events_of(gateway, payment)).count("needs_attention") == 2
    assert (await subscriber.order(order))["refundable"] is None
    assert await differences(gateway) == [
        f"payment {payment['id']} needs attention: DELIVERED_UNPAID"
    ]

    await operator.must("dismissCardPaymentAttention", paymentId=payment["id"], reason="Invoiced.")
    assert (await operator.data(flagged))["cardPayments"]["nodes"] == []


@pytest.mark.slow
async def test_lost_and_refused_writes_charge_once(world):
    gateway = await card_gateway(world)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    faults = ["drop_reply", "html_502", "saved_error", "saved_error_done", "unauthorized"]

    for fault in faults:
        await sandbox.fault("stripe", fault, "start")
        await sandbox.fault("stripe", fault, "capture")
        await paid(subscriber, sandbox, package)

    captured = [each["captured"] for each in await sandbox.payments() if each["captured"]]
    assert captured == [cents(package["price"])] * len(faults)
    assert await states(sandbox, "esimfly") == ["delivered"] * len(faults)
    assert sum((await sandbox.books("stripe"))["faulted"].values()) == 2 * len(faults)
    attempts = await gateway.services.db.all(select(Attempt).filter_by(provider="stripe"))
    kept = {name for a in attempts for call in a.exchanges for name in call.reply or ()}
    assert kept <= {"id", "status", "amount", "amount_received", "currency", "error"}

    await sandbox.fault("stripe", "refuse", "start")
    refused = await start(subscriber, package)
    assert (codes(refused), refused["payment"]["status"]) == (["PROVIDER_UNAVAILABLE"], "CANCELED")
    assert await differences(gateway) == []


async def test_reading_a_waiting_payment_brings_its_poll_forward_within_the_ration(world):
    gateway = await card_gateway(world, webhooks=False)
    sandbox, operator, db = world.sandbox, gateway.operator, gateway.services.db
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    watched, rationed = await started(subscriber, package), await started(subscriber, package)

    async def polled_slowly():
        return all(each.reads for each in await db.all(select(CardPayment)))

    async with db.transaction() as tx:
        await lock_subscriber(tx, subscriber.id)  # as a poll does, which may be under way
        await tx.update(CardPayment, created_at=clock.now() - timedelta(minutes=10), reads=0)
    await eventually(polled_slowly)  # the next polls are now 30 s away
    async with db.transaction() as tx:
        await tx.update(CardPayment, CardPayment.id == rationed["id"], reads=MAX_HURRIED_READS)
    for payment in (rationed, watched):
        await sandbox.pay(payment["clientSecret"])

    async def status_of(payment):
        return (await subscriber.node("CardPayment", payment["id"], "status"))["status"]

    async def only_one_is_seen():
        return [await status_of(rationed), await status_of(watched)] == ["AWAITING_PAYER", "PAID"]

    await eventually(only_one_is_seen, timeout=20, every=0.1)


async def test_bad_input_gets_a_typed_error_and_changes_nothing(world):
    gateway = await card_gateway(world, providers=("esimfly", "esimtech", "nxtl"))
    sandbox, operator = world.sandbox, gateway.operator
    owner, stranger = await operator.subscriber(), await operator.subscriber(credit=0)
    package, metered = await operator.package("esimfly"), await operator.package("nxtl")
    series = next(p for p in await operator.packages(provider="esimtech") if p["recurrence"])
    esim = (await owner.buy(package))["esim"]
    await operator.must("createPromoCode", code="NEARLYFREE", percentOff="99")
    named = {"packageId": package["id"]}

    async def refused(case):
        given, *expected = case
        [error] = (await start(stranger, **given))["errors"]
        assert [error["code"], error["field"]] == expected

    await at_each(
        [
            ({}, "INVALID_INPUT", "packageId"),
            (named | {"walletAmount": "5"}, "INVALID_INPUT", "packageId"),
            ({"packageId": "'; --"}, "INVALID_INPUT", "packageId"),
            ({"walletAmount": "5"}, "NOT_SUPPORTED", "walletAmount"),
            (named | {"idempotencyKey": " "}, "INVALID_INPUT", "idempotencyKey"),
            (named | {"maxPrice": "0.01"}, "PRICE_CHANGED", "maxPrice"),
            (named | {"promoCode": "nearlyfree"}, "AMOUNT_NOT_CHARGEABLE", "packageId"),
            (named | {"promoCode": "é\x00" * 5000}, "PROMO_CODE_REFUSED", "promoCode"),
            (named | {"subscriberId": owner.id}, "NOT_FOUND", "subscriberId"),
            (named | {"esimId": esim["id"]}, "NOT_FOUND", "esimId"),
            ({"packageId": series["id"]}, "NOT_SUPPORTED", "packageId"),
            ({"packageId": metered["id"]}, "INSUFFICIENT_FUNDS", None),
        ],
        refused,
    )
    assert codes(await owner.purchase(package, payment="CARD")) == ["INVALID_INPUT"]
    assert await sandbox.payments() == []
    assert (await operator.data("{ cardPayments { totalCount } }"))["cardPayments"][
        "totalCount"
    ] == 0

    payment = await started(owner, package)
    assert await stranger.node("CardPayment", payment["id"], PAYMENT) is None
    entity = "query($all: [_Any!]!) { _entities(representations: $all) { __typename } }"
    reference = {"__typename": "CardPayment", "id": payment["id"]}
    found = [(await each.data(entity, all=[reference]))["_entities"] for each in (owner, stranger)]
    assert found == [[{"__typename": "CardPayment"}], [None]]
    assert codes(await stranger.mutate("cancelCardPayment", paymentId=payment["id"])) == [
        "NOT_FOUND"
    ]
    secret = f'{{ cardPayment(id: "{payment["id"]}") {{ clientSecret }} }}'
    assert codes(await (await operator.api_key("READ")).raw(secret)) == ["FORBIDDEN"]
    staff_only = await owner.raw(secret.replace("clientSecret", f"{STAFF_VIEW} attempts {{ key }}"))
    assert codes(staff_only) == ["FORBIDDEN"] * 6
    assert payment["id"] not in json.dumps(await stranger.raw("{ cardPayments { nodes { id } } }"))
    elsewhere = await world.gateway()  # which never saw the secret, and asks Stripe for it
    assert (await owner.at(elsewhere).data(secret))["cardPayment"] == {
        "clientSecret": payment["clientSecret"]
    }

    many = await asyncio.gather(*(start(owner, package) for _ in range(MAX_UNPAID + 1)))
    assert sorted(code for each in many for code in codes(each)) == ["RATE_LIMITED"] * 2
