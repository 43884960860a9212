"""Price endings, the least margin, names, hiding by rule, and what is off sale."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest

from app.catalog.pricing import Pricing, with_ending
from app.core.money import Money
from app.core.sizes import GB
from tests.shop.steps import AT_COST, add_offers, listed, names, offer, price, refused_field, usd
from tests.support.client import amount, codes
from tests.support.waiting import eventually

PROBLEMS = """query($reason: PackageProblemReason, $after: String) {
  packageProblems(reason: $reason, first: 100, after: $after) {
    totalCount pageInfo { endCursor }
    nodes { packageId name reason onSale remedy setting provider { slug } hidingRule { id } }
  }
}"""


async def update(operator, **settings):
    selection = "settings { priceEndings leastMargin neutralNames featuredPlaces }"
    return await operator.mutate("updateShopSettings", selection, **settings)


async def problems(operator, **variables):
    return (await operator.data(PROBLEMS, **variables))["packageProblems"]


@pytest.mark.parametrize(
    ("before", "endings", "after"),
    [
        ("3.05 USD", "0.99", "3.99"),
        ("3.99 USD", "0.99", "3.99"),
        ("4.00 USD", "0.99", "4.99"),
        ("3.05 USD", "0.49 0.99", "3.49"),
        ("3.05 USD", "0", "4.00"),
        ("11.20 USD", "4.99 9.99", "14.99"),
        ("0 USD", "0.99", "0.00"),
        ("1281 JPY", "80", "1380"),
        ("1234 JPY", "100", "1300"),
        ("1.901 KWD", "0.9", "2.900"),
    ],
)
def test_an_ending_only_raises_a_price(before, endings, after):
    figure, currency = before.split()
    ended = with_ending(Money.of(Decimal(figure), currency), [*map(Decimal, endings.split())])
    assert str(ended.amount) == after


async def test_floors_and_endings(gateway, operator, subscriber):
    floored = offer("Floored", "IS", cost="2", least_price=Money(500, "EUR"))  # 5.50 USD
    await add_offers(gateway, "esimfly", floored)
    small, large = await operator.package("esimfly", size=GB), await operator.package("esimfly")
    [floored] = await listed(operator, "id leastPrice { amount }", countries=["IS"])
    assert floored["leastPrice"] == {"amount": "5.50"}

    async def prices():  # of what costs 1.70, 6.10 and 2.00
        return [await price(subscriber, each) for each in (small, large, floored)]

    await operator.must("setMarkup", scope="PROVIDER", target="esimfly", percent="-50")
    assert await prices() == ["0.85", "3.05", "5.50"]
    await update(operator, leastMargin="1", leastMarginPercent="20")
    assert await prices() == ["2.70", "7.32", "5.50"]
    assert (await update(operator, priceEndings=["0.99", 0.49]))["settings"] == {
        "priceEndings": ["0.49", "0.99"],
        "leastMargin": "1.00",
        "neutralNames": False,
        "featuredPlaces": [],
    }
    assert await prices() == ["2.99", "7.49", "5.99"]

    order = await subscriber.buy(large)
    top_ups = await subscriber.top_up_packages(order["esim"])
    assert {each["price"]["amount"][-2:] for each in top_ups} <= {"49", "99"}
    facts = "purchasedPackage { canRefund } topUpPackages { canRefund }"
    assert await subscriber.esim(order["esim"], facts) == {
        "purchasedPackage": {"canRefund": True},
        "topUpPackages": [{"canRefund": False}] * len(top_ups),
    }
    await update(operator, priceEndings=None, leastMargin=None, leastMarginPercent=None)
    assert await prices() == ["0.85", "3.05", "5.50"]

    bought = "purchasedPackage { __typename packageId price { amount currency } }"
    kept = await subscriber.order(order, f"{bought} esim {{ {bought} }}")
    as_bought = {
        "__typename": "PurchasedPackage",
        "packageId": large["id"],
        "price": order["price"],
    }
    assert kept["purchasedPackage"] == kept["esim"]["purchasedPackage"] == as_bought
    assert amount(order["price"]) == Decimal("7.49")

    for field, value in (
        ("priceEndings", ["99"]),
        ("priceEndings", ["0.999"]),
        ("priceEndings", ["-0.01"]),
        ("priceEndings", ["NaN"]),
        ("leastMargin", "-1"),
        ("leastMarginPercent", "-5"),
        ("leastMarginPercent", "1e99"),
        ("featuredPlaces", ["Atlantis"]),
        ("featuredPlaces", ["JP"] * 25),
    ):
        assert refused_field(await update(operator, neutralNames=True, **{field: value})) == field
    assert not (await update(operator))["settings"]["neutralNames"]


async def test_names_and_notes_keep_the_supplier_hidden(gateway, operator, subscriber):
    notes = ("Ask ESIMFLY at https://www.esimfly.net/help first.", "<b>Bring</b> a passport.")
    daily = offer("Hej", "IS NO", gb=None, days=1, daily_bytes=GB // 2)
    decimal = replace(offer("Fjord", "IS", cost="3"), data_bytes=5 * 10**9)
    await add_offers(gateway, "esimfly", offer("eSIMfly Geysir", "IS", cost="2", notes=notes))
    await add_offers(gateway, "esimfly", daily, decimal)
    _, geysir, _ = await listed(subscriber, "id name notes", countries=["IS"])
    assert (geysir["name"], *geysir["notes"]) == (
        "Geysir",
        "Ask our partner at our partner first.",
        "<b>Bring</b> a passport.",
    )

    await update(operator, neutralNames=True)
    assert await names(subscriber, countries=["IS"]) == [
        "Iceland & Norway 512 MB a day, 1 day",
        "Iceland 1 GB, 7 days",
        "Iceland 5 GB, 7 days",
    ]
    order = await subscriber.buy(await operator.package("esimdatastore"))
    assert order["package"]["name"] == "Japan 5 GB, 30 days"

    selection = "package { name listedName }"
    for name, shown in ((" Hot  springs ", "Hot springs"), (None, "Iceland 1 GB, 7 days")):
        named = await operator.must("setPackageName", selection, packageId=geysir["id"], name=name)
        assert named["package"] == {"name": shown, "listedName": "Geysir"}


async def test_hiding_by_rule_and_the_reasons_for_being_off_sale(gateway, operator, subscriber):
    await add_offers(
        gateway,
        "esimfly",
        replace(offer("In francs"), cost=Money(100, "CHF")),
        offer("Spelled", "", region="China.HongKong, Aaland Islands & USA"),
    )
    assert await listed(subscriber, "countries", countries=["HK"]) == [
        {"countries": ["AX", "HK", "US"]}
    ]
    found = (await problems(operator))["nodes"]
    assert Counter(
        (e["reason"], e["setting"], e["onSale"], e["provider"]["slug"]) for e in found
    ) == {
        ("NO_COUNTRIES", "ESIM_REGIONS", True, "esimdatastore"): 24,
        ("NO_EXCHANGE_RATE", "ESIM_EXCHANGE_RATES", False, "esimfly"): 1,
        ("NO_PRICE", None, False, "esimtech"): 1,
    }
    assert 'List the countries of "Europe" in ESIM_REGIONS.' in {e["remedy"] for e in found}

    async def hide(**rule):
        return await operator.mutate("addHidingRule", "rule { id } rules { id }", **rule)

    package = await operator.package("esimfly")
    esim = (await subscriber.buy(package))["esim"]
    whole = await names(subscriber)
    await hide(country="Japan", coverage="LOCAL", keepTopUps=True)
    assert {e["coverage"] for e in await listed(subscriber, "coverage", countries=["JP"])} == {
        "REGIONAL",
        "GLOBAL",
    }
    assert codes(await subscriber.purchase(package)) == ["PACKAGE_UNAVAILABLE"]
    assert len(await subscriber.top_up_packages(esim)) == 3
    await hide(belowDataBytes=3 * GB)
    rules = (await hide(provider="eSIMfly", aboveDataBytes=3 * GB))["rules"]
    assert (await hide(belowDataBytes=3 * GB))["rules"] == rules
    await gateway.services.syncer.sync("esimfly")
    assert {e["dataBytes"] for e in await listed(operator, "dataBytes", provider="esimfly")} == {
        3 * GB
    }
    assert [each["dataBytes"] for each in await subscriber.top_up_packages(esim)] == [3 * GB]

    first = await problems(operator, reason="HIDDEN_BY_RULE")
    second = await problems(operator, reason="HIDDEN_BY_RULE", after=first["pageInfo"]["endCursor"])
    assert (
        first["totalCount"] == len(whole) - len(await names(subscriber)) - 1
    )  # the sync withdrew one
    assert first["nodes"][-1]["packageId"] < second["nodes"][0]["packageId"]
    assert all(each["hidingRule"] in rules for each in first["nodes"])

    assert refused_field(await hide()) == "input"
    assert refused_field(await hide(country="Europe")) == "country"
    assert refused_field(await hide(belowDataBytes=GB, aboveDataBytes=5 * GB)) == "belowDataBytes"
    for rule in rules:
        await operator.must("removeHidingRule", ruleId=rule["id"])
    assert codes(await operator.mutate("removeHidingRule", ruleId=rule["id"])) == ["NOT_FOUND"]
    assert set(whole) - set(await names(subscriber)) == {"Spelled"}


def test_a_cost_finer_than_a_cent_is_rounded_once_and_never_undercut():
    fine = offer("Fine", cost="1.01", exact_cost=Decimal("1.001"))
    in_yen = Pricing("JPY", {"USD": Decimal(150)}, Decimal(0))
    marked_up = replace(AT_COST, markup_percent=Decimal(100))

    assert marked_up.package("id", "any", fine).price == usd("2.01")
    assert in_yen.package("id", "any", fine).price == Money(152, "JPY")  # what the books will hold


async def test_pay_as_you_go_shows_what_a_gigabyte_will_be_charged(world):
    operator = (await world.gateway(metering_seconds=0.3)).operator
    sandbox, subscriber = world.sandbox, await operator.subscriber()
    package = await operator.package("nxtl")
    await operator.must("setMarkup", scope="COUNTRY", target="JP", percent="50")
    await operator.must("setMarkup", scope="PACKAGE", target=package["id"], percent="900")
    shown = await subscriber.node(
        "Package", package["id"], "canTopUp usagePrices { country pricePerGb { amount } }"
    )
    prices = {each["country"]: amount(each["pricePerGb"]) for each in shown["usagePrices"]}
    assert not shown["canTopUp"]

    esim = (await subscriber.buy(package))["esim"]
    before, _ = await subscriber.wallet()
    await sandbox.use(esim["iccid"], GB, "JP")

    async def charged():
        return before - (await subscriber.wallet())[0]

    assert await eventually(charged, every=0.2) == prices["JP"]
