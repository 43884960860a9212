"""The report with discounts, card fees and disputes, against Stripe's own books."""

from decimal import Decimal

from tests.finance.steps import csv_rows, download, figures, pdf_text, report
from tests.payments.steps import card_gateway, paid
from tests.support.client import amount
from tests.support.waiting import eventually


async def test_a_month_of_card_payments_equals_stripes_books(world):
    """Each eSIM costs 6.10 and sells for 12.20."""
    gateway = await card_gateway(world, markup_percent=100, stripe__wallet_deposits="true")
    sandbox, operator = world.sandbox, gateway.operator
    subscriber, package = await operator.subscriber(credit=0), await operator.package("esimfly")
    await operator.must("createPromoCode", code="TEN", percentOff="10")
    discounted = await paid(subscriber, sandbox, package, promoCode="TEN")
    refunded, goodwill, disputed = [await paid(subscriber, sandbox, package) for _ in range(3)]
    deposit = await paid(subscriber, sandbox, walletAmount="20")
    await subscriber.buy(package)
    await subscriber.refund(refunded["order"])
    for payment in (goodwill, deposit):
        await sandbox.change_payment(payment["intent"], "refund", amount=100)
    for step in ("inquire", "lose_dispute"):
        await sandbox.change_payment(disputed["intent"], step)
    fees = Decimal(sum(each["fee"] for each in await sandbox.payments())) / 100 + 15

    async def all_booked():
        month = await report(operator)
        booked = [amount(month["totals"][name]) for name in ("cardFees", "subscriberRefunds")]
        return booked == [fees, Decimal("13.20")] and (await subscriber.wallet())[0] < 7 and month

    month = await eventually(all_booked, every=0.2)

    totals = month["totals"]
    assert figures(totals) == "5 59.78 13.20 30.50 6.10 22.18"
    assert figures(totals, ("discounts", "disputes", "fromCards", "fromWallets")) == (
        "5 1.22 12.20 22.18 12.20"
    )
    assert amount(totals["knownMarginAfterCards"]) == Decimal("22.18") - fees - Decimal("12.20")
    balance = Decimal((await sandbox.books("stripe"))["balances"]["usd"]) / 100
    assert amount(totals["fromCards"]) - fees + 19 == balance  # 19 is what is left of the deposit
    assert [row["key"] for row in month["byProvider"]] == ["deposits", "esimfly"]
    rows = csv_rows(await download(operator, month["csvPath"]))
    for group in ("total", "day", "provider", "package", "subscriber"):
        assert sum(Decimal(row["card_fees"]) for row in rows if row["group"] == group) == fees
    assert f"22.18 22.18 1.22 {fees} 12.20" in pdf_text(await download(operator, month["pdfPath"]))
    receipt = await subscriber.order(discounted["order"], "receipt { payment total { amount } }")
    assert receipt["receipt"] == {"payment": "CARD", "total": {"amount": "10.98"}}
