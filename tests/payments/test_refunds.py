"""After the charge: refunds, what is done in Stripe's dashboard, disputes, and deposits."""

from decimal import Decimal

import pytest

from app.payments.tables import CardPayment
from tests.orders.steps import let_time_pass, until_refund
from tests.orders.test_review import resolve
from tests.payments.steps import (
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
from tests.support.client import codes
from tests.support.waiting import eventually


async def test_a_refund_goes_back_to_the_card_once(world):
    gateway = await card_gateway(world, self_refund_limit=100)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")

    for fault in (None, "drop_reply", "saved_error_done", "unauthorized", "pending"):
        method = "pm_card_pendingRefund" if fault == "pending" else "pm_card_visa"
        payment = await paid(subscriber, sandbox, package, method)
        if fault not in (None, "pending"):
            await sandbox.fault("stripe", fault, "refund")
        for caller in (subscriber, operator):
            refund = (await caller.refund(payment["order"]))["order"]["refund"]
            assert (refund["status"], refund["amount"]) == ("COMPLETED", package["price"]), fault
        [made] = (await at_stripe(sandbox, payment))["refunds"]
        assert (made["amount"], made["status"]) == (cents(package["price"]), "succeeded")
        assert await events_of(gateway, payment) == ["authorized", "paid", "refunded"]

    assert await subscriber.wallet() == (0, 0)
    assert await differences(gateway) == []


async def test_a_refund_that_stripe_does_not_make_waits_for_the_operator(world):
    gateway = await card_gateway(world)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    refused, lost, slow = [await paid(subscriber, sandbox, package) for _ in "abc"]

    await sandbox.fault("stripe", "refuse", "refund")
    after = (await subscriber.refund(refused["order"]))["order"]
    assert (after["refund"]["status"], after["esim"]["status"]) == ("NEEDS_REVIEW", "TERMINATED")
    await resolve(operator, refused["order"], "RETRY", "resolveRefund")
    await until_refund(subscriber, refused["order"], "COMPLETED")

    await sandbox.fault("stripe", "saved_error", "refund")
    await subscriber.refund(lost["order"], waitSeconds=0)

    async def replayed():
        selection = "refund { attempts { key step provider { slug } } }"
        attempts = (await operator.order(lost["order"], selection))["refund"]["attempts"]
        at_card = [each for each in attempts if each["provider"]["slug"] == "stripe"]
        return len(at_card) > 1 and at_card

    assert len({each["key"] for each in await eventually(replayed)}) == 1
    await let_time_pass(gateway, minutes=11)
    await until_refund(subscriber, lost["order"], "NEEDS_REVIEW")
    still_owed = await resolve(operator, lost["order"], "FAIL", "resolveRefund")
    assert still_owed["order"]["refund"]["status"] == "NEEDS_REVIEW"
    await resolve(operator, lost["order"], "RETRY", "resolveRefund")
    await until_refund(subscriber, lost["order"], "COMPLETED")

    # The operator settles one that Stripe has left pending, and it fails after all.
    await sandbox.fault("stripe", "stay_pending", "refund")
    await subscriber.refund(slow["order"], waitSeconds=0)

    async def settled_by_hand():
        return not (await resolve(operator, slow["order"], "COMPLETE", "resolveRefund"))["errors"]

    async def pending_at_stripe():
        return (await at_stripe(sandbox, slow))["refunds"]

    await eventually(pending_at_stripe)
    await eventually(settled_by_hand)
    await until_payment(subscriber, slow, refunded=package["price"])
    assert await differences(gateway) == []
    await sandbox.change_payment(slow["intent"], "fail_refund")
    await until_payment(operator, slow, STAFF_VIEW, attention="REFUND_FAILED")

    assert [len(each["refunds"]) for each in await sandbox.payments()] == [1, 1, 1]


@pytest.mark.parametrize("webhooks", [True, pytest.param(False, marks=pytest.mark.slow)])
async def test_what_happens_at_stripe_afterwards_is_booked_and_announced(world, webhooks):
    gateway = await card_gateway(world, webhooks, stripe__events_seconds=0 if webhooks else 0.3)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    price = cents(package["price"])
    bounced, goodwill, disputed = [await paid(subscriber, sandbox, package) for _ in "abc"]

    async def booked(payment):
        return [each for each in await entries_of(gateway, payment) if each[0] != "FEE"]

    await subscriber.refund(bounced["order"])
    await sandbox.change_payment(bounced["intent"], "fail_refund")
    await until_payment(operator, bounced, STAFF_VIEW, attention="REFUND_FAILED")
    assert await booked(bounced) == [("FAILED_REFUND", -price)]
    assert "refund_failed" in await events_of(gateway, bounced)

    await sandbox.change_payment(goodwill["intent"], "refund", amount=100)
    seen = await until_payment(subscriber, goodwill, refunded={"amount": "1.00"})
    assert cents(seen["order"]["refundable"]) == price - 100
    assert await booked(goodwill) == [("OUTSIDE_REFUND", 100)]
    rest = (await subscriber.refund(goodwill["order"]))["order"]["refund"]
    assert cents(rest["amount"]) == price - 100
    assert (await at_stripe(sandbox, goodwill))["refunded"] == price

    await sandbox.change_payment(disputed["intent"], "inquire")
    await until_payment(operator, disputed, STAFF_VIEW, attention="DISPUTED")
    esim = disputed["order"]["esim"]
    assert (await booked(disputed), (await subscriber.esim(esim))["suspensionCauses"]) == ([], [])
    await sandbox.change_payment(disputed["intent"], "lose_dispute")
    await until_payment(operator, disputed, STAFF_VIEW, disputeStatus="lost")
    assert (await subscriber.esim(esim))["suspensionCauses"] == ["OPERATOR"]
    assert codes(await subscriber.refund(disputed["order"])) == ["NOT_REFUNDABLE"]
    await sandbox.change_payment(disputed["intent"], "win_dispute")
    await until_payment(operator, disputed, STAFF_VIEW, disputeStatus="won")
    assert await booked(disputed) == [
        ("DISPUTE", price),
        ("DISPUTE_FEE", 1500),
        ("DISPUTE", -price),
    ]
    assert (await events_of(gateway, disputed)).count("disputed") == 3

    flags = sorted(line.partition(" needs attention: ")[2] for line in await differences(gateway))
    assert flags == ["DISPUTED", "REFUND_FAILED"]


async def test_reconcile_finds_what_only_stripe_knows(world):
    gateway = await card_gateway(world, webhooks=False, stripe__events_seconds=0)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    await sandbox.request("PUT", "/stripe/settlement", currency="EUR", rate="0.5")
    refunded, forgotten = [await paid(subscriber, sandbox, package) for _ in "ab"]
    for payment in (refunded, forgotten):
        [(_, fee)] = await eventually(lambda payment=payment: entries_of(gateway, payment))
        assert abs(fee - 2 * (await at_stripe(sandbox, payment))["fee"]) <= 1

    await sandbox.change_payment(refunded["intent"], "refund", amount=100)
    async with gateway.services.db.transaction() as tx:
        await tx.update(CardPayment, CardPayment.id == forgotten["id"], reference="pi_other")

    async def all_three():
        return len(found := await differences(gateway)) == 3 and "\n".join(found)

    report = await eventually(all_three, every=0.2)
    assert "has 0.00 USD refunded, but 1.00 USD at the processor" in report
    assert "(pi_other) is not in the processor's list" in report
    assert f"paid payment {forgotten['intent']} of " in report


async def test_a_deposit_is_credited_once_and_taken_back_with_its_chargeback(world):
    gateway = await card_gateway(world, stripe__wallet_deposits=True)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    for amount, code in (("0.49", "AMOUNT_NOT_CHARGEABLE"), ("1000000", "AMOUNT_NOT_CHARGEABLE")):
        assert codes(await start(subscriber, walletAmount=amount)) == [code]
    for given in ({"walletAmount": "-5"}, {"walletAmount": "5.001"}):
        assert codes(await start(subscriber, **given)) == ["INVALID_INPUT"]
    assert codes(await start(subscriber, walletAmount="5", promoCode="X")) == ["INVALID_INPUT"]

    deposit = await paid(subscriber, sandbox, walletAmount="20")
    assert (deposit["order"], await subscriber.wallet()) == (None, (20, 0))
    left = 20 - Decimal((await subscriber.buy(package))["price"]["amount"])
    await sandbox.change_payment(deposit["intent"], "dispute")
    await until_payment(operator, deposit, STAFF_VIEW, attention="DISPUTED")
    assert await subscriber.wallet() == (left - 20, 0)
    await sandbox.change_payment(deposit["intent"], "win_dispute")
    await until_payment(operator, deposit, STAFF_VIEW, disputeStatus="won")
    assert await subscriber.wallet() == (left, 0)

    # The payer beats the cancellation.
    raced = await started(subscriber, walletAmount="5")
    await sandbox.request("PUT", "/stripe/webhooks", muted=True)
    await sandbox.pay(raced["clientSecret"])
    late = await subscriber.mutate("cancelCardPayment", paymentId=raced["id"])
    assert (codes(late), await subscriber.wallet()) == (["INVALID_STATE"], (left + 5, 0))

    orphaned = await started(subscriber, walletAmount="7")
    await operator.must("eraseSubscriber", subscriberId=subscriber.id)
    await sandbox.pay(orphaned["clientSecret"])
    await until_payment(operator, orphaned, refunded={"amount": "7.00"})
