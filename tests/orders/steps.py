"""Steps that the tests of orders share."""

import asyncio
from datetime import timedelta
from functools import partial

from sqlmodel import col, select

from app.core import clock
from app.esims.inventory import read_esim
from app.esims.tables import TopUpOffer
from app.infra.jobs import Job
from app.orders.tables import ProviderWrite
from app.orders.writes import read_write
from tests.support.client import PROVIDERS, amount
from tests.support.waiting import eventually, read_when

ATTEMPTS = "attempts { provider { slug } step outcome detail key calls { endpoint status reply } }"


def for_every_provider(**settings):
    return {f"providers__{slug}__{k}": v for slug in PROVIDERS for k, v in settings.items()}


async def at_each(providers, scenario):
    """Side by side, as these scenarios mostly wait."""

    async def named(provider):
        try:
            await scenario(provider)
        except Exception as error:
            error.add_note(f"at {provider}")
            raise

    async with asyncio.TaskGroup() as group:
        for provider in providers:
            group.create_task(named(provider))


def price(*orders):
    return sum(amount(order["price"]) for order in orders)


async def placed(buyer, package, **input):
    """The order, without waiting for it."""
    return (await buyer.purchase(package, waitSeconds=0, **input))["order"]


async def reprice(gateway, sandbox, package, cost):
    """Change what the provider charges for a package or a top-up, without telling the gateway."""
    services = gateway.services
    listed = services.catalog.shelf.by_id.get(package["id"])
    found = listed or await services.db.first(select(TopUpOffer).filter_by(id=package["id"]))
    provider = listed.provider if listed else (await read_esim(services.db, found.esim_id)).provider
    await sandbox.request("PUT", f"/{provider}/packages/{found.offer.code}", price=str(cost))


async def states(sandbox, provider):
    return [sale["state"] for sale in await sandbox.sales(provider)]


async def steps_of(operator, order):
    attempts = (await operator.order(order, ATTEMPTS))["attempts"]
    return [(each["step"], each["outcome"]) for each in attempts]


async def until_faulted(sandbox, provider, kind, count=1):
    async def hit():
        return (await sandbox.books(provider))["faulted"].get(kind, 0) >= count

    await eventually(hit)


async def until_refund(client, order, status):
    return await read_when(
        lambda: client.order(order), lambda seen: seen["refund"]["status"] == status
    )


async def until_switched(client, esim):
    async def settled():
        latest = await client.esim(esim)
        return not latest["switching"] and latest

    return await eventually(settled)


async def let_time_pass(gateway, **span):
    """Date every open write back, and have its job run now.

    It is done between two steps: one under way would lose its answer, or set its own next run.
    """
    db = gateway.services.db

    async def dated_back(write_id):
        async with db.transaction() as tx:
            if any(job.token for job in await tx.lock(select(Job).filter_by(key=write_id))):
                return False
            if write := await read_write(tx, write_id):
                times = {name: getattr(write, name) for name in ("since", "sent_at", "created_at")}
                await tx.change(write, **{k: v and v - timedelta(**span) for k, v in times.items()})
                await tx.update(Job, col(Job.key) == write_id, run_at=clock.now())
        return True

    for write_id in await db.scalars(select(ProviderWrite.id)):
        await eventually(partial(dated_back, write_id))
