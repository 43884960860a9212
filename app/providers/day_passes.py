"""Day passes, whose buyer picks the days, are sold as one offer for each of a few lengths."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

from app.core.money import Money
from app.providers.values import Offer

USUAL_LENGTHS = (1, 3, 5, 7, 10, 15, 30)


def day_passes(
    one_day: Offer,
    lengths: Sequence[int] = USUAL_LENGTHS,
    pay_ratio: Callable[[int], Decimal] = lambda days: Decimal(1),
) -> list[Offer]:
    """`pay_ratio` is the share of the full price that so many days cost, after any discount.

    To order one, send its `day_pass_of` as the package and its `validity_days` as the days.
    """
    return [_for_days(one_day, days, pay_ratio(days)) for days in lengths]


def _for_days(one_day: Offer, days: int, ratio: Decimal) -> Offer:
    cost, exact = one_day.cost, None
    if cost is not None:
        exact = (one_day.exact_cost or cost.amount) * days * ratio
        cost = Money.rounded_up(exact, cost.currency)
    return replace(
        one_day,
        code=f"{one_day.code}@{days}d",
        name=f"{one_day.name}, {days} day{'' if days == 1 else 's'}",
        day_pass_of=one_day.code,
        validity_days=days,
        data_bytes=one_day.data_bytes and one_day.data_bytes * days,
        cost=cost,
        exact_cost=None if cost is None or exact == cost.amount else exact,
        least_price=one_day.least_price and one_day.least_price * days,
    )
