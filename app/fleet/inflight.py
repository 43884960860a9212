"""What a provider lists may be the result of an order that we have yet to settle."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

from sqlmodel import col, select

from app.infra.database import Queries
from app.orders.tables import OPEN_STATUSES, Order
from app.providers.values import OrderKind

_CLOCK_SKEW = timedelta(minutes=2)


@dataclass(frozen=True, slots=True)
class InFlight:
    orders: Sequence[Order]

    @classmethod
    async def at(cls, db: Queries, slug: str) -> Self:
        """Read after the provider's page and before our own rows, so nothing slips between."""
        unsettled = col(Order.status).in_(OPEN_STATUSES)
        return cls(await db.all(select(Order).filter_by(provider=slug).where(unsettled)))

    def may_explain(self, kind: OrderKind, code: str | None, created_at: datetime | None) -> bool:
        """Most providers echo no key, so this errs toward yes; a later run sees it settled."""
        return any(
            order.kind is kind
            and (code is None or order.package is None or order.package.offer.code == code)
            and (created_at is None or created_at >= order.created_at - _CLOCK_SKEW)
            for order in self.orders
        )
