"""Where cards meet other features: syncs, reviews, deposits and disputes."""

from tests.finance.steps import report
from tests.orders.steps import reprice, until_refund
from tests.orders.test_review import resolve
from tests.payments.steps import (
    STAFF_VIEW,
    card_gateway,
    events_of,
    paid,
    started,
    until_payment,
)
from tests.support.client import amount


async def test_a_top_up_that_waits_for_its_payer_is_not_bought_at_a_higher_cost(world):
    gateway = await card_gateway(world, providers=["esimdatastore"])
    sandbox, operator = world.sandbox, gateway.operator
    subscriber = await operator.subscriber()
    esim = (await subscriber.buy(await operator.package("esimdatastore")))["esim"]
    dearer, same, *_ = await subscriber.top_up_packages(esim)
    refused, kept = [await started(subscriber, each, esimId=esim["id"]) for each in (dearer, same)]

    await reprice(gateway, sandbox, dearer, 60)
    await gateway.services.syncer.sync("esimdatastore")
    for payment in (refused, kept):
        await sandbox.pay(payment["clientSecret"])

    await until_payment(subscriber, kept, status="PAID")
    order = (await until_payment(subscriber, refused, clientSecret=None))["order"]
    ended = await subscriber.until_order(order, "COMPLETED", "FAILED")
    assert (ended["failure"] or {}).get("code") == "PRICE_CHANGED"
    await until_payment(subscriber, refused, status="CANCELED")


async def test_a_refund_that_waits_at_stripe_does_not_hold_up_its_esim(world):
    gateway = await card_gateway(world, providers=["esimtech"])
    sandbox, operator = world.sandbox, gateway.operator
    subscriber = await operator.subscriber()
    esim = (await subscriber.buy(await operator.package("esimtech")))["esim"]
    top_up = (await subscriber.top_up_packages(esim))[-1]
    order = (await paid(subscriber, sandbox, top_up, esimId=esim["id"]))["order"]
    await sandbox.fault("stripe", "refuse", "refund")

    await subscriber.refund(order)

    await until_refund(subscriber, order, "NEEDS_REVIEW")
    assert "TOP_UP" in (await subscriber.esim(esim))["actions"]
    assert (await subscriber.top_up(esim, top_up))["order"]["status"] == "COMPLETED"
    await resolve(operator, order, "RETRY", "resolveRefund")
    await until_refund(subscriber, order, "COMPLETED")


async def test_a_deposits_refund_that_fails_is_owed_only_once(world):
    gateway = await card_gateway(world, stripe__wallet_deposits=True)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber = await operator.subscriber(credit=0)
    deposit = await paid(subscriber, sandbox, walletAmount="20")
    await sandbox.change_payment(deposit["intent"], "refund")
    await until_payment(subscriber, deposit, refunded={"amount": "20.00"})

    await sandbox.change_payment(deposit["intent"], "fail_refund")

    await until_payment(subscriber, deposit, refunded={"amount": "0.00"})
    assert await subscriber.wallet() == (20, 0)
    assert "refund_failed" in await events_of(gateway, deposit)
    assert (await until_payment(operator, deposit, STAFF_VIEW))["attention"] is None


async def test_a_refund_that_is_completed_by_hand_and_in_the_dashboard_is_booked_once(world):
    gateway = await card_gateway(world, webhooks=False, stripe__events_seconds=0)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    payment = await paid(subscriber, sandbox, package)

    await sandbox.fault("stripe", "refuse", "refund")
    await subscriber.refund(payment["order"])
    await sandbox.change_payment(payment["intent"], "refund")
    await resolve(operator, payment["order"], "COMPLETE", "resolveRefund")
    await until_payment(subscriber, payment, refunded=package["price"])
    refunded = (await report(operator))["totals"]["subscriberRefunds"]
    assert amount(refunded) == amount(package["price"])

    await sandbox.request("PUT", "/stripe/webhooks", url=f"{gateway.url}/webhooks/stripe")
    await sandbox.change_payment(payment["intent"], "fail_refund")
    await until_payment(operator, payment, STAFF_VIEW, attention="REFUND_FAILED")
    assert amount((await report(operator))["totals"]["subscriberRefunds"]) == 0


async def test_a_dispute_that_is_won_after_the_refund_leaves_nobody_charged_for_nothing(world):
    gateway = await card_gateway(world)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    payment = await paid(subscriber, sandbox, package)
    await sandbox.change_payment(payment["intent"], "dispute")
    await until_payment(operator, payment, STAFF_VIEW, attention="DISPUTED")
    await operator.must("dismissCardPaymentAttention", paymentId=payment["id"], reason="Answered.")
    order = (await operator.refund(payment["order"]))["order"]
    assert (amount(order["refund"]["amount"]), order["esim"]["status"]) == (0, "TERMINATED")

    await sandbox.change_payment(payment["intent"], "win_dispute")

    won = await until_payment(operator, payment, STAFF_VIEW, disputeStatus="won")
    assert won["attention"] == "PAID_UNDELIVERED"


async def test_a_deposits_chargeback_suspends_what_it_paid_for(world):
    gateway = await card_gateway(world, stripe__wallet_deposits=True)
    sandbox, operator = world.sandbox, gateway.operator
    package = await operator.package("esimfly")
    subscriber = await operator.subscriber(credit=amount(package["price"]))
    esims = [(await subscriber.buy(package))["esim"]]
    spent, unspent = [await paid(subscriber, sandbox, walletAmount="20") for _ in "ab"]
    esims.append((await subscriber.buy(package))["esim"])

    async def causes_after_chargeback(deposit):
        await sandbox.change_payment(deposit["intent"], "dispute")
        await until_payment(operator, deposit, STAFF_VIEW, attention="DISPUTED")
        return [(await subscriber.esim(each))["suspensionCauses"] for each in esims]

    assert await causes_after_chargeback(unspent) == [[], []]
    assert await causes_after_chargeback(spent) == [[], ["OPERATOR"]]
