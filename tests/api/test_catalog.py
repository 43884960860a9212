import math
import re
from decimal import Decimal

import pytest

from app.core.sizes import GB
from app.providers.errors import ProviderError
from tests.support.client import PROVIDERS, amount, codes
from tests.support.waiting import eventually

PAGE = """query($filter: PackageFilter, $sort: PackageSort, $after: String) {
  packages(filter: $filter, sort: $sort, first: 100, after: $after) {
    totalCount pageInfo { hasNextPage endCursor }
    nodes { id name allowance dataBytes validityDays countries region
            price { amount currency } pricePerGb { amount } %s }
  }
}"""


async def everything(client, extra="", sort=None, **filter):
    packages, after = [], None
    while True:
        page = (await client.data(PAGE % extra, filter=filter, sort=sort, after=after))["packages"]
        packages += page["nodes"]
        after = page["pageInfo"]["endCursor"]
        if not page["pageInfo"]["hasNextPage"]:
            assert len({each["id"] for each in packages}) == len(packages) == page["totalCount"]
            return packages


def ids(packages):
    return [package["id"] for package in packages]


async def test_a_new_gateway_syncs_one_catalogue_in_one_currency(world):
    await world.prepare(empty=True)
    gateway = await world.gateway(markup_percent="12.5", exchange_rates__eur="1.0837")
    packages = await everything(gateway.operator, "cost { amount currency } provider { slug }")

    assert len(packages) > 300
    assert {each["provider"]["slug"] for each in packages} == set(PROVIDERS)
    assert {each["price"]["currency"] for each in packages} == {"USD"}
    assert 5_368_709_120 in {each["dataBytes"] for each in packages}
    for each in packages:
        if each["cost"]:
            assert amount(each["price"]) * 100 == math.ceil(amount(each["cost"]) * Decimal("112.5"))
        else:  # its provider holds the operator's own price, and no cost
            assert each["provider"]["slug"] == "esimtech"


async def test_a_retail_price_is_converted_but_not_marked_up(world):
    in_euros = await world.gateway(currency="eur", exchange_rates__usd="0.9")
    in_yen = await world.gateway(currency="JPY", exchange_rates__eur="163.37", markup_percent=50)

    euros = amount((await in_euros.operator.package("esimtech"))["price"])
    yen = (await in_yen.operator.package("esimtech"))["price"]["amount"]

    assert yen == str(math.ceil(euros * Decimal("163.37")))
    assert await in_yen.operator.packages(provider="esimfly") == []  # there is no rate for USD


async def test_sorting_holds_across_pages(gateway):
    by_price = await everything(gateway.anonymous)
    by_value = await everything(gateway.anonymous, sort="PRICE_PER_GB")
    by_data = await everything(gateway.anonymous, sort="DATA")

    prices = [amount(each["price"]) for each in by_price]
    values = [amount(each["pricePerGb"]) if each["pricePerGb"] else math.inf for each in by_value]
    rank = {"UNLIMITED": math.inf, "PAY_AS_YOU_GO": 0}
    sizes = [rank.get(each["allowance"], each["dataBytes"]) for each in by_data]
    assert (prices, values) == (sorted(prices), sorted(values))
    assert sizes == sorted(sizes, reverse=True)
    assert (sizes[0], sizes[-1]) == (math.inf, 0)
    assert set(ids(by_price)) == set(ids(by_value)) == set(ids(by_data))


async def test_filters_and_what_people_type(gateway):
    anyone = gateway.anonymous
    on_sale = await everything(anyone)

    def where(test):
        return [each["id"] for each in on_sale if test(each)] or pytest.fail("nothing to find")

    for typed in ("jp", " JP ", "Japan", "JPN"):
        assert ids(await everything(anyone, countries=[typed])) == where(
            lambda p: "JP" in p["countries"]
        )
    assert ids(await everything(anyone, countries=["UK", "france"])) == where(
        lambda p: {"GB", "FR"} <= set(p["countries"])
    )
    assert ids(
        await everything(anyone, minDataBytes=5 * GB, minValidityDays=30, maxPrice=9)
    ) == where(
        lambda p: (
            (p["allowance"] == "UNLIMITED" or (p["dataBytes"] or 0) >= 5 * GB)
            and p["validityDays"] >= 30
            and amount(p["price"]) <= 9
        )
    )
    assert ids(await everything(anyone, allowance="UNLIMITED")) == where(
        lambda p: p["allowance"] == "UNLIMITED"
    )
    assert ids(await everything(anyone, search=" jAPAN ")) == where(
        lambda p: "JP" in p["countries"] or "Japan" in p["name"]
    )
    for plain_text in ("%", "_", "J_pan", "Jap%", "Japan%"):
        assert await everything(anyone, search=plain_text) == []


