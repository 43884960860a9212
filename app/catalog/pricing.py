"""Price = cost x exchange rate x markup, rounded up; then raised to any floor, and to an ending."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from app.catalog.package import Package
from app.catalog.tables import MarkupScope, ShopSettings
from app.core.errors import InvalidInput
from app.core.money import Money
from app.providers.values import Offer

_PAR = Decimal(1)  # one object for all the packages that keep it as their rate


@dataclass(frozen=True, slots=True)
class Pricing:
    currency: str
    rates: Mapping[str, Decimal]  # what one unit of a currency is worth in the store's
    markup_percent: Decimal
    rules: Mapping[tuple[MarkupScope, str], Decimal] = field(default_factory=dict)
    settings: ShopSettings = field(default_factory=ShopSettings)

    def rate(self, currency: str | None) -> Decimal | None:
        return _PAR if currency == self.currency else self.rates.get(currency or "")

    def package(self, package_id: str, provider: str, offer: Offer) -> Package | None:
        """None if the offer has no price, or names a currency with no rate."""
        base = offer.retail_price or offer.cost
        if (
            base is None
            or (rate := self.rate(base.currency)) is None
            or self.unrated_currency(offer)
        ):
            return None
        # A retail price is the operator's own already, so only a rule of theirs raises it.
        default = Decimal(0) if offer.retail_price else self.markup_percent
        country = offer.countries[0] if len(offer.countries) == 1 else None
        percent = self.markup(provider, country, package_id, default)
        least = self._in_store_currency(offer.least_price) if offer.least_price else None
        exact = base.amount if offer.retail_price else offer.exact_cost or base.amount
        marked_up = self.price(exact, rate, percent)
        price = max(filter(None, (marked_up, least, *self._cost_floors(offer, percent))))
        return Package(
            id=package_id,
            provider=provider,
            offer=offer,
            price=with_ending(price, self.settings.price_endings),
            rate=rate,
            markup_percent=percent,
            least_price=least,
        )

    def usage_prices(self, package: Package) -> dict[str, Money]:
        """What a GB of pay-as-you-go usage is charged, by country."""
        rate = self.rate(package.offer.usage_currency)
        return {
            country: self.price(
                cost, rate, self.markup(package.provider, country, None, self.markup_percent)
            )
            for country, cost in sorted(package.offer.cost_per_gb.items())
            if rate is not None
        }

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

    def unrated_currency(self, offer: Offer) -> str | None:
        amounts = (offer.retail_price or offer.cost, offer.least_price)
        currencies = [*(each.currency for each in amounts if each), offer.usage_currency]
        return next((each for each in currencies if each and self.rate(each) is None), None)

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

    def _in_store_currency(self, amount: Money, markup_percent: Decimal = Decimal(0)) -> Money:
        rate = self.rate(amount.currency)
        assert rate is not None
        return self.price(amount.amount, rate, markup_percent)

    def _cost_floors(self, offer: Offer, markup_percent: Decimal) -> list[Money]:
        """There is no margin to keep where the cost is not known."""
        cost, floors = offer.cost, []
        if cost is None or self.rate(cost.currency) is None:
            return []
        # A retail price does not follow a cost that has risen, and the books round a fine cost up.
        if markup_percent >= 0 and (offer.retail_price or offer.exact_cost):
            floors.append(self._in_store_currency(cost))
        if (percent := self.settings.least_margin_percent) is not None:
            floors.append(self._in_store_currency(cost, percent))
        if (margin := self.settings.least_margin) is not None:
            floors.append(self._in_store_currency(cost) + Money.of(margin, self.currency))
        return floors


def with_ending(price: Money, endings: Sequence[Decimal]) -> Money:
    """The least price, at or above this one, that has one of the endings. Free stays free.

    An ending repeats with the next power of ten: 0.99 in every 1, and 80 in every 100."""
    if not endings or not price.minor:
        return price
    rises = []
    for ending in endings:
        last_digits = Money.of(ending, price.currency).minor
        period = Money.of(Decimal(1), price.currency).minor
        while period < last_digits:
            period *= 10
        rises.append((last_digits - price.minor) % period)
    return Money(price.minor + min(rises), price.currency)
