"""Receipts: one for each order and refund, numbered with no gaps, and private."""

import asyncio

from sqlmodel import select

from app.receipts.issuing import ISSUE_RECEIPTS
from app.receipts.tables import Receipt
from tests.finance.steps import download, pdf_text
from tests.fleet.steps import sync
from tests.support.waiting import eventually

RECEIPT = "receipt { number kind refundsNumber description total { amount } payment pdfPath }"
BOTH = f"{RECEIPT} refund {{ {RECEIPT} }}"
SELLER = "Example Travel Ltd|1 Harbour Road"


async def test_numbers_have_no_gaps_however_they_are_asked_for(world):
    one, other = await world.gateway(), await world.gateway()
    operator, subscriber = one.operator, await one.operator.subscriber()
    package = await operator.package("esimfly")
    await sync(one, "esimfly")
    await world.sandbox.fault("esimfly", "no_funds", "purchase")
    await subscriber.purchase(package)

    async def buy_and_ask(gateway):
        order = await subscriber.at(gateway).buy(package)
        asked = await asyncio.gather(
            *(subscriber.at(g).order(order, RECEIPT) for g in (one, other))
        )
        assert asked[0] == asked[1]
        return order

    first, *_ = await asyncio.gather(*map(buy_and_ask, [one, other] * 3))
    await subscriber.refund(first)
    await subscriber.buy(package)
    async with one.services.db.transaction() as tx:  # a minute passes, and nobody asks
        one.services.jobs.enqueue(tx, ISSUE_RECEIPTS, "all")

    async def all_issued():
        return await one.services.db.count(select(Receipt)) == 8

    await eventually(all_issued)
    orders = (await operator.data(f"{{ orders {{ nodes {{ {BOTH} }} }} }}"))["orders"]["nodes"]
    sales = [each["receipt"] for each in orders if each["receipt"]]
    [refunded] = [each for each in orders if each["refund"]]
    refund = refunded["refund"]["receipt"]
    assert (len(orders), sorted(each["number"] for each in sales)) == (11, [1, 2, 3, 4, 5, 6, 8])
    assert (refund["number"], refund["kind"], refund["total"]) == (7, "REFUND", {"amount": "6.10"})
    assert refund["refundsNumber"] == refunded["receipt"]["number"]


async def test_the_pdf_is_for_its_subscriber_and_the_operator(world):
    gateway = await world.gateway(receipt_seller=SELLER)
    operator = gateway.operator
    ivan = await operator.subscriber(name="Иван Петров", email="ivan@example.com")
    package = await operator.package("esimdatastore")
    await operator.must("createPromoCode", code="WELCOME", amountOff="1.50")
    order = await ivan.buy(package, promoCode="WELCOME")
    await ivan.refund(order)
    found = await ivan.order(order, BOTH)
    sale, refund = found["receipt"]["pdfPath"], found["refund"]["receipt"]["pdfPath"]

    own = await download(ivan, sale)

    assert own.headers["content-disposition"] == 'attachment; filename="receipt-1.pdf"'
    assert "no-store" in own.headers["cache-control"]
    for expected in (
        "From Example Travel Ltd 1 Harbour Road To Иван Петров ivan@example.com",
        f"eSIM: {package['name']} 7.50 USD Discount WELCOME -1.50 USD Total 6.00 USD",
        "Paid from the wallet. Prices include any tax.",
    ):
        assert expected in pdf_text(own)
    for caller, path, status in (
        (gateway.anonymous, sale, 401),
        (await operator.subscriber(credit=0), sale, 404),
        (ivan, sale.replace(".pdf", ".csv"), 404),
        (ivan, "/receipts/1.pdf", 404),
        (ivan, "/receipts/%00.pdf", 404),
    ):
        assert (await download(caller, path)).status_code == status, path

    await operator.must("eraseSubscriber", subscriberId=ivan.id)
    printed = pdf_text(await download(await operator.api_key("READ"), refund))
    assert f"To {ivan.id} Refund of" in printed
    assert "Total refunded 5.50 USD" in printed
    assert "sold with receipt 1" in printed
