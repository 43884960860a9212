"""Everything that a report adds up, as rows of one shape, from amounts fixed at booking."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from app.metering.tables import Renewal, UsageCharge
from app.orders.records import is_completed
from app.orders.tables import Order, OrderStatus, Payment, Refund, RefundStatus
from app.payments.tables import CardEntry, CardEntryKind

Select = sa.Select[*tuple[Any, ...]]

_AMOUNTS = (
    *("orders", "revenue", "discount", "cost", "cost_remainder", "refunded", "credit"),
    *("card_fee", "disputed", "uncollected"),
)


@dataclass(frozen=True, slots=True)
class Period:
    start: datetime
    end: datetime  # the first moment after it


def booked_in(periods: Sequence[Period]) -> sa.Subquery:
    """A null amount is one that is not known."""
    parts = [
        lines.where(sa.or_(*((at >= each.start) & (at < each.end) for each in periods)))
        for at, lines in (_sales(), _refunds(), _renewals(), _usage(), _card_entries())
    ]
    return sa.union_all(*parts).subquery("line")


def _sales() -> tuple[Any, Select]:
    """Imported orders were never our revenue."""
    order = Order.table().c
    lines = _of_order(
        order.settled_at,
        orders=sa.literal(1),
        revenue=order.price_minor,
        discount=order.discount_minor,
        cost=order.booked_cost_minor,
    )
    return order.settled_at, lines.where(is_completed(order.status, OrderStatus), ~order.imported)


def _refunds() -> tuple[Any, Select]:
    order, refund = Order.table().c, Refund.table().c
    # A provider that charges nothing for an order has nothing to return.
    free = order.cost_minor.is_(None) & refund.credit_minor.is_(None)
    credit = sa.case((free, 0), else_=refund.booked_credit_minor)
    lines = _of_order(refund.settled_at, refunded=refund.amount_minor, credit=credit)
    return refund.settled_at, lines.join_from(Refund.table(), Order.table()).where(
        is_completed(refund.status, RefundStatus), ~order.imported
    )


def _renewals() -> tuple[Any, Select]:
    order, renewal = Order.table().c, Renewal.table().c
    lines = _of_order(
        renewal.booked_at,
        subscriber=sa.func.coalesce(renewal.subscriber_id, order.subscriber_id),
        revenue=sa.func.coalesce(renewal.price_minor, order.price_minor),
        cost=order.booked_cost_minor,
    )
    return renewal.booked_at, lines.join_from(Renewal.table(), Order.table())


def _usage() -> tuple[Any, Select]:
    charge = UsageCharge.table().c
    return charge.booked_at, _lines(
        charge.booked_at,
        provider=charge.provider,
        package=sa.literal("usage"),
        package_name=sa.literal("Pay-as-you-go usage"),
        subscriber=charge.subscriber_id,
        from_wallet=sa.true(),
        from_card=sa.false(),
        costed=sa.true(),
        revenue=charge.price_minor,
        cost=charge.booked_cost_minor,
        cost_remainder=charge.cost_remainder,
    )


def _card_entries() -> tuple[Any, Select]:
    order, entry = Order.table().c, CardEntry.table().c
    fees = entry.kind.in_((CardEntryKind.FEE, CardEntryKind.DISPUTE_FEE))

    def amount_of(*kinds: CardEntryKind) -> Any:
        return sa.case((entry.kind.in_(kinds), entry.amount_minor), else_=0)

    lines = _of_order(
        entry.booked_at,
        provider=sa.func.coalesce(order.provider, "deposits"),
        package=sa.func.coalesce(order.offer_id, "deposits"),
        package_name=sa.func.coalesce(order.package_name, "Wallet deposits"),
        subscriber=entry.subscriber_id,
        from_wallet=sa.false(),
        from_card=sa.true(),
        card_fee=sa.case((fees, entry.amount_minor), else_=0),
        refunded=amount_of(CardEntryKind.OUTSIDE_REFUND, CardEntryKind.FAILED_REFUND),
        disputed=amount_of(CardEntryKind.DISPUTE),
        uncollected=amount_of(CardEntryKind.UNCOLLECTED),
    )
    # A deposit was never revenue, and what is taken back of one is taken from its wallet too.
    counted = fees | (order.status == OrderStatus.COMPLETED)
    return entry.booked_at, lines.outerjoin_from(CardEntry.table(), Order.table()).where(counted)


def _of_order(at: Any, **columns: Any) -> Select:
    order = Order.table().c
    about = {
        "provider": order.provider,
        "package": sa.func.coalesce(order.offer_id, "unknown"),
        "package_name": order.package_name,
        "subscriber": order.subscriber_id,
        "from_wallet": order.payment == Payment.WALLET,
        "from_card": order.payment == Payment.CARD,
        "costed": order.booked_cost_minor.is_not(None),
    }
    return _lines(at, **about | columns)


def _lines(at: Any, **columns: Any) -> Select:
    about = (
        "provider",
        "package",
        "package_name",
        "subscriber",
        "from_wallet",
        "from_card",
        "costed",
    )
    return sa.select(
        sa.cast(sa.func.date(at), sa.String).label("day"),
        *(columns[name].label(name) for name in about),
        *(columns.get(name, sa.literal(0)).label(name) for name in _AMOUNTS),
    )
