"""Brings in the eSIMs and orders that a provider's account has, and changes made in its dashboard.

The place in each list is stored after every page, so a run that is cut off goes on from there.
No wallet moves: what was sold outside the gateway was paid for outside it.
"""

from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import structlog
from sqlmodel import col, select

from app.catalog.catalog import Catalog, package_id
from app.catalog.package import Package
from app.catalog.sync import CatalogSyncer
from app.core import clock
from app.core.chunks import chunks
from app.core.iccid import normalize_iccid
from app.esims.inventory import Inventory, install_columns, new_esim
from app.esims.tables import Esim
from app.fleet.inflight import InFlight
from app.infra.database import Database, Transaction
from app.infra.jobs import Lease
from app.infra.state import read_state, write_state
from app.infra.statistics import Growth
from app.orders.book import cost_columns
from app.orders.tables import ORDER, REFUND, Order, OrderStatus, Payment, Refund, RefundStatus
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import ProviderError, Rejected
from app.providers.registry import Providers
from app.providers.values import EsimStatus, OrderKind, Page, Profile, Sale, SaleState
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


@dataclass(slots=True)
class Importer:
    db: Database
    providers: Providers
    catalog: Catalog
    syncer: CatalogSyncer
    inventory: Inventory
    readings: ReadingStore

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
        told = {} if esim.described else install_columns(profile)
        if seen.status is not esim.status:
            await self.inventory.revise(tx, seen, **told)
        elif told != {name: self.db.keyring.reveal(getattr(esim, name)) for name in told}:
            await self.inventory.update(tx, seen, **told)

    async def _take_sales(self, slug: str, sales: Sequence[Sale], _: datetime) -> int:
        settled = (SaleState.DELIVERED, SaleState.REFUNDED)
        listed = {sale.reference: sale for sale in sales if sale.state in settled}
        iccids = {normalize_iccid(sale.iccid or "") for sale in listed.values()}
        async with self.db.transaction() as tx:
            in_flight = await InFlight.at(tx, slug)
            named = select(Esim).filter_by(provider=slug).where(col(Esim.iccid).in_(iccids))
            esims = {esim.iccid: esim for esim in await tx.lock(named.order_by(Esim.id))}
            ours = select(Order).filter_by(provider=slug).where(col(Order.reference).in_(listed))
            known = {order.reference: order for order in await tx.all(ours)}
            purchases = select(Order.esim_id).filter_by(kind=OrderKind.PURCHASE)
            of_these = col(Order.esim_id).in_([esim.id for esim in esims.values()])
            bought = set(
                await tx.scalars(purchases.where(of_these, col(Order.reference).is_not(None)))
            )
            new, packages = [], []
            for reference, sale in listed.items():
                esim = esims.get(normalize_iccid(sale.iccid or ""))
                if reference in known or esim is None or _is_renewal(sale, esim):
                    continue
                # Where spent packages leave the list, a later one comes to look like the first.
                kind = OrderKind.TOP_UP if esim.id in bought else sale.kind
                if kind is OrderKind.PURCHASE:
                    if not esim.imported:  # ours, settled by hand without the provider's reference
                        continue
                    if esim.package is None and (package := self._package(slug, sale.offer_code)):
                        lacks = package.offer.lacks
                        packages.append({"id": esim.id, "package": package, "lacks": lacks})
                elif in_flight.may_explain(kind, sale.offer_code, sale.created_at):
                    continue
                new.append(self._order(replace(sale, kind=kind), esim))
            await tx.update_each(Esim, packages)
            added = await tx.add_missing(new)
            await tx.add_missing(
                [
                    _refund(order, sale)
                    for order in (*known.values(), *added)
                    if order.imported
                    and (sale := listed[str(order.reference)]).state is SaleState.REFUNDED
                ]
            )
        return len(added)

    def _package(self, slug: str, code: str | None) -> Package | None:
        """Today's description of the package. What the subscriber paid for it is not known."""
        edition, wanted = self.catalog.edition, package_id(slug, code or "")
        package = edition.shelf.by_id.get(wanted) or edition.hidden.get(wanted)
        return replace(package, price=package.price * 0) if package else None

    def _order(self, sale: Sale, esim: Esim) -> Order:
        package = self._package(esim.provider, sale.offer_code)
        created_at = sale.created_at or esim.created_at
        return Order(
            id=ORDER.new(created_at),
            kind=sale.kind,
            status=OrderStatus.COMPLETED,
            subscriber_id=esim.subscriber_id,
            esim_id=esim.id,
            imported=True,
            provider=esim.provider,
            package=package,
            offer_id=package.id if package else None,
            package_name=package.offer.name if package else sale.name,
            reference=sale.reference,
            payment=Payment.EXTERNAL,
            price_minor=0,
            currency=self.catalog.pricing.currency,
            created_at=created_at,
            settled_at=created_at,
            **cost_columns(sale.cost, None),
        )


def _is_renewal(sale: Sale, esim: Esim) -> bool:
    """An instalment of a series that we sold. Metering books it, and charges for it."""
    offer = esim.package.offer if esim.package and not esim.imported else None
    return bool(offer and offer.recurrence and offer.code == sale.offer_code)


def _refund(order: Order, sale: Sale) -> Refund:
    return Refund(
        id=REFUND.new(),
        order_id=order.id,
        status=RefundStatus.COMPLETED,
        by_operator=True,
        reason="Refunded at the provider.",
        amount_minor=0,
        currency=order.currency,
        credit_minor=sale.refunded.minor if sale.refunded else None,
        credit_currency=sale.refunded.currency if sale.refunded else None,
        requested_at=clock.now(),
        settled_at=clock.now(),
    )
