"""What the gateway cannot settle by itself is flagged, reported and named by `reconcile`."""

import pytest
from sqlmodel import col

from app.payments.tables import CardPayment
from tests.finance.steps import csv_rows, download, report
from tests.orders.steps import let_time_pass, states, until_faulted
from tests.orders.test_review import rebuff, resolve
from tests.payments.steps import (
    STAFF_VIEW,
    at_stripe,
    card_gateway,
    cents,
    paid,
    started,
    until_payment,
)
from tests.support.waiting import eventually


async def alter(gateway, payment, **columns):
    async with gateway.services.db.transaction() as tx:
        await tx.update(CardPayment, col(CardPayment.id) == payment["id"], **columns)


async def in_review(subscriber, sandbox, package):
    payment = await started(subscriber, package)
    await rebuff(sandbox, "esimfly")
    await sandbox.pay(payment["clientSecret"])
    payment = await until_payment(subscriber, payment, status="AUTHORIZED")
    await subscriber.until_order(payment["order"], "NEEDS_REVIEW")
    return payment


async def test_another_amount_buys_nothing_and_a_stuck_capture_is_flagged_until_it_works(world):
    gateway = await card_gateway(world)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    changed, stuck = [await started(subscriber, package) for _ in "ab"]

    await alter(gateway, changed, amount_minor=cents(package["price"]) + 1)
    await sandbox.pay(changed["clientSecret"])
    await until_payment(operator, changed, STAFF_VIEW, attention="CHANGED_OUTSIDE")
    assert (await until_payment(subscriber, changed, status="CANCELED"))["order"] is None
    assert (await at_stripe(sandbox, changed))["status"] == "canceled"
    assert await states(sandbox, "esimfly") == []

    await alter(gateway, stuck, setbacks=4)  # in place of the minutes that the first four take
    await sandbox.fault("stripe", "unauthorized", "capture", times=None)
    await sandbox.pay(stuck["clientSecret"])
    await until_faulted(sandbox, "stripe", "unauthorized")
    await let_time_pass(gateway, minutes=1)
    await until_payment(operator, stuck, STAFF_VIEW, attention="UNSETTLED")
    await sandbox.clear_faults("stripe")
    async with gateway.services.db.transaction() as tx:
        gateway.services.jobs.enqueue(tx, "payment.advance", stuck["id"])
    await until_payment(operator, stuck, f"status {STAFF_VIEW}", status="PAID", attention=None)


@pytest.mark.slow
async def test_money_that_went_astray_is_in_the_report_and_in_reconcile(world):
    gateway = await card_gateway(world)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    price = cents(package["price"])

    bounced = await paid(subscriber, sandbox, package)
    await subscriber.refund(bounced["order"])
    await sandbox.change_payment(bounced["intent"], "fail_refund")
    lapsed = await in_review(subscriber, sandbox, package)
    await sandbox.change_payment(lapsed["intent"], "expire")
    await resolve(operator, lapsed["order"], "RETRY")
    await subscriber.until_order(lapsed["order"], "COMPLETED")
    taken = await in_review(subscriber, sandbox, package)
    await sandbox.change_payment(taken["intent"], "capture")
    await sandbox.fault("stripe", "refuse", "refund")
    await resolve(operator, taken["order"], "FAIL")

    flags = {"REFUND_FAILED": bounced, "DELIVERED_UNPAID": lapsed, "PAID_UNDELIVERED": taken}
    for flag, payment in flags.items():
        await until_payment(operator, payment, STAFF_VIEW, attention=flag)
    printed = await world.command("reconcile")
    assert printed.status == 1
    assert set(printed.out.splitlines()) == {
        *(f"stripe: payment {each['id']} needs attention: {flag}" for flag, each in flags.items()),
        "3 differences.",
    }

    await sandbox.change_payment(taken["intent"], "refund")
    await until_payment(subscriber, taken, refunded=package["price"])

    async def equals_stripes_balance():
        month = await report(operator)
        kept = cents(month["totals"]["fromCards"]) - cents(month["totals"]["cardFees"])
        return kept == (await sandbox.books("stripe"))["balances"]["usd"] and month

    month = await eventually(equals_stripes_balance, every=0.2)
    totals = [cents(month["totals"][name]) for name in ("revenue", "subscriberRefunds")]
    assert totals == [2 * price, 0]
    rows = csv_rows(await download(operator, month["csvPath"]))
    [total] = (row for row in rows if row["group"] == "total")
    assert total["uncollected"] == package["price"]["amount"]
