"""Price = cost x exchange rate x markup, rounded up once."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from app.catalog.package import Package
from app.catalog.tables import MarkupScope
from app.core.errors import InvalidInput
from app.core.money import Money
from app.providers.values import Offer


@dataclass(frozen=True, slots=True)
class Pricing:
    currency: str
    rates: Mapping[str, Decimal]  # what one unit of a currency is worth in the store's
    markup_percent: Decimal
    rules: Mapping[tuple[MarkupScope, str], Decimal] = field(default_factory=dict)

    def rate(self, currency: str | None) -> Decimal | None:
        return Decimal(1) if currency == self.currency else self.rates.get(currency or "")

    def package(self, package_id: str, provider: str, offer: Offer) -> Package | None:
        """None if the offer has no price, or it or its usage is in a currency with no rate."""
        base = offer.retail_price or offer.cost
        if base is None or (rate := self.rate(base.currency)) is None or self.why_unpriced(offer):
            return None
        # A retail price is the operator's own already, so only a rule of theirs raises it.
        default = Decimal(0) if offer.retail_price else self.markup_percent
        country = offer.countries[0] if len(offer.countries) == 1 else None
        percent = self.markup(provider, country, package_id, default)
        return Package(
            id=package_id,
            provider=provider,
            offer=offer,
            price=self.price(base.amount, rate, percent),
            rate=rate,
            markup_percent=percent,
        )

    def markup(
        self, provider: str, country: str | None, package_id: str | None, default: Decimal
    ) -> Decimal:
        """The most specific rule wins."""
        for scope, target in (
            (MarkupScope.PACKAGE, package_id),
            (MarkupScope.COUNTRY, country),
            (MarkupScope.PROVIDER, provider),
        ):
            if target and (scope, target) in self.rules:
                return self.rules[scope, target]
        return default

    def price(self, cost: Decimal, rate: Decimal, markup_percent: Decimal) -> Money:
        return Money.rounded_up(cost, self.currency, rate, 1 + markup_percent / 100)

    def why_unpriced(self, offer: Offer) -> str | None:
        base = offer.retail_price or offer.cost
        if base is None:
            return "no price"
        unrated = [c for c in (base.currency, offer.usage_currency) if c and self.rate(c) is None]
        return f"no exchange rate for {unrated[0]}" if unrated else None

    def convert(self, money: Money, currency: str) -> Money:
        """For display only: nothing is ever charged in another currency."""
        target = currency.strip().upper()
        source_rate, target_rate = self.rate(money.currency), self.rate(target)
        if target == money.currency:
            return money
        if source_rate is None or target_rate is None:
            known = ", ".join(sorted({self.currency, *self.rates}))
            raise InvalidInput("currency", f"needs an exchange rate; there is one for {known}")
        return Money.of(money.amount * source_rate / target_rate, target)
