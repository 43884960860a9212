"""A UTC month's sales, summed in SQL from amounts that were fixed when each was booked."""

import re
from collections.abc import AsyncIterator
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import auto
from typing import Any, Self

import sqlalchemy as sa

from app.core.errors import InvalidInput
from app.core.money import Money
from app.core.words import Word
from app.infra.database import Database
from app.infra.paging import Slice
from app.metering.tables import Renewal, UsageCharge
from app.orders.tables import Order, OrderStatus, Payment, Refund, RefundStatus
from app.subscribers.tables import Subscriber

Select = sa.Select[*tuple[Any, ...]]

_MONTH = re.compile(r"(2[0-9]{3})-(0?[1-9]|1[0-2])")
_NOTHING = sa.null()


class Grouping(Word):
    DAY = auto()
    PROVIDER = auto()
    PACKAGE = auto()
    SUBSCRIBER = auto()


@dataclass(frozen=True, slots=True)
class Month:
    start: datetime
    end: datetime

    @classmethod
    def parse(cls, text: str) -> Self:
        if not (match := _MONTH.fullmatch(text.strip())):
            raise InvalidInput("month", "must be a year and month such as 2026-11")
        year, month = int(match[1]), int(match[2])
        following = datetime(year + month // 12, month % 12 + 1, 1, tzinfo=UTC)
        return cls(datetime(year, month, 1, tzinfo=UTC), following)

    def holds(self, moment: Any) -> Any:
        return (moment >= self.start) & (moment < self.end)

    def __str__(self) -> str:
        return f"{self.start:%Y-%m}"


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
    from_wallets: Money


class Report:
    def __init__(self, db: Database, currency: str, month: Month) -> None:
        self.currency = currency
        self.month = month
        self._db = db
        self._lines = _lines(month)

    async def totals(self) -> Figures:
        [row] = await self._db.execute(self._summed(sa.literal(str(self.month))))
        return self._figures(row)

    async def page(self, grouping: Grouping, size: int, after: str | None = None) -> Slice[Figures]:
        """In order of key."""
        groups = self._grouped(grouping)
        key = groups.selected_columns["key"]
        wanted = groups if after is None else groups.where(key > after)
        rows = await self._db.execute(wanted.order_by(key).limit(size + 1))
        return Slice.of([self._figures(row) for row in rows], size)

    async def largest(self, grouping: Grouping, size: int) -> Slice[Figures]:
        groups = self._grouped(grouping).order_by(sa.desc("revenue"), "key")
        rows = await self._db.execute(groups.limit(size + 1))
        return Slice.of([self._figures(row) for row in rows], size)

    async def every(self, grouping: Grouping) -> AsyncIterator[Figures]:
        async for row in self._db.stream(self._grouped(grouping).order_by("key")):
            yield self._figures(row)

    async def count(self, grouping: Grouping) -> int:
        key = self._lines.c[grouping.lower()]
        return int(await self._db.scalar(sa.select(sa.func.count(key.distinct()))))

    def _grouped(self, grouping: Grouping) -> Select:
        key, person = self._lines.c[grouping.lower()], Subscriber.table().c
        name: Any = _NOTHING
        provider: Any = _NOTHING
        if grouping is Grouping.PACKAGE:
            name = sa.func.max(self._lines.c.package_name)
            provider = sa.func.max(self._lines.c.provider)
        if grouping is Grouping.SUBSCRIBER:
            known_as = sa.func.coalesce(person.name, person.external_id, person.email)
            name = sa.select(known_as).where(person.id == key).scalar_subquery()
        return self._summed(key, name, provider).group_by(key)

    def _summed(self, key: Any, name: Any = _NOTHING, provider: Any = _NOTHING) -> Select:
        line = self._lines.c
        margin = line.revenue - line.refunded - line.cost + line.credit
        sums = {
            "orders": line.orders,
            "revenue": line.revenue,
            "refunded": line.refunded,
            "cost": line.cost,
            "credit": line.credit,
            "unknown_costs": sa.case((line.cost.is_(None), 1)),
            "unknown_credits": sa.case((line.credit.is_(None), 1)),
            "margin": margin,
            # A sale of unknown cost is left out, so its refund must be too.
            "known_margin": sa.case((line.costed, margin)),
            "from_wallets": sa.case((line.from_wallet, line.revenue - line.refunded)),
        }
        return sa.select(
            key.label("key"),
            name.label("name"),
            provider.label("provider"),
            *(
                sa.func.coalesce(sa.func.sum(value), 0).label(label)
                for label, value in sums.items()
            ),
        )

    def _figures(self, row: Any) -> Figures:
        def money(minor: Any) -> Money:
            return Money(int(minor), self.currency)

        unknown = int(row.unknown_costs + row.unknown_credits)
        return Figures(
            key=row.key,
            name=row.name,
            provider=row.provider,
            orders=int(row.orders),
            revenue=money(row.revenue),
            subscriber_refunds=money(row.refunded),
            cost=None if row.unknown_costs else money(row.cost),
            provider_refunds=None if row.unknown_credits else money(row.credit),
            margin=None if unknown else money(row.margin),
            unknown_lines=unknown,
            known_cost=money(row.cost),
            known_margin=money(row.known_margin),
            from_wallets=money(row.from_wallets),
        )


def _lines(month: Month) -> sa.Subquery:
    """Sales, refunds, renewals and usage in one shape. Imported orders were never our revenue."""
    order, refund = Order.table().c, Refund.table().c
    renewal, charge = Renewal.table().c, UsageCharge.table().c

    def of_order(at: Any, **amounts: Any) -> Select:
        about = (order.provider, order.offer_id, order.package_name, order.subscriber_id)
        costed = order.booked_cost_minor.is_not(None)
        line = _line(at, about, order.payment == Payment.WALLET, costed, **amounts)
        return line.where(month.holds(at), ~order.imported)

    sold = {"revenue": order.price_minor, "cost": order.booked_cost_minor}
    # A provider that charges nothing for an order has nothing to return.
    free = order.cost_minor.is_(None) & refund.credit_minor.is_(None)
    repaid = {
        "refunded": refund.amount_minor,
        "credit": sa.case((free, 0), else_=refund.booked_credit_minor),
    }
    usage = (
        charge.provider,
        sa.literal("usage"),
        sa.literal("Pay-as-you-go usage"),
        charge.subscriber_id,
    )
    return sa.union_all(
        of_order(order.settled_at, orders=sa.literal(1), **sold).where(
            order.status == OrderStatus.COMPLETED
        ),
        of_order(refund.settled_at, **repaid)
        .join_from(Refund.table(), Order.table())
        .where(refund.status == RefundStatus.COMPLETED),
        of_order(renewal.booked_at, **sold).join_from(Renewal.table(), Order.table()),
        _line(
            charge.booked_at,
            usage,
            sa.true(),
            sa.true(),
            revenue=charge.price_minor,
            cost=charge.booked_cost_minor,
        ).where(month.holds(charge.booked_at)),
    ).subquery("line")


def _line(at: Any, about: tuple[Any, ...], from_wallet: Any, costed: Any, **amounts: Any) -> Select:
    names = ("provider", "package", "package_name", "subscriber")
    return sa.select(
        sa.cast(sa.func.date(at), sa.String).label("day"),
        *(column.label(name) for column, name in zip(about, names, strict=True)),
        from_wallet.label("from_wallet"),
        costed.label("costed"),
        *(
            amounts.get(name, sa.literal(0)).label(name)
            for name in ("orders", "revenue", "cost", "refunded", "credit")
        ),
    )
