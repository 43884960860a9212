"""Steps that the usage, isolation and metering tests share."""

from datetime import timedelta

from app.core import clock
from app.usage.tables import LastReading
from tests.support.client import USAGE
from tests.support.waiting import eventually


async def buy_esim(operator, subscriber, provider):
    return (await subscriber.buy(await operator.package(provider)))["esim"]


async def import_fleet(gateway, provider):
    async for _ in gateway.services.importer.run(provider):
        pass


async def ask_usage(client, esim, max_age=0):
    """The whole response, which may hold an error."""
    query = f"""query($id: ID!, $age: Int) {{
                  esim(id: $id) {{ usage(maxAgeSeconds: $age) {{ {USAGE} }} }} }}"""
    return await client.raw(query, id=esim["id"], age=max_age)


async def age_readings(gateway, seconds):
    """As if every reading had been taken this long ago."""
    db = gateway.services.db
    async with db.transaction() as tx:
        rows = await tx.update(LastReading, fetched_at=clock.now() - timedelta(seconds=seconds))
    await gateway.services.readings.reload([row.esim_id for row in rows])


async def until_faulted(sandbox, provider, kind, count=1):
    async def hit():
        return (await sandbox.books(provider))["faulted"].get(kind, 0) >= count

    await eventually(hit)


async def until_esim(client, esim, selection, expected):
    async def shows():
        return await client.esim(esim, selection) == expected

    await eventually(shows)


async def calls_to(sandbox, provider, route):
    return (await sandbox.books(provider))["calls"].get(route, 0)


async def health(operator, provider):
    query = """{ providers { slug health { status cause retryAfterSeconds
                                           budget { bucket limit remaining } } } }"""
    listed = (await operator.data(query))["providers"]
    return next(each["health"] for each in listed if each["slug"] == provider)
