"""Brings in the eSIMs and orders that a provider's account has, and changes made in its dashboard.

The place in each list is stored after every page, so a run that is cut off goes on from there.
No wallet moves: what was sold outside the gateway was paid for outside it.
"""

from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import Any

import structlog
from sqlmodel import col, select

from app.catalog.catalog import Catalog, package_id
from app.catalog.package import Package
from app.catalog.sync import CatalogSyncer
from app.core import clock
from app.core.chunks import chunks
from app.esims.inventory import Inventory, install_columns, new_esim
from app.esims.tables import Esim
from app.fleet.inflight import InFlight
from app.fleet.sales import SalesIntake
from app.infra.database import Database, Transaction
from app.infra.jobs import Jobs, Lease
from app.infra.state import read_state, write_state
from app.infra.statistics import Growth
from app.orders.tables import Order
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import ProviderError, Rejected
from app.providers.protocol import Provider
from app.providers.registry import Providers
from app.providers.values import EsimStatus, OrderKind, Page, Profile, Sale
from app.usage.store import ReadingStore
from app.usage.tables import LastReading

log = structlog.get_logger()

IMPORT_FLEET = "fleet.import"
_CHUNK = 500
_RETRY_SECONDS = 300
PATIENT = Terms(Lane.NORMAL, patience=3600, repeats_after_429=5)

# How to fetch a page, how to store part of one, and the tables that this fills.
_List = tuple[Callable[..., Awaitable[Page[Any]]], Callable[..., Awaitable[int]], Growth]


@dataclass(frozen=True, slots=True)
class Progress:
    what: str  # "eSIMs" or "orders"
    seen: int
    added: int


async def confirmed(provider: Provider, esim: Esim, listed: Profile) -> Profile:
    """Where a list lags behind the eSIM's own record, a change of suspension is checked there."""
    if not listed.status_lags:
        return listed
    if listed.suspended not in (None, bool(esim.suspended_for)):
        with suppress(ProviderError), calling(PATIENT):
            return await provider.describe(esim.provider_iccid, esim.handle)
    behind = listed.status is EsimStatus.READY and esim.plan_status is not EsimStatus.UNKNOWN
    return replace(listed, suspended=None, status=esim.plan_status if behind else listed.status)


@dataclass(slots=True)
class Importer:
    db: Database
    providers: Providers
    catalog: Catalog
    syncer: CatalogSyncer
    inventory: Inventory
    readings: ReadingStore
    jobs: Jobs

    async def run(self, slug: str) -> AsyncIterator[Progress]:
        """Yields as it goes. Raises ProviderError, keeping its place."""
        provider, place = self.providers[slug], f"fleet.place.{slug}"
        lists: dict[str, _List] = {
            "eSIMs": (
                provider.list_profiles,
                self._take_profiles,
                Growth(self.db, Esim, LastReading),
            ),
            "orders": (provider.list_sales, self._take_sales, Growth(self.db, Order)),
        }
        saved: str | None = await read_state(self.db, place) or "eSIMs:"
        while saved:
            what, _, cursor = saved.partition(":")
            (fetch, take, growth), asked_at = lists[what], clock.now()
            try:
                with calling(PATIENT):
                    page = await fetch(cursor or None)
            except Rejected:  # the place may be one that the provider no longer knows
                await self._save(place, None)
                raise
            yield Progress(what, 0, 0)  # so that an empty list is reported too
            for some in chunks(page.items, _CHUNK):
                added = await take(slug, some, asked_at)
                await growth.note(added)
                yield Progress(what, len(some), added)
            following = "orders:" if what == "eSIMs" else None
            await self._save(place, saved := f"{what}:{page.cursor}" if page.cursor else following)
        await self._save(f"fleet.synced_at.{slug}", clock.now().isoformat())

    async def _save(self, name: str, value: str | None) -> None:
        async with self.db.transaction() as tx:
            await write_state(tx, name, value)

    async def run_if_due(self, lease: Lease) -> float | None:
        slug = lease.key
        if not lease.period:
            return None
        last = await read_state(self.db, f"fleet.synced_at.{slug}")
        if last and (left := lease.period - clock.seconds_since(datetime.fromisoformat(last))) > 0:
            return left
        if not await self.syncer.has_tried_all():  # the catalogue names what the eSIMs are
            return 1
        await self.catalog.refresh()
        try:
            added = sum([progress.added async for progress in self.run(slug)])
        except ProviderError as error:
            log.warning("fleet.import_failed", provider=slug, error=str(error))
            return min(lease.period, _RETRY_SECONDS)
        log.info("fleet.imported", provider=slug, added=added)
        return None

    async def _take_profiles(
        self, slug: str, profiles: Sequence[Profile], asked_at: datetime
    ) -> int:
        listed = {profile.ref.handle: profile for profile in profiles}
        ours = select(Esim).filter_by(provider=slug).where(col(Esim.handle).in_(listed))
        if any(profile.status_lags for profile in profiles):
            for esim in await self.db.all(ours):
                listed[esim.handle] = await confirmed(
                    self.providers[slug], esim, listed[esim.handle]
                )
        async with self.db.transaction() as tx:
            in_flight = await InFlight.at(tx, slug)
            known = {esim.handle: esim for esim in await tx.lock(ours.order_by(Esim.id))}
            # What we changed after asking is newer than the list.
            current = [esim for esim in known.values() if esim.revised_at < asked_at]
            for esim in current:
                await self._follow(tx, esim, listed[esim.handle])
            new = [
                new_esim(slug, each, self._package(slug, each.offer_code), imported=True)
                for handle, each in listed.items()
                if handle not in known
                and not in_flight.may_explain(OrderKind.PURCHASE, each.offer_code, each.created_at)
            ]
            added = await tx.add_missing(new)
        read = [esim for esim in current + added if listed[esim.handle].reading]
        readings = {e.id: reading for e in read if (reading := listed[e.handle].reading)}
        await self.readings.save({esim.id: esim.revision for esim in read}, readings, asked_at)
        return len(added)

    async def _follow(self, tx: Transaction, esim: Esim, profile: Profile) -> None:
        # A list may call a used-up eSIM active, where a reading knows better.
        vaguer = profile.status is EsimStatus.ACTIVE and esim.plan_status is EsimStatus.DEPLETED
        status = None if vaguer else profile.status
        seen = await self.inventory.observe(tx, esim, status, profile.suspended)
        told = install_columns(profile)
        if esim.described:  # release 1.0 kept no phone number or SIM PIN
            told = {name: value for name, value in told.items() if not getattr(esim, name)}
        if seen.status is not esim.status:
            await self.inventory.revise(tx, seen, **told)
        elif told != {name: self.db.keyring.reveal(getattr(esim, name)) for name in told}:
            await self.inventory.update(tx, seen, **told)

    async def _take_sales(self, slug: str, sales: Sequence[Sale], _: datetime) -> int:
        currency = self.catalog.pricing.currency
        intake = SalesIntake(slug, currency, partial(self._package, slug), self.jobs)
        async with self.db.transaction() as tx:
            return await intake.take(tx, sales)

    def _package(self, slug: str, code: str | None) -> Package | None:
        """Today's description of the package. What the subscriber paid for it is not known."""
        edition, wanted = self.catalog.edition, package_id(slug, code or "")
        package = edition.shelf.by_id.get(wanted) or edition.hidden.get(wanted)
        return replace(package, price=package.price * 0) if package else None
