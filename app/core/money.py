"""Money as integer minor units with a currency."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Self

from babel.numbers import get_currency_precision

from app.core.errors import InvalidInput

# Far inside BIGINT, so that no realistic sum of amounts can overflow a column.
MAX_AMOUNT = Decimal(10**12)
_MAX_DECIMAL_PLACES = 400


class CurrencyMismatch(TypeError):
    """Two currencies met in one sum or comparison."""


# A process serves one database, whose amounts all share these.
_exponents: dict[str, int] = {}


def use_exponents(stored: Mapping[str, int]) -> None:
    """Go by the decimals that the stored amounts were written with, whatever Babel now says."""
    _exponents.update(stored)


def minor_digits(currency: str) -> int:
    digits = _exponents.get(currency)
    return get_currency_precision(currency) if digits is None else digits


def is_sane(amount: Decimal) -> bool:
    """Whether exact arithmetic on the amount is cheap: `1e-999999999` is finite, but is not."""
    exponent = amount.as_tuple().exponent
    return (
        isinstance(exponent, int)
        and abs(exponent) <= _MAX_DECIMAL_PLACES
        and amount.copy_abs() <= MAX_AMOUNT
    )


@dataclass(frozen=True, slots=True)
class Money:
    minor: int
    currency: str

    @classmethod
    def of(cls, amount: Decimal, currency: str) -> Self:
        """A provider's figure, to the nearest minor unit: their floats have long tails."""
        return cls(round(_in_minor_units(amount, currency)), currency)

    @classmethod
    def rounded_up(cls, amount: Decimal, currency: str, *factors: Decimal) -> Self:
        """The exact product of an amount and its factors, rounded up once."""
        exact = _in_minor_units(amount, currency) * math.prod(map(Fraction, factors))
        return cls(math.ceil(exact), currency)

    @classmethod
    def parse(cls, amount: Decimal, currency: str, field: str) -> Self:
        """A caller's amount, which must be positive and exact in the currency."""
        if not is_sane(amount) or amount <= 0:
            raise InvalidInput(field, f"must be above zero and at most {MAX_AMOUNT:,}")
        minor = _in_minor_units(amount, currency)
        if minor.denominator != 1:
            places = minor_digits(currency)
            raise InvalidInput(field, f"may have at most {places} decimal places in {currency}")
        return cls(minor.numerator, currency)

    @property
    def amount(self) -> Decimal:
        return Decimal(self.minor).scaleb(-minor_digits(self.currency))

    @property
    def as_limit(self) -> Decimal:
        """As a `maxPrice`, which must be above zero: what is free may cost one minor unit."""
        return Money(max(self.minor, 1), self.currency).amount

    def __add__(self, other: "Money") -> "Money":
        return Money(self.minor + self._minor_of(other), self.currency)

    def __sub__(self, other: "Money") -> "Money":
        return Money(self.minor - self._minor_of(other), self.currency)

    def __mul__(self, count: int) -> "Money":
        return Money(self.minor * count, self.currency)

    def __neg__(self) -> "Money":
        return Money(-self.minor, self.currency)

    def __lt__(self, other: "Money") -> bool:
        return self.minor < self._minor_of(other)

    def __le__(self, other: "Money") -> bool:
        return self.minor <= self._minor_of(other)

    def __str__(self) -> str:
        return f"{self.amount} {self.currency}"

    def _minor_of(self, other: "Money") -> int:
        if other.currency != self.currency:
            raise CurrencyMismatch(f"{self.currency} cannot be combined with {other.currency}")
        return other.minor


def _in_minor_units(amount: Decimal, currency: str) -> Fraction:
    if not is_sane(amount):
        raise ValueError("not a usable amount of money")
    return Fraction(amount) * int(10 ** minor_digits(currency))
