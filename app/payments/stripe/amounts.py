"""Stripe counts in units of its own, which for a dozen currencies are not the usual minor units."""

import math
from decimal import Decimal
from fractions import Fraction

from app.core.errors import ErrorCode, Refusal
from app.core.money import Money

_DECIMALS = {
    **dict.fromkeys(("BIF", "CLP", "DJF", "GNF", "JPY", "KMF", "KRW", "MGA"), 0),
    **dict.fromkeys(("PYG", "RWF", "VND", "VUV", "XAF", "XOF", "XPF"), 0),
    **dict.fromkeys(("BHD", "JOD", "KWD", "OMR", "TND"), 3),
}
# An amount must be a multiple of this many units.
_STEPS = {"ISK": 100, "UGX": 100} | {code: 10 for code, n in _DECIMALS.items() if n == 3}
_UNSUPPORTED = ("IQD", "IRR", "KPW", "LYD", "SYP")
_MAX_UNITS = 99_999_999
# Stripe judges this in the account's settlement currency, so it may still refuse others.
_MINIMUMS = {
    **dict.fromkeys(("USD", "EUR", "AUD", "CAD", "CHF", "NZD", "SGD", "BRL", "INR"), "0.50"),
    **dict.fromkeys(("AED", "MYR", "PLN", "RON"), "2"),
    **dict.fromkeys(("NOK", "SEK"), "3"),
    **dict.fromkeys(("MXN", "THB"), "10"),
    **dict.fromkeys(("JPY", "KRW"), "50"),
    "GBP": "0.30",
    "DKK": "2.50",
    "HKD": "4",
    "CZK": "15",
    "HUF": "175",
}


def to_units(money: Money) -> int:
    """Rounded up to what Stripe can move. `check_amount` makes sure that a charge needs none."""
    step = _STEPS.get(money.currency, 1)
    return math.ceil(_exact_units(money) / step) * step


def from_units(units: int, currency: str) -> Money:
    code = currency.upper()
    return Money.of(Decimal(units).scaleb(-_DECIMALS.get(code, 2)), code)


def check_amount(money: Money, field: str) -> None:
    currency = money.currency
    least = Money.of(Decimal(_MINIMUMS.get(currency, 0)), currency)
    if currency in _UNSUPPORTED:
        problem = f"Cards cannot be charged in {currency}."
    elif money < least or money.minor <= 0:
        problem = f"{money} is too little for a card payment."
        problem += f" The least is {least}." if least.minor else ""
    elif to_units(money) != _exact_units(money):
        step = from_units(_STEPS.get(currency, 1), currency)
        problem = f"A card is charged in steps of {step}, and so cannot pay exactly {money}."
    elif to_units(money) > _MAX_UNITS:
        problem = f"{money} is too much for one card payment."
    else:
        return
    raise Refusal(ErrorCode.AMOUNT_NOT_CHARGEABLE, problem, field)


def _exact_units(money: Money) -> Fraction:
    return Fraction(money.amount) * int(10 ** _DECIMALS.get(money.currency, 2))
