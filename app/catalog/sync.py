"""Keeps the stored offers true to each provider's list, and to what it really charges."""

from collections.abc import Iterable
from datetime import datetime

import structlog
from sqlmodel import col, select

from app.catalog.catalog import Catalog, costs_more
from app.catalog.package import Package, package_id
from app.catalog.tables import CatalogOffer, CatalogSync, ChargedCost
from app.core import clock
from app.core.chunks import chunks
from app.core.money import Money
from app.events.journal import Journal, money_data
from app.events.tables import EventType
from app.infra.database import Database, Transaction
from app.infra.jobs import Jobs, Lease
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import ProviderError
from app.providers.registry import Providers
from app.providers.values import Offer

log = structlog.get_logger()

SYNC_CATALOG = "catalog.sync"
_LEAST_GAP_SECONDS = 900.0
_CONFIRM_LOSS_SECONDS = 120.0
_CHARGED_COST_SECONDS = 7 * 86_400
_ROWS_AT_ONCE = 500
_RETRY_SECONDS = 30.0
_PATIENT = Terms(Lane.NORMAL, patience=120, repeats_after_429=5)


class SuddenLoss(ProviderError):
    """A list that has lost most of its packages. It is believed when it comes a second time."""


class CatalogSyncer:
    def __init__(
        self, db: Database, providers: Providers, catalog: Catalog, journal: Journal, jobs: Jobs
    ) -> None:
        self._db = db
        self._providers = providers
        self._catalog = catalog
        self._journal = journal
        self._jobs = jobs

    async def sync(self, slug: str) -> int:
        """Returns how many offers the provider has. Raises ProviderError, keeping the old ones."""
        started = clock.now()
        with calling(_PATIENT):
            offers = await self._providers[slug].offers()
        return await self.store(slug, offers, started)

    async def store(self, slug: str, listed: Iterable[Offer], asked_at: datetime) -> int:
        """Replace the provider's offers with a whole list of them."""
        offers = {package_id(slug, offer.code): offer for offer in listed}
        is_loss = await self._check_for_loss(slug, offers.values(), asked_at)
        async with self._db.transaction() as tx:
            # Even a confirmed loss may be an outage that ends soon.
            soon = is_loss or not offers
            await tx.put(CatalogSync(provider=slug, synced_at=clock.now(), outdated=soon))
            withdraw = CatalogOffer.table().update().where(col(CatalogOffer.provider) == slug)
            await tx.execute(withdraw.values(listed=False))
            rows = (CatalogOffer(id=key, provider=slug, offer=offers[key]) for key in offers)
            for some in chunks(rows, _ROWS_AT_ONCE):
                await tx.put(*some)
            await _believe_the_list(tx, slug, asked_at)
            await self._catalog.mark_changed(tx)
        await self._catalog.refresh()
        log.info("catalog.synced", provider=slug, offers=len(offers))
        return len(offers)

    async def has_tried_all(self) -> bool:
        """Whether every provider's catalogue has been fetched, or has failed, at least once."""
        tried = await self._db.scalars(select(CatalogSync.provider))
        return set(tried) >= set(self._providers.slugs)

    async def report_outdated(self, tx: Transaction, slug: str) -> None:
        await tx.update(CatalogSync, col(CatalogSync.provider) == slug, outdated=True)
        self._jobs.enqueue(tx, SYNC_CATALOG, slug)

    async def report_cost(self, tx: Transaction, package: Package, cost: Money | None) -> None:
        """Take note of what a delivery cost. A higher cost reprices the offer at once."""
        slug, expected = package.provider, package.offer.cost
        if cost is None or expected is None or cost == expected:
            return
        offer_id, corrected = (
            package_id(slug, package.offer.code),
            self._catalog.edition.rules.charged,
        )
        if not costs_more(cost, expected) and all(offer_id != each for each, _ in corrected):
            return
        await self.report_outdated(tx, slug)  # which also makes reports take turns
        noted = await tx.all(select(ChargedCost).filter_by(package_id=offer_id))
        # The order was priced from a listed cost, or from what an earlier one was charged for it.
        known = next((e for e in noted if e.applies and e.charged == expected), None)
        known = known or next((each for each in noted if each.listed == expected), None)
        believed = known.charged if known and known.applies else expected
        if costs_more(cost, believed):
            higher = ChargedCost(
                package_id=offer_id,
                listed=known.listed if known else expected,
                provider=slug,
                charged=cost,
                seen_at=clock.now(),
                repeated=known is not None and (known.repeated or not known.applies),
            )
            await tx.put(higher)
            await self._announce(tx, package, believed, cost)
        elif known and known.applies and known.charged == expected:  # it has come down again
            await tx.change(known, charged=cost, applies=costs_more(cost, known.listed))
        else:
            return
        await self._catalog.mark_changed(tx)

    async def keep_fresh(self, lease: Lease) -> float | None:
        slug = lease.key
        if slug not in self._providers:
            return None
        if (left := await self._seconds_until_due(slug, lease.period)) > 0:
            return left
        try:
            await self.sync(slug)
        except SuddenLoss:
            pass
        except ProviderError as error:
            log.warning("catalog.sync_failed", provider=slug, error=str(error))
            async with lease.transaction() as tx:
                if await tx.add_new(CatalogSync(provider=slug)):
                    await self._catalog.mark_changed(tx)
            # A retry starts from the first page, so with a catalogue in hand it can wait.
            in_hand = self._catalog.edition.offers(slug)
            return min(_RETRY_SECONDS * (30 if in_hand else 1), lease.period)
        return await self._seconds_until_due(slug, lease.period)

    async def _seconds_until_due(self, slug: str, period: float) -> float:
        last = await self._db.first(select(CatalogSync).filter_by(provider=slug))
        if last is None or last.synced_at is None:
            return 0
        since, gap = last.synced_at, _LEAST_GAP_SECONDS if last.outdated else period
        if last.loss_seen_at:
            since, gap = last.loss_seen_at, _CONFIRM_LOSS_SECONDS
        return max(min(gap, period) - clock.seconds_since(since), 0)

    async def _check_for_loss(self, slug: str, offers: Iterable[Offer], asked_at: datetime) -> bool:
        """Whether over half are gone. Raises SuddenLoss unless an earlier sync saw that too."""
        await self._catalog.refresh()
        edition = self._catalog.edition
        before = _count_usable(edition.offers(slug).values())
        left = _count_usable(map(self._catalog.with_coverage, offers))
        if 2 * left >= before:
            return False
        seen_at = edition.syncs[slug].loss_seen_at
        if seen_at and seen_at <= asked_at:
            log.warning("catalog.loss_confirmed", provider=slug, before=before, left=left)
            return True
        log.warning("catalog.sudden_loss", provider=slug, before=before, left=left)
        async with self._db.transaction() as tx:
            named = col(CatalogSync.provider) == slug
            await tx.update(CatalogSync, named, loss_seen_at=clock.now(), loss_left=left)
            await self._catalog.mark_changed(tx)
            self._jobs.enqueue(tx, SYNC_CATALOG, slug, delay=_CONFIRM_LOSS_SECONDS)
        await self._catalog.refresh()
        raise SuddenLoss(
            f"its list suddenly has {left} usable packages in place of {before}; "
            "the next sync will accept that if it is still so"
        )

    async def _announce(self, tx: Transaction, package: Package, old: Money, new: Money) -> None:
        log.warning(
            "catalog.cost_rose",
            provider=package.provider,
            package_id=package.id,
            expected=str(old),
            charged=str(new),
        )
        await self._journal.record(
            tx,
            EventType.PACKAGE_REPRICED,
            package.id,
            None,
            packageId=package.id,
            name=package.offer.name,
            provider=package.provider,
            expectedCost=money_data(old),
            cost=money_data(new),
        )


def _count_usable(offers: Iterable[Offer]) -> int:
    """A list whose prices or countries have gone is as lost as one whose entries have."""
    return sum(
        bool((each.cost or each.retail_price) and (each.countries or each.region))
        for each in offers
    )


async def _believe_the_list(tx: Transaction, slug: str, asked_at: datetime) -> None:
    """A list that was read after a higher charge overrules it, unless it was wrong before."""
    ours, seen_at = col(ChargedCost.provider) == slug, col(ChargedCost.seen_at)
    await tx.delete(ChargedCost, ours, seen_at < clock.in_seconds(-_CHARGED_COST_SECONDS))
    await tx.update(
        ChargedCost, ours, seen_at < asked_at, ~col(ChargedCost.repeated), applies=False
    )
