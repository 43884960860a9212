"""A card order's receipts follow what happened at Stripe."""

from sqlmodel import select

from app.receipts.issuing import ISSUE_RECEIPTS
from app.receipts.tables import Receipt
from tests.finance.steps import download, pdf_text
from tests.orders.test_review import resolve
from tests.payments.steps import STAFF_VIEW, card_gateway, paid, until_payment
from tests.payments.test_attention import in_review
from tests.support.waiting import eventually

RECEIPTS = "receipts { number refundsNumber total { amount } unpaid { amount } pdfPath }"


async def receipts_of(client, payment):
    return (await client.order(payment["order"], RECEIPTS))["receipts"]


async def printed(client, receipt):
    return pdf_text(await download(client, receipt["pdfPath"]))


async def test_each_refund_in_the_dashboard_has_a_receipt(world):
    gateway = await card_gateway(world, stripe__wallet_deposits=True)
    sandbox, operator, db = world.sandbox, gateway.operator, gateway.services.db
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    deposit = await paid(subscriber, sandbox, walletAmount="5")
    payment = await paid(subscriber, sandbox, package)
    for each, minor, so_far in (
        (deposit, 70, "0.70"),
        (payment, 100, "1.00"),
        (payment, 50, "1.50"),
    ):
        await sandbox.change_payment(each["intent"], "refund", amount=minor)
        await until_payment(subscriber, each, refunded={"amount": so_far})

    async with db.transaction() as tx:  # a minute passes, and nobody asks
        gateway.services.jobs.enqueue(tx, ISSUE_RECEIPTS, "all")

    async def issued():
        return await db.count(select(Receipt)) == 3

    await eventually(issued)
    await subscriber.refund(payment["order"])
    receipts = await receipts_of(subscriber, payment)
    assert [(r["number"], r["refundsNumber"], r["total"]["amount"]) for r in receipts] == [
        (1, None, "6.10"),
        (2, 1, "1.00"),
        (3, 1, "0.50"),
        (4, 1, "4.60"),
    ]
    assert {each["unpaid"]["amount"] for each in receipts} == {"0.00"}
    assert "Total 6.10 USD Paid by card." in await printed(subscriber, receipts[0])
    assert "refunded 1.00 USD Returned to the card." in await printed(subscriber, receipts[1])


async def test_a_receipt_does_not_say_paid_unless_the_card_was_charged(world):
    gateway = await card_gateway(world)
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    payment = await in_review(subscriber, sandbox, package)
    assert await receipts_of(subscriber, payment) == []
    await sandbox.fault("stripe", "unauthorized", "capture", times=None)
    await resolve(operator, payment["order"], "RETRY")
    await subscriber.until_order(payment["order"], "COMPLETED")
    [receipt] = await receipts_of(subscriber, payment)
    assert "The card has yet to be charged." in await printed(subscriber, receipt)

    await sandbox.change_payment(payment["intent"], "expire")
    await sandbox.clear_faults("stripe")
    await until_payment(operator, payment, STAFF_VIEW, attention="DELIVERED_UNPAID")

    [receipt] = await receipts_of(subscriber, payment)
    assert receipt["unpaid"] == package["price"]
    text = await printed(subscriber, receipt)
    assert "Not paid: 6.10 USD could not be charged to the card." in text
