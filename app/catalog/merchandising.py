"""The operator's markup rules and hidden packages."""

from decimal import Decimal

from sqlmodel import col, select

from app.catalog.catalog import Catalog, mark_changed
from app.catalog.package import PACKAGE
from app.catalog.tables import CatalogOffer, HiddenPackage, MarkupRule, MarkupScope
from app.core.countries import parse_country
from app.core.errors import InvalidInput, NotFound
from app.core.money import is_sane
from app.infra.database import Database
from app.providers.registry import Providers

MAX_MARKUP_PERCENT = 10_000


class Merchandising:
    def __init__(self, db: Database, providers: Providers, catalog: Catalog) -> None:
        self._db = db
        self._providers = providers
        self._catalog = catalog

    async def rules(self) -> list[MarkupRule]:
        return await self._db.all(select(MarkupRule).order_by(MarkupRule.scope, MarkupRule.target))

    async def set_markup(self, scope: MarkupScope, target: str, percent: Decimal | None) -> None:
        """A percent of None removes the rule."""
        match scope:
            case _ if percent is None and (scope, target) in self._catalog.pricing.rules:
                pass  # a rule can outlive its provider's connection
            case MarkupScope.PROVIDER:
                target = self._providers.parse_slug(target, "target")
            case MarkupScope.COUNTRY:
                target = parse_country(target, "target")
            case MarkupScope.PACKAGE:
                await self._require_package(target, "target")
        if percent is not None and not (
            is_sane(percent)
            and -100 < percent <= MAX_MARKUP_PERCENT
            and percent == round(percent, 4)
        ):
            problem = f"must be above -100 and at most {MAX_MARKUP_PERCENT}, to 4 decimal places"
            raise InvalidInput("percent", problem)
        async with self._db.transaction() as tx:
            if percent is None:
                named = (col(MarkupRule.scope) == scope) & (col(MarkupRule.target) == target)
                await tx.delete(MarkupRule, named)
            else:
                await tx.put(MarkupRule(scope=scope, target=target, percent=percent))
            await mark_changed(tx)
        await self._catalog.refresh()

    async def set_hidden(self, package_id: str, hidden: bool) -> None:
        await self._require_package(package_id, "packageId")
        async with self._db.transaction() as tx:
            if hidden:
                await tx.add_new(HiddenPackage(package_id=package_id))
            else:
                await tx.delete(HiddenPackage, col(HiddenPackage.package_id) == package_id)
            await mark_changed(tx)
        await self._catalog.refresh()

    async def _require_package(self, package_id: str, field: str) -> None:
        known = select(CatalogOffer).filter_by(id=PACKAGE.parse(package_id, field))
        if not await self._db.count(known):
            raise NotFound("package", field)