async def test_a_region_has_countries_only_if_the_operator_lists_them(world):
    plain = await world.gateway()
    listed = await world.gateway(regions__europe="France, de")

    for gateway, countries in ((plain, []), (listed, ["DE", "FR"])):
        found = await everything(gateway.operator, provider="esimdatastore", search="europe")
        assert {(each["region"], *each["countries"]) for each in found} == {("Europe", *countries)}


async def test_destinations_and_what_screens_show(gateway):
    shown = await gateway.anonymous.data("""{
      destinations { code name de: name(locale: "de-CH") packageCount fromPrice { amount } }
      packages(filter: {countries: ["JP"], minDataBytes: 5368709120}, first: 1) { nodes { price {
        amount formatted de: formatted(locale: "de_DE")
        converted(currency: "eur") { amount currency }
      } } }
    }""")
    there = await everything(gateway.anonymous, countries=["JP"])
    rich = await everything(gateway.anonymous, "voiceMinutes { count unlimited } sms { count }")
    networks = await gateway.anonymous.data(
        '{ packages(filter: {search: "japan"}) { nodes { networks { name country } } } }'
    )

    [japan] = [each for each in shown["destinations"] if each["code"] == "JP"]
    prepaid = [amount(each["price"]) for each in there if each["allowance"] != "PAY_AS_YOU_GO"]
    assert (japan["packageCount"], amount(japan["fromPrice"])) == (len(there), min(prepaid))
    assert {"Germany": "Deutschland"}.items() <= {
        d["name"]: d["de"] for d in shown["destinations"]
    }.items()
    price = shown["packages"]["nodes"][0]["price"]
    assert price["formatted"] == f"${price['amount']}"
    assert price["de"] == f"{price['amount'].replace('.', ',')}\xa0$"
    assert price["converted"] == {
        "amount": f"{amount(price) / Decimal('1.1'):.2f}",
        "currency": "EUR",
    }
    assert any(each["voiceMinutes"] and each["sms"] for each in rich)
    japanese = {"name": "Japan Mobile", "country": "JP"}
    assert any(japanese in each["networks"] for each in networks["packages"]["nodes"])


async def test_only_a_whole_list_replaces_the_catalogue(world, gateway, operator, subscriber):
    sandbox, syncer = world.sandbox, gateway.services.syncer
    package = await operator.package("esimfly")
    order = await subscriber.buy(package)
    [sale] = await sandbox.sales("esimfly")
    before = await everything(operator, provider="esimfly")
    assert len(before) > 100  # so the list has a second page
    await sandbox.request("PUT", f"/esimfly/packages/{sale['package']}", price=None)

    await sandbox.fault("esimfly", "server_error", "catalog", skip=1, times=None)
    with pytest.raises(ProviderError):
        await syncer.sync("esimfly")
    assert await everything(operator, provider="esimfly") == before

    await sandbox.clear_faults("esimfly")
    await syncer.sync("esimfly")
    assert set(ids(before)) - set(ids(await everything(operator))) == {package["id"]}
    assert codes(await subscriber.purchase(package)) == ["PACKAGE_UNAVAILABLE"]
    kept = await subscriber.order(order, "package { name price { amount } }")
    assert kept["package"] == {"name": package["name"], "price": package["price"]}


async def test_an_unreadable_package_is_skipped_and_logged(world, caplog):
    await world.prepare(empty=True)
    listing = ["esimdatastore", "esimfly", "esimtech"]
    for provider in listing:
        await world.sandbox.fault(provider, "bad_entry", "catalog", times=None)
    operator = (await world.gateway()).operator

    for provider in listing:
        assert len(await operator.packages(provider=provider)) > 40
        assert re.search(f"providers.{provider}.*entry_skipped", caplog.text)


async def test_an_old_catalogue_is_synced_and_a_new_price_guarded(world):
    gateway = await world.gateway(catalog_sync_seconds=0.5)
    operator = gateway.operator
    subscriber = await operator.subscriber()
    package = await operator.package("esimdatastore")
    await subscriber.buy(package, maxPrice=package["price"]["amount"])
    [sale] = await world.sandbox.sales("esimdatastore")

    await world.sandbox.request("PUT", f"/esimdatastore/packages/{sale['package']}", price="42.00")

    async def repriced():
        return (
            amount((await operator.node("Package", package["id"], "price { amount }"))["price"])
            == 42
        )

    await eventually(repriced)
    refused = await subscriber.purchase(package, maxPrice=package["price"]["amount"])
    assert (codes(refused), refused["order"]) == (["PRICE_CHANGED"], None)


async def test_a_setting_closes_the_catalogue(world):
    gateway = await world.gateway(public_catalog=False)
    subscriber = await gateway.operator.subscriber()
    [package, *_] = await subscriber.packages()

    for field in (
        "packages { totalCount }",
        "destinations { code }",
        'package(id: "%s") { id }',
        'node(id: "%s") { id }',
    ):
        query = f"{{ {field} }}".replace("%s", package["id"])
        assert await subscriber.data(query)
        assert codes(await gateway.anonymous.raw(query)) == ["UNAUTHENTICATED"]
