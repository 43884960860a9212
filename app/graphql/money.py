from copy import copy
from decimal import Decimal
from functools import lru_cache
from typing import Annotated

from babel import Locale
from babel.numbers import format_currency

from app.core import money
from app.core.locales import parse_locale
from app.graphql.context import Info
from app.graphql.declare import arg, field, shareable

LocaleTag = Annotated[
    str | None,
    arg(
        "A locale as the phone or browser gives it, such as `pt-BR` or `en_US@calendar=japanese`, "
        "or an Accept-Language header. English if it is left out or its language is not known."
    ),
]


@lru_cache(maxsize=4096)
def _written(amount: str, currency: str, locale: Locale) -> str:
    """With the amount's own decimals, which may not be those that Babel has for the currency."""
    pattern, digits = copy(locale.currency_formats["standard"]), len(amount.partition(".")[2])
    pattern.frac_prec = (digits, digits)
    return format_currency(Decimal(amount), currency, pattern, locale, currency_digits=False)


def formatted(root: money.Money, locale: LocaleTag = None) -> str:
    return _written(f"{root.amount:f}", root.currency, parse_locale(locale))


def converted(
    root: money.Money, info: Info, currency: Annotated[str, arg("An ISO 4217 code.")]
) -> money.Money:
    return info.context.services.catalog.pricing.convert(root, currency)


@shareable
class Money:
    """An exact amount in one currency."""

    amount: Decimal = field("In major units, with the currency's own number of decimals.")
    currency: str = field("The ISO 4217 code.")
    formatted: str = field("Ready to show, such as `$12.50` or `12,50 $`.", formatted, cost=5)
    converted: "Money | None" = field(
        "About the same in another currency, by the operator's rates. For display only.", converted
    )
