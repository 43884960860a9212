from decimal import Decimal

from app.catalog.package import package_id
from app.catalog.pricing import Pricing
from app.core import clock
from app.core.money import Money
from app.core.sizes import GB
from app.providers.values import Allowance, Offer

AT_COST = Pricing("USD", {}, Decimal(0))


def usd(amount):
    return Money.of(Decimal(amount), "USD")


def offer(name, countries="JP", gb=1, days=7, cost="1", **facts):
    """Its name is its code too. With `gb` None it is unlimited."""
    size = {"allowance": Allowance.UNLIMITED}
    if gb is not None:
        size = {"allowance": Allowance.LIMITED, "data_bytes": int(gb * GB)}
    return Offer(
        name=name,
        countries=tuple(sorted(countries.split())),
        validity_days=days,
        cost=cost and usd(cost),
        **{"code": name} | size | facts,
    )


def priced(each, provider="esimfly"):
    return AT_COST.package(package_id(provider, each.code), provider, each)


async def add_offers(gateway, provider, *offers):
    """As if the provider's list had these too: ones that no simulator sells."""
    listed = gateway.services.catalog.edition.offers(provider).values()
    await gateway.services.syncer.store(provider, [*listed, *offers], clock.now())


async def listed(client, selection="name", **filter):
    query = f"""query($filter: PackageFilter, $after: String) {{
      packages(filter: $filter, first: 100, after: $after) {{
        nodes {{ {selection} }} pageInfo {{ hasNextPage endCursor }}
      }}
    }}"""
    found, after = [], None
    while True:
        page = (await client.data(query, filter=filter, after=after))["packages"]
        found, after = found + page["nodes"], page["pageInfo"]["endCursor"]
        if not page["pageInfo"]["hasNextPage"]:
            return found


async def names(client, **filter):
    return [each["name"] for each in await listed(client, **filter)]


async def price(client, package):
    return (await client.node("Package", package["id"], "price { amount }"))["price"]["amount"]


def refused_field(response):
    [error] = response["errors"]
    details = error.get("extensions", error)
    assert details["code"] == "INVALID_INPUT", error
    return details["field"]
