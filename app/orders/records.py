"""Reads of what hangs off orders, in batches, each answering in the order of its keys."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from app.core import clock
from app.infra.database import Queries
from app.orders.tables import (
    OPEN_STATUSES,
    Attempt,
    Order,
    OrderStatus,
    ProviderWrite,
    Refund,
    RefundStatus,
)

AGE_BANDS = (0, 60, 600, 3600, 86_400)


def is_completed(status: Any, statuses: type[OrderStatus | RefundStatus]) -> Any:
    """For a search by date. Given an equality, SQLite would read every row of that status."""
    return status.not_in([each for each in statuses if each is not statuses.COMPLETED])


async def refunds_of(db: Queries, order_ids: Sequence[str]) -> list[Refund | None]:
    refunds = await db.all(select(Refund).where(col(Refund.order_id).in_(order_ids)))
    found = {refund.order_id: refund for refund in refunds}
    return [found.get(order_id) for order_id in order_ids]


async def attempts_of(db: Queries, write_ids: Sequence[str]) -> list[list[Attempt]]:
    found: dict[str, list[Attempt]] = {write_id: [] for write_id in write_ids}
    statement = select(Attempt).where(col(Attempt.write_id).in_(write_ids)).order_by(Attempt.id)
    for attempt in await db.all(statement):
        found[attempt.write_id].append(attempt)
    return [found[write_id] for write_id in write_ids]


async def review_reasons_of(db: Queries, write_ids: Sequence[str]) -> list[str | None]:
    writes = await db.all(select(ProviderWrite).where(col(ProviderWrite.id).in_(write_ids)))
    found = {write.id: write.review_reason for write in writes}
    return [found.get(write_id) for write_id in write_ids]


def with_refund(orders: SelectOfScalar[Order], status: RefundStatus) -> SelectOfScalar[Order]:
    return orders.where(col(Order.id).in_(select(Refund.order_id).filter_by(status=status)))


async def open_by_age(db: Queries) -> dict[tuple[str, str], list[int]]:
    """By kind and status, how many are at least as old as each of AGE_BANDS."""
    waiting = (RefundStatus.PENDING, RefundStatus.NEEDS_REVIEW)
    counts: dict[tuple[str, str], list[int]] = {}
    for kind, status, since, statuses in (
        ("order", col(Order.status), col(Order.created_at), OPEN_STATUSES),
        ("refund", col(Refund.status), col(Refund.requested_at), waiting),
    ):
        bands = [sa.func.count().filter(since <= clock.in_seconds(-age)) for age in AGE_BANDS]
        rows = await db.execute(
            sa.select(status, *bands).where(status.in_(statuses)).group_by(status)
        )
        found = {row[0]: list(row[1:]) for row in rows}
        counts |= {(kind, str(each)): found.get(each, [0] * len(bands)) for each in statuses}
    return counts
