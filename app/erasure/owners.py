"""Whose records a request names."""

from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa
from sqlmodel import col, select

from app.core.ids import prefix_of
from app.esims.tables import Esim
from app.infra.database import Queries
from app.orders.tables import Order
from app.payments.tables import CardPayment
from app.subscribers.tables import Subscriber

# By the argument that names one.
OWNED: dict[str, sa.Table] = {
    "esimId": Esim.table(),
    "orderId": Order.table(),
    "paymentId": CardPayment.table(),
}


async def names_the_erased(db: Queries, arguments: Mapping[str, Any]) -> bool:
    ids = {name: each for name, each in arguments.items() if prefix_of(str(each))}
    named = [
        col(Subscriber.id).in_(sa.select(table.c.subscriber_id).where(table.c.id == ids[name]))
        for name, table in OWNED.items()
        if name in ids
    ]
    if "subscriberId" in ids:
        named.append(col(Subscriber.id) == ids["subscriberId"])
    for condition in named:
        if await db.scalar(select(Subscriber.erased_at).where(condition)):
            return True
    return False
