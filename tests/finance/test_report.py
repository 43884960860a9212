"""The monthly report, against figures worked out by hand."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

from sqlmodel import col

from app.core.sizes import GB
from app.finance.books import imbalances
from app.orders.tables import Order, Refund
from tests.finance.steps import csv_rows, daily, download, figures, pdf_text, report, this_month
from tests.support.client import amount, codes, key
from tests.support.waiting import eventually

LEDGERS = """{ subscribers { nodes { wallet {
               transactions { nodes { kind amount { amount } } } } } } }"""


async def test_a_worked_month(world):
    """In USD, with a markup of 25% and the euro at 1.10. Prices round up.

    who  what                          price                   cost
    Ann  Data Store 5 GB               7.50 x 1.25 = 9.38      7.50
    Ann  its top-up                    2.60 x 1.25 = 3.25      2.60
    Ann  NXTL eSIM                     1.99 x 1.25 = 2.49      1.99
    Ann  1 GB on it, for 1.00 EUR      1.10 x 1.25 = 1.38      1.10
    Bo   Data Store 5 GB               9.38                    7.50
    Bo   its refund, less a 0.50 fee   -8.88                   -7.00
    Bo   eSIMfly, failed               nothing                 nothing
    Bo   eSIMfly, paid elsewhere       6.10 x 1.25 = 7.63      6.10
    Bo   eSIM TECH, at 9.99 EUR        9.99 x 1.10 = 10.99     unknown
    """
    gateway = await world.gateway(markup_percent=25, metering_seconds=0.1)
    operator, sandbox = gateway.operator, world.sandbox
    ann, bo = [await operator.subscriber(name=name) for name in ("Ann", "Bo")]
    store, fly, nxtl, tech = [
        await operator.package(slug) for slug in ("esimdatastore", "esimfly", "nxtl", "esimtech")
    ]
    async for _ in gateway.services.importer.run("esimfly"):  # which was never our revenue
        pass

    esim = (await ann.buy(store))["esim"]
    await ann.top_up(esim, next(p for p in await ann.top_up_packages(esim) if p["dataBytes"] == GB))
    metered = (await ann.buy(nxtl))["esim"]
    await operator.must("setTier", esimId=metered["id"], tier="cheapest")
    await sandbox.use(metered["iccid"], GB, "JP")
    await bo.refund(await bo.buy(store))
    await sandbox.fault("esimfly", "no_funds", "purchase")
    assert (await bo.purchase(fly))["order"]["status"] == "FAILED"
    await operator.buy(fly, subscriberId=bo.id, payment="EXTERNAL")
    await bo.buy(tech)
    await operator.must(
        "debitWallet", subscriberId=bo.id, amount="5", reason="Paid out", idempotencyKey=key()
    )

    async def usage_is_booked():
        return (await ann.wallet())[0] == Decimal("83.50")

    await eventually(usage_is_booked)
    month = await report(operator)

    totals = month["totals"]
    assert figures(totals) == "6 44.50 8.88 unknown 7.00 unknown"
    assert figures(totals, ("knownCost", "knownMargin", "fromWallets")) == "6 26.79 4.84 27.99"
    assert totals["unknownLines"] == 1
    assert figures(totals, ("revenueOfUnknownCost", "refundsLeftOut")) == "6 10.99 0.00"
    assert {row["key"]: figures(row) for row in month["byProvider"]} == {
        "esimdatastore": "3 22.01 8.88 17.60 7.00 2.53",
        "esimfly": "1 7.63 0.00 6.10 0.00 1.53",
        "nxtl": "1 3.87 0.00 3.09 0.00 0.78",
        "esimtech": "1 10.99 0.00 unknown 0.00 unknown",
    }
    assert {row["name"]: figures(row) for row in month["bySubscriber"]["nodes"]} == {
        "Ann": "3 16.50 0.00 13.19 0.00 3.31",
        "Bo": "3 28.00 8.88 unknown 7.00 unknown",
    }
    packages = {row["key"]: figures(row) for row in month["byPackage"]["nodes"]}
    assert len(packages) == 6
    assert packages[store["id"]] == "2 18.76 8.88 15.00 7.00 1.88"
    assert packages["usage"] == "0 1.38 0.00 1.10 0.00 0.28"
    assert sum(amount(day["revenue"]) for day in month["byDay"]) == Decimal("44.50")

    wallets = [each["wallet"] for each in (await operator.data(LEDGERS))["subscribers"]["nodes"]]
    entries = [entry for wallet in wallets for entry in wallet["transactions"]["nodes"]]
    traded = [amount(e["amount"]) for e in entries if e["kind"] in ("ORDER", "USAGE", "REFUND")]
    assert -sum(traded) == amount(totals["fromWallets"])

    total, *rows = csv_rows(await download(operator, month["csvPath"]))
    assert ",".join(total.values()) == (
        f"total,{this_month()},,USD,6,44.50,8.88,unknown,7.00,unknown,26.79,4.84,27.99,1,10.99,0.00"
        ",0.00,0.00,0.00,0.00,0.00,4.84"
    )
    for group in ("day", "provider", "package", "subscriber"):
        revenues = [Decimal(row["revenue"]) for row in rows if row["group"] == group]
        assert sum(revenues) == Decimal("44.50"), group
    printed = pdf_text(await download(operator, month["pdfPath"]))
    assert "6 44.50 8.88 unknown 7.00 unknown 4.84" in printed
    assert "The known margin leaves out 10.99 of revenue" in printed
    assert "Ann 3 16.50 0.00 13.19 0.00 3.31" in printed

    await gateway.stop()
    later = await world.gateway(markup_percent=90, exchange_rates__eur="2.50")
    assert await report(later.operator) == month


async def test_a_refund_is_booked_at_its_orders_rate(world):
    gateway = await world.gateway(currency="EUR", markup_percent=20, exchange_rates__usd="0.90")
    subscriber = await gateway.operator.subscriber()
    order = await subscriber.buy(await gateway.operator.package("esimdatastore"))
    await gateway.stop()
    later = await world.gateway(currency="EUR", exchange_rates__usd="0.50")

    await subscriber.at(later).refund(order)

    # 7.50 USD is 6.75 EUR, sold for 8.10. The fee of 0.50 USD is 0.45 EUR, kept at both ends.
    assert figures((await report(later.operator))["totals"]) == "1 8.10 7.65 6.75 6.30 0.00"


async def test_each_line_falls_in_the_utc_month_in_which_it_settled(gateway, operator, subscriber):
    fly, tech = [await operator.package(slug) for slug in ("esimfly", "esimtech")]
    last, first, refunded = [await subscriber.buy(package) for package in (fly, fly, tech)]
    await subscriber.refund(refunded)
    new_year, tick = datetime(2025, 1, 1, tzinfo=UTC), timedelta(microseconds=1)
    async with gateway.services.db.transaction() as tx:
        for order, at in (
            (last, new_year - tick),
            (first, new_year),
            (refunded, new_year - timedelta(days=31)),
        ):
            await tx.update(Order, col(Order.id) == order["id"], settled_at=at)
        await tx.update(Refund, settled_at=new_year + timedelta(days=31) - tick)

    async def days(month):
        return {day["key"]: figures(day) for day in (await report(operator, month))["byDay"]}

    assert await days("2024-12") == {
        "2024-12-01": "1 10.99 0.00 unknown 0.00 unknown",
        "2024-12-31": "1 6.10 0.00 6.10 0.00 0.00",
    }
    assert await days("2025-01") == {
        "2025-01-01": "1 6.10 0.00 6.10 0.00 0.00",
        "2025-01-31": "0 0.00 10.99 0.00 0.00 -10.99",  # this provider returns nothing
    }
    january = (await report(operator, "2025-01"))["totals"]
    assert figures(january, ["knownMargin", "refundsLeftOut"]) == "1 0.00 10.99"
    around = await daily(operator, days=3, until="2025-01-02")
    assert [(day["key"], day["revenue"]["amount"]) for day in around] == [
        ("2024-12-31", "6.10"),
        ("2025-01-01", "6.10"),
        ("2025-01-02", "0.00"),
    ]
    assert len(await daily(operator)) == 30
    for arguments in ("days: 0", "days: 367", 'until: "0001-01-01"', 'until: "9999-12-31"'):
        refused = await operator.raw(f"{{ dailyReport({arguments}) {{ key }} }}")
        assert codes(refused) == ["INVALID_INPUT"], arguments
    assert figures((await report(operator, "2025-02"))["totals"]) == "0 0.00 0.00 0.00 0.00 0.00"
    assert codes(await operator.raw('{ monthlyReport(month: "2025-13") { month } }')) == [
        "INVALID_INPUT"
    ]

    query = """query($after: String) { monthlyReport(month: "2024-12") { byPackage(first: 1,
               after: $after) { totalCount nodes { key } pageInfo { endCursor hasNextPage } } } }"""
    one = (await operator.data(query))["monthlyReport"]["byPackage"]
    after = one["pageInfo"]["endCursor"]
    two = (await operator.data(query, after=after))["monthlyReport"]["byPackage"]
    assert [page["nodes"][0]["key"] for page in (one, two)] == sorted([fly["id"], tech["id"]])
    assert (one["totalCount"], two["pageInfo"]["hasNextPage"]) == (2, False)

    # Days that are over were summed once, and `reconcile` notices if their lines are edited.
    db = gateway.services.db
    assert [line async for line in imbalances(db, ["USD"])] == []
    async with db.transaction() as tx:
        await tx.update(Order, col(Order.id) == first["id"], booked_cost_minor=1)
    assert (await days("2025-01"))["2025-01-01"] == "1 6.10 0.00 6.10 0.00 0.00"
    [stale] = [line async for line in imbalances(db, ["USD"])]
    assert "2025-01-01 are out of date" in stale
