"""The demo's sample data, made the way real data is: by import and through orders."""

import asyncio
from dataclasses import dataclass
from decimal import Decimal

from app.access.caller import SYSTEM
from app.catalog.package import Package
from app.catalog.shelf import Criteria, PackageSort
from app.core.sizes import GB, MB
from app.esims.inventory import lock_esim
from app.esims.tables import Esim
from app.orders.checkout import OrderTerms
from app.orders.tables import Order
from app.providers.values import Allowance
from app.sandbox.faults import Fault, FaultKind
from app.sandbox.server import Sandbox
from app.sandbox.world import COUNTRIES
from app.services import Services
from app.subscribers.directory import Details

_TOKEN_SECONDS = 30 * 86_400


@dataclass(frozen=True, slots=True)
class Session:
    subscriber_id: str
    token: str


@dataclass(frozen=True, slots=True)
class Samples:
    """Each example that changes an eSIM has its own, so that they run in any order."""

    traveller: Session  # has eSIMs from several providers
    newcomer: Session  # has none
    package_id: str
    low_esim_id: str
    top_up_id: str
    metered_esim_id: str
    unused_order_id: str


@dataclass(frozen=True, slots=True)
class _Trip:
    provider: str
    country: str
    nickname: str
    used: int = 0


_FEATURED = ("JP", "europe", "US", "TH", "TR", "worldwide")
_UNUSED = _Trip("esimtech", "IT", "Rome, maybe")
_METERED = _Trip("nxtl", "GB", "Work phone", 350 * MB)
_LOW = _Trip("esimfly", "PT", "Lisbon weekend", 4300 * MB)
_STRANDED = _Trip("esimfly", "JP", "Osaka conference")
_TRIPS = (
    _UNUSED,
    _METERED,
    _Trip("esimtech", "US", "New York", 2600 * MB),
    _LOW,
    _Trip("esimdatastore", "JP", "Tokyo trip", 1200 * MB),
)


async def seed(services: Services, sandbox: Sandbox) -> Samples:
    await asyncio.gather(*(_pull(services, slug) for slug in services.providers.slugs))
    await services.merchandising.update_settings(featured_places=_FEATURED)
    traveller = await _subscriber(services, "traveller", "Sample Traveller", 250)
    newcomer = await _subscriber(services, "newcomer", "Sample Newcomer", 25)
    # All are placed before any is waited for, as some providers take a second to deliver.
    orders = {trip: await _order(services, traveller, trip) for trip in _TRIPS}
    await services.watcher.order(orders[_LOW], 30)  # before faults are armed at its provider
    travels = asyncio.gather(*(_travel(services, sandbox, orders[trip], trip) for trip in _TRIPS))
    travelled, _ = await asyncio.gather(travels, _strand_an_order(services, sandbox))
    esims = dict(zip(_TRIPS, travelled, strict=True))
    [top_ups] = await services.top_ups.for_esims([esims[_LOW]])
    if isinstance(top_ups, Exception):
        raise top_ups
    return Samples(
        traveller=traveller,
        newcomer=newcomer,
        package_id=_package(services, "esimfly", "JP").id,
        low_esim_id=esims[_LOW].id,
        top_up_id=top_ups[0].id,
        metered_esim_id=esims[_METERED].id,
        unused_order_id=orders[_UNUSED].id,
    )


async def use_data(services: Services, sandbox: Sandbox, esim: Esim, size: int) -> None:
    """What a phone would do, and then a new reading, so that subscriptions hear of it now."""
    simulator = sandbox.provider(esim.provider)
    covered = list(esim.package.offer.countries) if esim.package else []
    simulator.use(esim.iccid, size, COUNTRIES.get(covered[0]) if len(covered) == 1 else None)
    async with services.db.transaction() as tx:  # or a read that is under way would answer
        esim = await services.inventory.revise(tx, await lock_esim(tx, esim.id))
    await services.usage.read([esim], 0)


async def _pull(services: Services, slug: str) -> None:
    """The catalogue, and the eSIMs that the account already had, which belong to nobody yet."""
    await services.syncer.sync(slug)
    async for _ in services.importer.run(slug):
        pass


async def _subscriber(services: Services, external_id: str, name: str, credit: int) -> Session:
    details = Details(external_id, name, f"{external_id}@example.com")
    subscriber = await services.directory.create(details)
    await services.adjustments.credit(subscriber.id, Decimal(credit), "welcome", "Demo credit")
    return Session(subscriber.id, services.tokens.issue(subscriber.id, _TOKEN_SECONDS)[0])


def _package(services: Services, provider: str, country: str) -> Package:
    there = Criteria(countries=frozenset({country}), provider=provider)
    return next(
        each
        for each in services.catalog.shelf.select(there, PackageSort.PRICE)
        if each.offer.allowance is Allowance.PAY_AS_YOU_GO
        or (each.offer.data_bytes == 5 * GB and not each.offer.recurrence)
    )


async def _order(services: Services, buyer: Session, trip: _Trip) -> Order:
    package, terms = _package(services, trip.provider, trip.country), OrderTerms(key=trip.nickname)
    return await services.checkout.purchase(SYSTEM, buyer.subscriber_id, package.id, terms)


async def _strand_an_order(services: Services, sandbox: Sandbox) -> None:
    """One for the review queue: no answer, and then refusals that say nothing of the first try."""
    faults = sandbox.provider(_STRANDED.provider).faults
    faults.armed += [
        Fault(kind=FaultKind.SERVER_ERROR, route="purchase"),
        Fault(kind=FaultKind.NO_FUNDS, route="purchase", times=None),
    ]
    buyer = await _subscriber(services, "commuter", "Sample Commuter", 40)
    await services.watcher.order(await _order(services, buyer, _STRANDED), 30)
    faults.armed.clear()


async def _travel(services: Services, sandbox: Sandbox, order: Order, trip: _Trip) -> Esim:
    delivered = await services.watcher.order(order, 30)
    esim = await services.inventory.rename(SYSTEM, str(delivered.esim_id), trip.nickname)
    if trip.used:
        await use_data(services, sandbox, esim, trip.used)
    return esim
