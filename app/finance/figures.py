"""Lines are summed exactly, and only the sums are rounded."""

from dataclasses import astuple, dataclass, fields
from fractions import Fraction
from typing import Any, Self

import sqlalchemy as sa

from app.core.money import Money
from app.metering.tables import PARTS_OF_A_MINOR_UNIT


@dataclass(frozen=True, slots=True)
class Sums:
    """Counts, and minor units of the store's currency. Stored as JSON for days that are over."""

    orders: int = 0
    revenue: int = 0
    refunded: int = 0
    cost: int = 0
    cost_remainder: int = 0  # in PARTS_OF_A_MINOR_UNIT
    credit: int = 0
    unknown_costs: int = 0
    unknown_credits: int = 0
    known_margin: int = 0
    revenue_of_unknown_cost: int = 0
    refunds_left_out: int = 0
    from_wallets: int = 0
    discounts: int = 0
    card_fees: int = 0
    disputes: int = 0
    uncollected: int = 0
    from_cards: int = 0

    @classmethod
    def of(cls, row: Any) -> Self:
        return cls(*(int(getattr(row, each.name)) for each in fields(cls)))

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(*map(sum, zip(astuple(self), astuple(other), strict=True)))


def summed(lines: sa.Subquery) -> list[Any]:
    """The columns that `Sums.of` reads."""
    line = lines.c
    # A sale of unknown cost is left out of the known margin, so its refund must be too.
    known = line.costed & line.credit.is_not(None)
    values = {
        "orders": line.orders,
        "revenue": line.revenue,
        "refunded": line.refunded,
        "cost": line.cost,
        "cost_remainder": line.cost_remainder,
        "credit": line.credit,
        "unknown_costs": sa.case((line.cost.is_(None), 1)),
        "unknown_credits": sa.case((line.credit.is_(None), 1)),
        "known_margin": sa.case((known, line.revenue - line.refunded - line.cost + line.credit)),
        "revenue_of_unknown_cost": sa.case((~known, line.revenue)),
        "refunds_left_out": sa.case((~known, line.refunded)),
        "from_wallets": sa.case((line.from_wallet, line.revenue - line.refunded)),
        "discounts": line.discount,
        "card_fees": line.card_fee,
        "disputes": line.disputed,
        "uncollected": line.uncollected,
        "from_cards": sa.case(
            (line.from_card, line.revenue - line.refunded - line.disputed - line.uncollected)
        ),
    }
    return [sa.func.coalesce(sa.func.sum(value), 0).label(name) for name, value in values.items()]


@dataclass(frozen=True, slots=True, kw_only=True)
class Figures:
    """A sum that is missing a part is None, never the sum of the rest."""

    key: str
    name: str | None
    provider: str | None  # of a package, since providers name theirs alike
    orders: int
    revenue: Money
    subscriber_refunds: Money
    cost: Money | None
    provider_refunds: Money | None
    margin: Money | None
    unknown_lines: int
    known_cost: Money
    known_margin: Money  # over the sales whose cost is known, and their refunds
    revenue_of_unknown_cost: Money
    refunds_left_out: Money
    from_wallets: Money
    discounts: Money
    card_fees: Money
    disputes: Money
    uncollected: Money
    from_cards: Money

    @property
    def known_margin_after_cards(self) -> Money:
        return self.known_margin - self.card_fees - self.disputes - self.uncollected

    @classmethod
    def of(
        cls,
        sums: Sums,
        currency: str,
        key: str,
        name: str | None = None,
        provider: str | None = None,
    ) -> Self:
        def money(minor: int) -> Money:
            return Money(minor, currency)

        remainder = round(Fraction(sums.cost_remainder, PARTS_OF_A_MINOR_UNIT))
        cost, unknown = sums.cost + remainder, sums.unknown_costs + sums.unknown_credits
        return cls(
            key=key,
            name=name,
            provider=provider,
            orders=sums.orders,
            revenue=money(sums.revenue),
            subscriber_refunds=money(sums.refunded),
            cost=None if sums.unknown_costs else money(cost),
            provider_refunds=None if sums.unknown_credits else money(sums.credit),
            margin=None if unknown else money(sums.revenue - sums.refunded - cost + sums.credit),
            unknown_lines=unknown,
            known_cost=money(cost),
            known_margin=money(sums.known_margin - remainder),
            revenue_of_unknown_cost=money(sums.revenue_of_unknown_cost),
            refunds_left_out=money(sums.refunds_left_out),
            from_wallets=money(sums.from_wallets),
            discounts=money(sums.discounts),
            card_fees=money(sums.card_fees),
            disputes=money(sums.disputes),
            uncollected=money(sums.uncollected),
            from_cards=money(sums.from_cards),
        )
