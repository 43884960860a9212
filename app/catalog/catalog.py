"""This worker's copy of the catalogue. It is rebuilt whenever the stored version changes."""

import asyncio
import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial

import structlog
from sqlmodel import select

from app.catalog.loading import ListedOffers, load_offers
from app.catalog.naming import without_supplier
from app.catalog.package import PACKAGE, Package
from app.catalog.package import package_id as package_id
from app.catalog.pricing import Pricing
from app.catalog.problems import Problem, cause_of_problem, sync_warning
from app.catalog.regions import countries_named
from app.catalog.rules import ShopRules
from app.catalog.shelf import Shelf
from app.catalog.tables import CatalogOffer, CatalogSync
from app.core.countries import fold
from app.core.errors import ErrorCode, NotFound, Refusal
from app.core.faults import DatabaseDown
from app.core.money import Money
from app.infra.database import Database, Transaction
from app.infra.hub import Hub
from app.infra.state import read_state, write_state
from app.providers.protocol import Refunds
from app.providers.registry import Providers
from app.providers.values import Capability, Offer

log = structlog.get_logger()

_VERSION = "catalog.version"
_WATCH_SECONDS = 1.0
_NO_REFUND = "A top-up cannot be refunded."


@dataclass(frozen=True, slots=True)
class Edition:
    version: str | None
    rules: ShopRules
    shelf: Shelf
    hidden: Mapping[str, Package] = field(default_factory=dict)
    problems: Sequence[Problem] = ()  # in order of package id
    syncs: Mapping[str, CatalogSync] = field(default_factory=dict)  # by provider
    listed: Mapping[str, ListedOffers] = field(default_factory=dict)  # by provider

    @property
    def pricing(self) -> Pricing:
        return self.rules.pricing

    def offers(self, provider: str) -> Mapping[str, Offer]:
        """As the provider lists them, on sale or not, by package id."""
        return self.listed[provider].offers if provider in self.listed else {}

    def synced_at(self, provider: str) -> datetime | None:
        sync = self.syncs.get(provider)
        return sync.synced_at if sync else None

    def sync_warning(self, provider: str) -> str | None:
        return sync_warning(self.syncs.get(provider), len(self.offers(provider)))


