"""Resolvers that follow an id from one record to another, within what the caller may see."""

from collections.abc import Awaitable
from typing import Any

from app.esims.tables import Esim
from app.graphql.context import Info
from app.orders.tables import Order
from app.subscribers.tables import Subscriber


def subscriber_of(root: Any, info: Info) -> Awaitable[Subscriber | None] | None:
    return info.context.find(Subscriber, root.subscriber_id) if root.subscriber_id else None


def esim_of(root: Any, info: Info) -> Awaitable[Esim | None] | None:
    return info.context.find(Esim, root.esim_id) if root.esim_id else None


def order_of(root: Any, info: Info) -> Awaitable[Order | None] | None:
    return info.context.find(Order, root.order_id) if root.order_id else None
