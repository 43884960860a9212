"""Markup rules and hidden packages."""

from app.core.sizes import GB
from tests.support.client import codes
from tests.support.waiting import eventually


async def set_markup(operator, scope, target, percent):
    given = {"scope": scope, "target": target, "percent": percent}
    return await operator.mutate("setMarkup", "rules { scope target percent }", **given)


async def price(caller, package):
    return (await caller.node("Package", package["id"], "price { amount }"))["price"]["amount"]


async def test_the_most_specific_markup_wins_on_every_gateway(world, operator, subscriber):
    # These cost 6.10, 1.70, 4.10 and 7.50.
    packages = [
        await operator.package("esimfly"),
        await operator.package("esimfly", size=GB),
        await operator.package("esimfly", "FR"),
        await operator.package("esimdatastore"),
    ]
    earlier = await subscriber.buy(packages[0])
    other = await world.gateway(providers__esimdatastore__api_key=None)

    async def prices():
        return [await price(subscriber, package) for package in packages]

    await set_markup(operator, "PROVIDER", "eSIMfly", "10")
    assert await prices() == ["6.71", "1.87", "4.51", "7.50"]
    await set_markup(operator, "PACKAGE", packages[0]["id"], "-50")
    await set_markup(operator, "COUNTRY", "Japan", "100")
    assert await prices() == ["3.05", "3.40", "4.51", "15.00"]

    async def has_spread():
        return await price(other.operator, packages[1]) == "3.40"

    await eventually(has_spread)
    assert (await subscriber.buy(packages[0]))["price"]["amount"] == "3.05"
    assert (await subscriber.order(earlier))["price"]["amount"] == "6.10"

    await set_markup(operator, "PROVIDER", "esimdatastore", "1")
    await other.services.catalog.refresh()
    assert codes(await set_markup(other.operator, "PROVIDER", "esimdatastore", None)) == []
    await set_markup(operator, "PACKAGE", packages[0]["id"], None)
    assert (await set_markup(operator, "COUNTRY", "jp", None))["rules"] == [
        {"scope": "PROVIDER", "target": "esimfly", "percent": "10"}
    ]
    assert await prices() == ["6.71", "1.87", "4.51", "7.50"]

    for scope, target, percent, code in (
        ("PROVIDER", "esimfly", "-100", "INVALID_INPUT"),
        ("PROVIDER", "esimfly", "0.00001", "INVALID_INPUT"),
        ("PROVIDER", "nobody", "5", "INVALID_INPUT"),
        ("COUNTRY", "Atlantis", "5", "INVALID_INPUT"),
        ("PACKAGE", "pkg_" + "0" * 24, "5", "NOT_FOUND"),
    ):
        assert codes(await set_markup(operator, scope, target, percent)) == [code], target


async def test_a_hidden_package_cannot_be_found_or_bought(gateway, operator, subscriber):
    package = await operator.package("esimtech")
    order = await subscriber.buy(package)

    async def offered():
        listed = await subscriber.packages(countries=["JP"])
        top_ups = await subscriber.top_up_packages(order["esim"])
        return [package["name"] in [each["name"] for each in found] for found in (listed, top_ups)]

    await operator.must("setPackageHidden", packageId=package["id"], hidden=True)
    await gateway.services.syncer.sync("esimtech")

    assert await offered() == [False, False]
    assert codes(await subscriber.purchase(package)) == ["PACKAGE_UNAVAILABLE"]
    assert (await subscriber.order(order))["package"]["id"] == package["id"]
    hidden = (await operator.data("{ hiddenPackages { id } }"))["hiddenPackages"]
    assert hidden == [{"id": package["id"]}]

    await operator.must("setPackageHidden", packageId=package["id"], hidden=False)
    assert await offered() == [True, True]