class Catalog:
    def __init__(
        self,
        db: Database,
        hub: Hub,
        providers: Providers,
        pricing: Pricing,
        regions: Mapping[str, Sequence[str]],
    ) -> None:
        self._db = db
        self._hub = hub
        self._providers = providers
        self._regions = {fold(name): tuple(sorted(codes)) for name, codes in regions.items()}
        self._reloading = asyncio.Lock()
        self.edition = Edition(None, ShopRules(pricing), Shelf([], providers))

    @property
    def shelf(self) -> Shelf:
        return self.edition.shelf

    @property
    def pricing(self) -> Pricing:
        return self.edition.pricing

    async def on_sale(self, package_id: str) -> Package:
        """The package at its price of this moment, or the reason that it cannot be bought.

        A copy that is out of date is passed over, so a purchase never waits for a reload."""
        PACKAGE.parse(package_id, "packageId")
        is_current = await read_state(self._db, _VERSION) == self.edition.version
        if is_current and (package := self.shelf.by_id.get(package_id)):
            return package
        row = await self._db.first(select(CatalogOffer).filter_by(id=package_id))
        if row is None:
            raise NotFound("package", "packageId")
        if not is_current and row.listed and row.provider in self._providers:
            rules = await ShopRules.read(self._db, self.pricing)
            package = rules.package(row.id, row.provider, self._as_shown(row.provider, row.offer))
            if package and not rules.hides(package):
                return package
        message = "This package is no longer on sale."
        raise Refusal(ErrorCode.PACKAGE_UNAVAILABLE, message, "packageId")

    def top_up(self, provider: str, offer: Offer, bought: Package | None) -> Package | None:
        """A top-up for an eSIM that was bought as that package; None if it is not for sale.

        It has the id under which the catalogue would sell the same offer, and that id's rules."""
        if bought and not offer.countries and not offer.region:
            offer = replace(offer, countries=bought.offer.countries, region=bought.offer.region)
        refunds = self._providers.find(provider, Refunds)
        if refunds and not refunds.refund_policy.top_ups:
            offer = replace(offer, lacks={**offer.lacks, Capability.REFUND: _NO_REFUND})
        rules, twin = self.edition.rules, package_id(provider, offer.code)
        package = rules.package(twin, provider, self._as_shown(provider, offer))
        return None if package is None or rules.hides(package, top_up=True) else package

    def has_synced_since(self, provider: str, moment: datetime | None) -> bool:
        """Whether prices that were read from the provider at that moment are outdated."""
        synced_at = self.edition.synced_at(provider)
        return moment is None or (synced_at is not None and moment < synced_at)

    def cost_has_risen(self, package: Package) -> bool:
        """Whether an order's package is now known to cost more than when it was priced."""
        twin, then = package_id(package.provider, package.offer.code), package.offer
        listed = self.edition.offers(package.provider).get(package.id, then)
        return costs_more(self.edition.rules.at_charged_cost(twin, listed).cost, then.cost)

    def with_coverage(self, offer: Offer) -> Offer:
        """A region has countries only if the operator has listed them, or its name does."""
        if offer.countries:
            return offer
        label = offer.region or offer.name
        countries = self._regions.get(fold(label)) or countries_named(label)
        return replace(offer, countries=countries) if countries else offer

    async def mark_changed(self, tx: Transaction) -> None:
        await write_state(tx, _VERSION, secrets.token_hex(8))
        tx.after_commit.append(lambda: self._hub.publish(_VERSION))

    async def refresh(self) -> None:
        if await read_state(self._db, _VERSION) == self.edition.version:
            return
        async with self._reloading:
            version, before = await read_state(self._db, _VERSION), self.edition
            if version == before.version:
                return
            syncs = {each.provider: each for each in await self._db.all(select(CatalogSync))}
            listed = {}
            for slug in self._providers.slugs:
                unchanged = slug in syncs and syncs[slug].synced_at == before.synced_at(slug)
                known, shown = (
                    before.listed.get(slug, ListedOffers()),
                    partial(self._as_shown, slug),
                )
                listed[slug] = (
                    known if unchanged else await load_offers(self._db, slug, known, shown)
                )
            rules = await ShopRules.read(self._db, self.pricing)
            self.edition = await asyncio.to_thread(self._build, version, rules, syncs, listed)

    async def watch(self) -> None:
        with self._hub.listen(_VERSION) as changes:
            while True:
                # Gateways that share only a database get no notices from each other.
                with suppress(TimeoutError):
                    async with asyncio.timeout(_WATCH_SECONDS):
                        await changes.next()
                try:
                    await self.refresh()
                except DatabaseDown:
                    continue  # the copy in memory goes on being served
                except Exception:
                    log.exception("catalog.reload_failed")

    def _as_shown(self, provider: str, offer: Offer) -> Offer:
        trading_name = self._providers[provider].name if provider in self._providers else provider
        return without_supplier(self.with_coverage(offer), provider, trading_name)

    def _build(
        self,
        version: str | None,
        rules: ShopRules,
        syncs: Mapping[str, CatalogSync],
        listed: Mapping[str, ListedOffers],
    ) -> Edition:
        on_sale, hidden, problems = [], {}, []
        for provider, each in listed.items():
            for offer_id, offer in each.offers.items():
                package = rules.package(offer_id, provider, offer)
                if package and package == (same := self.shelf.by_id.get(offer_id)):
                    package = same  # or a reload would need the memory of two catalogues
                if cause := cause_of_problem(
                    rules, rules.at_charged_cost(offer_id, offer), package
                ):
                    problems.append(Problem(offer_id, provider, offer.name, cause))
                if package and rules.hides(package):
                    hidden[offer_id] = package
                elif package:
                    on_sale.append(package)
        problems.sort(key=lambda problem: problem.package_id)
        shelf = Shelf(on_sale, self._providers)
        return Edition(version, rules, shelf, hidden, problems, syncs, listed)


def costs_more(cost: Money | None, than: Money | None) -> bool:
    """A cost in another currency cannot be shown to be no higher."""
    return cost is not None and than is not None and (cost.currency != than.currency or than < cost)
