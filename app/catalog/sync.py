"""Pulls each provider's offers. Only a complete list replaces the stored one."""

import structlog
from sqlmodel import col, select

from app.catalog.catalog import Catalog, mark_changed, package_id
from app.catalog.tables import CatalogOffer, CatalogSync
from app.core import clock
from app.core.chunks import chunks
from app.infra.database import Database, Transaction
from app.infra.jobs import Jobs, Lease
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import ProviderError
from app.providers.registry import Providers

log = structlog.get_logger()

SYNC_CATALOG = "catalog.sync"
_LEAST_GAP_SECONDS = 900.0
_ROWS_AT_ONCE = 500
_RETRY_SECONDS = 30.0
_PATIENT = Terms(Lane.NORMAL, patience=120, repeats_after_429=5)


class CatalogSyncer:
    def __init__(self, db: Database, providers: Providers, catalog: Catalog, jobs: Jobs) -> None:
        self._db = db
        self._providers = providers
        self._catalog = catalog
        self._jobs = jobs

    async def sync(self, slug: str) -> int:
        """Returns how many offers the provider has. Raises ProviderError, keeping the old ones."""
        with calling(_PATIENT):
            offers = {offer.code: offer for offer in await self._providers[slug].offers()}
        rows = [
            CatalogOffer(id=package_id(slug, code), provider=slug, offer=offer)
            for code, offer in offers.items()
        ]
        async with self._db.transaction() as tx:
            await tx.put(CatalogSync(provider=slug, synced_at=clock.now()))
            withdraw = CatalogOffer.table().update().where(col(CatalogOffer.provider) == slug)
            await tx.execute(withdraw.values(listed=False))
            for some in chunks(rows, _ROWS_AT_ONCE):
                await tx.put(*some)
            await mark_changed(tx)
        await self._catalog.refresh()
        log.info("catalog.synced", provider=slug, offers=len(rows))
        return len(rows)

    async def has_tried_all(self) -> bool:
        """Whether every provider's catalogue has been fetched, or has failed, at least once."""
        tried = await self._db.scalars(select(CatalogSync.provider))
        return set(tried) >= set(self._providers.slugs)

    async def report_outdated(self, tx: Transaction, slug: str) -> None:
        await tx.update(CatalogSync, col(CatalogSync.provider) == slug, outdated=True)
        self._jobs.enqueue(tx, SYNC_CATALOG, slug)

    async def keep_fresh(self, lease: Lease) -> float | None:
        slug = lease.key
        if slug not in self._providers:
            return None
        last = await self._db.first(select(CatalogSync).filter_by(provider=slug))
        synced_at = last.synced_at if last else None
        period = min(lease.period, _LEAST_GAP_SECONDS) if last and last.outdated else lease.period
        if synced_at and (left := period - clock.seconds_since(synced_at)) > 0:
            return left
        try:
            await self.sync(slug)
        except ProviderError as error:
            log.warning("catalog.sync_failed", provider=slug, error=str(error))
            async with lease.transaction() as tx:
                await tx.add_new(CatalogSync(provider=slug))
            # A retry starts from the first page, so with a catalogue in hand it can wait.
            return min(_RETRY_SECONDS * (30 if synced_at else 1), lease.period)
        return None
