"""The operator's changes to the shop: markups, hiding, names and the shop's settings."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from decimal import Decimal
from typing import Any

from sqlmodel import col, select

from app.catalog.catalog import Catalog
from app.catalog.package import PACKAGE
from app.catalog.regions import Coverage
from app.catalog.tables import (
    HIDING_RULE,
    CatalogOffer,
    HiddenPackage,
    HidingRule,
    MarkupRule,
    MarkupScope,
    PackageName,
    ShopSettings,
)
from app.core.countries import find_country, parse_country
from app.core.errors import InvalidInput, NotFound
from app.core.money import Money, is_sane
from app.core.text import optional_text
from app.infra.database import Database, Transaction
from app.providers.registry import Providers

MAX_MARKUP_PERCENT = 10_000
MAX_HIDING_RULES = 200
MAX_ENDINGS = 10
MAX_FEATURED = 24
_MAX_ENDING = 100_000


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
        _check_percent(percent, "percent")
        async with self._change() as tx:
            if percent is None:
                named = (col(MarkupRule.scope) == scope) & (col(MarkupRule.target) == target)
                await tx.delete(MarkupRule, named)
            else:
                await tx.put(MarkupRule(scope=scope, target=target, percent=percent))

    async def set_hidden(self, package_id: str, hidden: bool) -> None:
        await self._require_package(package_id, "packageId")
        async with self._change() as tx:
            if hidden:
                await tx.add_new(HiddenPackage(package_id=package_id))
            else:
                await tx.delete(HiddenPackage, col(HiddenPackage.package_id) == package_id)

    async def set_name(self, package_id: str, name: str | None) -> None:
        """No name gives the package its usual one back."""
        await self._require_package(package_id, "packageId")
        name = optional_text(name, "name", 100)
        async with self._change() as tx:
            if name:
                await tx.put(PackageName(package_id=package_id, name=" ".join(name.split())))
            else:
                await tx.delete(PackageName, col(PackageName.package_id) == package_id)

    async def add_hiding_rule(
        self,
        *,
        provider: str | None,
        country: str | None,
        coverage: Coverage | None,
        below_data_bytes: int | None,
        above_data_bytes: int | None,
        keep_top_ups: bool,
    ) -> HidingRule:
        """The same conditions make the same rule, so a retry adds nothing."""
        conditions: dict[str, Any] = {
            "provider": None if provider is None else self._providers.parse_slug(provider),
            "country": None if country is None else parse_country(country, "country"),
            "coverage": coverage,
            "below_data_bytes": below_data_bytes,
            "above_data_bytes": above_data_bytes,
        }
        if all(value is None for value in conditions.values()):
            raise InvalidInput("input", "must have a condition, or it would hide every package")
        if below_data_bytes is not None and below_data_bytes <= (above_data_bytes or 0):
            problem = "must be above zero and above aboveDataBytes; use two rules to hide both ends"
            raise InvalidInput("belowDataBytes", problem)
        rule_id = HIDING_RULE.derive(*map(str, conditions.values()))
        rule = HidingRule(id=rule_id, keep_top_ups=keep_top_ups, **conditions)
        async with self._change() as tx:
            await tx.put(rule)
            if await tx.count(select(HidingRule)) > MAX_HIDING_RULES:
                raise InvalidInput("input", f"would make more than {MAX_HIDING_RULES} hiding rules")
        return rule

    async def remove_hiding_rule(self, rule_id: str) -> None:
        named = col(HidingRule.id) == HIDING_RULE.parse(rule_id, "ruleId")
        async with self._change() as tx:
            if not await tx.delete(HidingRule, named):
                raise NotFound("hiding rule", "ruleId")

    async def update_settings(self, **given: Any) -> None:
        """Change the named fields of ShopSettings, where None switches one off."""
        if "price_endings" in given:
            given["price_endings"] = self._endings(given["price_endings"] or ())
        if "featured_places" in given:
            given["featured_places"] = self._places(given["featured_places"] or ())
        if "neutral_names" in given:
            given["neutral_names"] = bool(given["neutral_names"])
        if (margin := given.get("least_margin")) is not None:
            given["least_margin"] = self._amount(margin, "leastMargin")
        if (percent := given.get("least_margin_percent")) is not None:
            _check_percent(percent, "leastMarginPercent")
            if percent < 0:
                raise InvalidInput("leastMarginPercent", "must not be negative")
        if given:
            async with self._change() as tx:
                await tx.add_new(ShopSettings())
                await tx.update(ShopSettings, **given)

    @asynccontextmanager
    async def _change(self) -> AsyncIterator[Transaction]:
        """This worker shows the change on return, and the others a moment later."""
        async with self._db.transaction() as tx:
            yield tx
            await self._catalog.mark_changed(tx)
        await self._catalog.refresh()

    def _amount(self, amount: Decimal, field: str) -> Decimal:
        currency = self._catalog.pricing.currency
        is_zero = is_sane(amount) and amount == 0
        return (Money(0, currency) if is_zero else Money.parse(amount, currency, field)).amount

    def _endings(self, endings: Sequence[Decimal]) -> tuple[Decimal, ...]:
        if len(endings) > MAX_ENDINGS:
            raise InvalidInput("priceEndings", f"may hold at most {MAX_ENDINGS} endings")
        amounts = sorted({self._amount(ending, "priceEndings") for ending in endings})
        # In a currency with cents, 99 is a slip for 0.99 that would raise every price to 99.00.
        has_cents = Money(1, self._catalog.pricing.currency).amount < 1
        if has_cents and any(each > 10 and each % 10 for each in amounts):
            raise InvalidInput("priceEndings", 'above 10 must be round; for .99 write "0.99"')
        if amounts and amounts[-1] > _MAX_ENDING:
            raise InvalidInput("priceEndings", f"must be at most {_MAX_ENDING}")
        return tuple(amounts)

    def _places(self, texts: Sequence[str]) -> tuple[str, ...]:
        if len(texts) > MAX_FEATURED:
            raise InvalidInput("featuredPlaces", f"may hold at most {MAX_FEATURED} places")
        places = self._catalog.shelf.places
        codes = [find_country(text) or places.find_region(text) for text in texts]
        if None in codes:
            raise InvalidInput("featuredPlaces", "must hold countries, or the codes of regions")
        return tuple(dict.fromkeys(filter(None, codes)))

    async def _require_package(self, package_id: str, field: str) -> None:
        known = select(CatalogOffer).filter_by(id=PACKAGE.parse(package_id, field))
        if not await self._db.count(known):
            raise NotFound("package", field)


def _check_percent(percent: Decimal | None, field: str) -> None:
    if percent is not None and not (
        is_sane(percent) and -100 < percent <= MAX_MARKUP_PERCENT and percent == round(percent, 4)
    ):
        problem = f"must be above -100 and at most {MAX_MARKUP_PERCENT}, to 4 decimal places"
        raise InvalidInput(field, problem)
