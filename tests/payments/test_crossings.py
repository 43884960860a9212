"""Where cards meet other features: syncs, reviews, deposits, disputes and promo codes."""

from tests.orders.steps import reprice, until_refund
from tests.orders.test_review import resolve
from tests.payments.steps import (
    card_gateway,
    paid,
    started,
    until_payment,
)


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
