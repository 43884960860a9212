"""This worker's copy of the catalogue. It is rebuilt whenever the stored version changes."""

import asyncio
import secrets
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import structlog
from sqlmodel import col, select

from app.catalog.package import PACKAGE, Package
from app.catalog.pricing import Pricing
from app.catalog.shelf import Shelf
from app.catalog.tables import CatalogOffer, HiddenPackage, MarkupRule
from app.core.countries import fold
from app.core.errors import ErrorCode, NotFound, Refusal
from app.core.faults import DatabaseDown
from app.infra.database import Database, Transaction
from app.infra.paging import every_row
from app.infra.state import read_state, write_state
from app.providers.registry import Providers
from app.providers.values import Offer

log = structlog.get_logger()

_VERSION = "catalog.version"
_WATCH_SECONDS = 1.0


def package_id(provider: str, code: str) -> str:
    """Stable across syncs, and says nothing of the supplier."""
    return PACKAGE.derive(provider, code)


async def mark_changed(tx: Transaction) -> None:
    await write_state(tx, _VERSION, secrets.token_hex(8))


@dataclass(frozen=True, slots=True)
class Edition:
    version: str | None
    pricing: Pricing
    shelf: Shelf
    hidden: Mapping[str, Package]
    unpriced: Mapping[tuple[str, str], int]  # how many offers, by provider and cause


class Catalog:
    def __init__(
        self,
        db: Database,
        providers: Providers,
        pricing: Pricing,
        regions: Mapping[str, Sequence[str]],
    ) -> None:
        self._db = db
        self._providers = providers
        self._regions = {fold(name): tuple(sorted(codes)) for name, codes in regions.items()}
        self._reloading = asyncio.Lock()
        self.edition = Edition(None, pricing, Shelf([]), {}, {})

    @property
    def shelf(self) -> Shelf:
        return self.edition.shelf

    @property
    def pricing(self) -> Pricing:
        return self.edition.pricing

    async def on_sale(self, package_id: str) -> Package:
        """The package, or the reason that it cannot be bought."""
        PACKAGE.parse(package_id, "packageId")
        if package_id not in self.shelf.by_id:
            await self.refresh()  # another worker may have offered it a moment ago
        if package := self.shelf.by_id.get(package_id):
            return package
        if await self._db.count(select(CatalogOffer).filter_by(id=package_id)):
            message = "This package is no longer on sale."
            raise Refusal(ErrorCode.PACKAGE_UNAVAILABLE, message, "packageId")
        raise NotFound("package", "packageId")

    def with_coverage(self, offer: Offer) -> Offer:
        """A region has countries only if the operator has listed them."""
        countries = not offer.countries and self._regions.get(fold(offer.region or ""))
        return replace(offer, countries=countries) if countries else offer

    async def refresh(self) -> None:
        async with self._reloading:
            version = await read_state(self._db, _VERSION)
            if version == self.edition.version:
                return
            offers = await self._listed_offers()
            rules = await self._db.all(select(MarkupRule))
            hidden = set(await self._db.scalars(select(HiddenPackage.package_id)))
            percents = {(rule.scope, rule.target): rule.percent for rule in rules}
            pricing = replace(self.pricing, rules=percents)
            self.edition = await asyncio.to_thread(self._build, version, pricing, offers, hidden)

    async def watch(self) -> None:
        while True:
            await asyncio.sleep(_WATCH_SECONDS)
            try:
                await self.refresh()
            except DatabaseDown:
                continue  # the copy in memory goes on being served
            except Exception:
                log.exception("catalog.reload_failed")

    async def _listed_offers(self) -> list[tuple[str, str, Offer]]:
        """Id, provider and offer. An unchanged offer is shared with the edition in use, or a reload
        would need the memory of two catalogues."""
        connected = col(CatalogOffer.provider).in_(self._providers.slugs)
        listed, offers = select(CatalogOffer).filter_by(listed=True).where(connected), []
        async for row in every_row(self._db, listed):
            offer, known = self.with_coverage(row.offer), self.shelf.by_id.get(row.id)
            offers.append(
                (row.id, row.provider, known.offer if known and known.offer == offer else offer)
            )
        return offers

    def _build(
        self,
        version: str | None,
        pricing: Pricing,
        offers: Sequence[tuple[str, str, Offer]],
        hidden: set[str],
    ) -> Edition:
        packages, unpriced = [], Counter[tuple[str, str]]()
        for offer_id, provider, offer in offers:
            if package := pricing.package(offer_id, provider, offer):
                packages.append(package)
            else:
                unpriced[provider, str(pricing.why_unpriced(offer))] += 1
        return Edition(
            version,
            pricing,
            Shelf(package for package in packages if package.id not in hidden),
            {package.id: package for package in packages if package.id in hidden},
            unpriced,
        )
