"""A mutation only watches its order, so a client that hangs up changes nothing."""

from sqlmodel import select

from app.core.text import within
from app.infra.database import Database
from app.infra.hub import Hub
from app.orders.book import read_order
from app.orders.tables import Order, OrderStatus, Refund, RefundStatus

DEFAULT_WAIT_SECONDS = 5
MAX_WAIT_SECONDS = 30

_UNDER_WAY = (OrderStatus.PENDING, OrderStatus.UNCONFIRMED)


def parse_wait(seconds: int | None) -> int:
    return within(seconds, "waitSeconds", 0, MAX_WAIT_SECONDS, DEFAULT_WAIT_SECONDS)


class Watcher:
    def __init__(self, db: Database, hub: Hub) -> None:
        self._db = db
        self._hub = hub

    async def order(self, order: Order, seconds: float) -> Order:
        if not seconds or order.status not in _UNDER_WAY:
            return order
        known = [order]  # read a moment ago, so the first look needs no query

        async def read() -> Order:
            return known.pop() if known else await read_order(self._db, order.id)

        return await self._hub.watch(
            order.id,
            read,
            until=lambda latest: latest.status not in _UNDER_WAY,
            seconds=seconds,
        )

    async def refund(self, order: Order, seconds: float) -> Refund:
        async def read() -> Refund:
            return (await self._db.all(select(Refund).filter_by(order_id=order.id)))[0]

        return await self._hub.watch(
            order.id,
            read,
            until=lambda latest: latest.status is not RefundStatus.PENDING,
            seconds=seconds,
        )
