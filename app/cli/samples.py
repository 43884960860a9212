"""The demo's sample data, made the way real data is: through orders."""

import asyncio
from decimal import Decimal

from app.access.caller import SYSTEM
from app.catalog.shelf import Criteria, PackageSort
from app.core.sizes import GB, MB
from app.orders.checkout import OrderTerms
from app.providers.values import Allowance
from app.sandbox.server import Sandbox
from app.sandbox.world import COUNTRIES
from app.services import Services
from app.subscribers.directory import Details

# By provider: where the eSIM is for, what its owner calls it, and how much has been used.
_TRIPS = {
    "esimdatastore": ("JP", "Tokyo trip", 1200 * MB),
    "esimfly": ("PT", "Lisbon weekend", 4300 * MB),
    "nxtl": ("GB", "Work phone", 350 * MB),
    "esimtech": ("US", "New York in spring", 0),
}


async def seed(services: Services, sandbox: Sandbox) -> str:
    """Returns the token of a subscriber who has an eSIM from every provider."""
    await asyncio.gather(*map(services.syncer.sync, services.providers.slugs))
    traveller = await _subscriber(services, "traveller", "Sample Traveller", 250)
    await _subscriber(services, "newcomer", "Sample Newcomer", 25)
    await asyncio.gather(*(_trip(services, sandbox, traveller, slug) for slug in _TRIPS))
    return services.tokens.issue(traveller, 7 * 86_400)[0]


async def _subscriber(services: Services, external_id: str, name: str, credit: int) -> str:
    details = Details(external_id, name, f"{external_id}@example.com")
    subscriber = await services.directory.create(details)
    await services.adjustments.credit(subscriber.id, Decimal(credit), "welcome", "Demo credit")
    return subscriber.id


async def _trip(services: Services, sandbox: Sandbox, subscriber_id: str, slug: str) -> None:
    country, nickname, used = _TRIPS[slug]
    there = Criteria(countries=frozenset({country}), provider=slug)
    package = next(
        each
        for each in services.catalog.shelf.select(there, PackageSort.PRICE)
        if each.offer.allowance is Allowance.PAY_AS_YOU_GO
        or (each.offer.data_bytes == 5 * GB and not each.offer.recurrence)
    )
    order = await services.checkout.purchase(
        SYSTEM, subscriber_id, package.id, OrderTerms(key=slug)
    )
    order = await services.watcher.order(order, 30)
    esim = await services.inventory.rename(SYSTEM, str(order.esim_id), nickname)
    if used:
        simulator = next(each for each in sandbox.simulators if each.slug == slug)
        simulator.use(esim.iccid, used, COUNTRIES[country])
    await services.usage.read([esim], 0)
