"""What the fleet tests share."""

from tests.support.client import PROVIDERS

IMPORTED = """id iccid status provider { slug } subscriber { externalId name email }
              package { name } orders { nodes { id kind status imported price { amount } } }"""


async def sync(gateway, *providers):
    """What `esim-gateway sync` does after the catalogue, without starting a process."""
    for slug in providers or PROVIDERS:
        async for _ in gateway.services.importer.run(slug):
            pass


async def fleet(operator, selection=IMPORTED):
    """Every eSIM, by ICCID."""
    query = f"{{ esims(first: 50) {{ nodes {{ {selection} }} }} }}"
    return {esim["iccid"]: esim for esim in (await operator.data(query))["esims"]["nodes"]}


async def counts(operator):
    """(eSIMs, orders)"""
    data = await operator.data("{ esims { totalCount } orders { totalCount } }")
    return data["esims"]["totalCount"], data["orders"]["totalCount"]


async def seeded(sandbox, provider):
    """The ICCIDs that were sold outside the gateway."""
    sales = (await sandbox.books(provider))["sales"]
    return [sale["iccid"] for sale in sales if sale["seeded"] and sale["kind"] == "purchase"]


def kinds(esim):
    return sorted(order["kind"] for order in esim["orders"]["nodes"])
