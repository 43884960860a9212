"""What turns a provider's offer into a package on sale: its price, its name, and any hiding."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from sqlmodel import col, select

from app.catalog.allowances import full_speed_bytes
from app.catalog.naming import neutral_name
from app.catalog.package import Package
from app.catalog.pricing import Pricing
from app.catalog.regions import coverage_of
from app.catalog.tables import (
    ChargedCost,
    HiddenPackage,
    HidingRule,
    MarkupRule,
    PackageName,
    ShopSettings,
)
from app.core.money import Money
from app.infra.database import Queries
from app.providers.values import Allowance, Offer


@dataclass(frozen=True, slots=True)
class ShopRules:
    pricing: Pricing
    hidden_ids: frozenset[str] = frozenset()
    hiding_rules: Sequence[HidingRule] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    # What providers really charge, by package and listed cost.
    charged: Mapping[tuple[str, Money | None], Money] = field(default_factory=dict)

    @classmethod
    async def read(cls, db: Queries, pricing: Pricing) -> Self:
        """As they are stored now. `pricing` gives what comes from the environment."""
        markups = {(r.scope, r.target): r.percent for r in await db.all(select(MarkupRule))}
        settings = await db.first(select(ShopSettings)) or ShopSettings()
        charged = await db.all(select(ChargedCost).filter_by(applies=True))
        return cls(
            replace(pricing, rules=markups, settings=settings),
            frozenset(await db.scalars(select(HiddenPackage.package_id))),
            await db.all(select(HidingRule).order_by(col(HidingRule.id))),
            {each.package_id: each.name for each in await db.all(select(PackageName))},
            {(each.package_id, each.listed): each.charged for each in charged},
        )

    def package(self, package_id: str, provider: str, offer: Offer) -> Package | None:
        """None if it cannot be priced. It may still be hidden."""
        offer, listed_name = self.at_charged_cost(package_id, offer), offer.name
        name = self.names.get(package_id)
        if name is None and self.pricing.settings.neutral_names:
            name = neutral_name(offer)
        if name is None or name == listed_name:
            return self.pricing.package(package_id, provider, offer)
        package = self.pricing.package(package_id, provider, replace(offer, name=name))
        return package and replace(package, listed_name=listed_name)

    def at_charged_cost(self, package_id: str, offer: Offer) -> Offer:
        charged = self.charged.get((package_id, offer.cost)) if self.charged else None
        return replace(offer, cost=charged, exact_cost=None) if charged else offer

    def hides(self, package: Package, *, top_up: bool = False) -> bool:
        return package.id in self.hidden_ids or bool(self.hiding_rule(package, top_up=top_up))

    def hiding_rule(self, package: Package, *, top_up: bool = False) -> HidingRule | None:
        for rule in self.hiding_rules:
            if not (top_up and rule.keep_top_ups) and _meets(package, rule):
                return rule
        return None


def _meets(package: Package, rule: HidingRule) -> bool:
    offer, below, above = package.offer, rule.below_data_bytes, rule.above_data_bytes
    has_size = offer.allowance is not Allowance.PAY_AS_YOU_GO
    return (
        rule.provider in (None, package.provider)
        and (rule.country is None or rule.country in offer.countries)
        and (rule.coverage is None or rule.coverage is coverage_of(offer))
        and (below is None or (has_size and full_speed_bytes(offer) < below))
        and (above is None or (has_size and full_speed_bytes(offer) > above))
    )
