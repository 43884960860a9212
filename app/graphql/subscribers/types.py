from collections.abc import Awaitable
from datetime import datetime

from app.esims.tables import ESIM, Esim
from app.graphql.context import Info
from app.graphql.declare import field, node
from app.graphql.filters import EsimFilterArg, OrderFilterArg, esim_listing, order_listing
from app.graphql.paging import After, Connection, First, Node, Page, children_of
from app.graphql.refs import EsimType, OrderType
from app.graphql.wallets.types import Wallet
from app.infra.paging import Window
from app.orders.tables import ORDER, Order
from app.subscribers import tables
from app.wallets import tables as wallets


def wallet(root: tables.Subscriber, info: Info) -> Awaitable[wallets.Wallet | None]:
    return info.context.find(wallets.Wallet, root.id, "subscriber_id")


def esims(
    root: tables.Subscriber,
    info: Info,
    filter: EsimFilterArg = None,
    first: First = None,
    after: After = None,
) -> Awaitable[Page[Esim]]:
    listing, window = esim_listing(info.context, filter), Window.parse(ESIM, first, after)
    return children_of(info.context, "subscriber_id", root.id, listing, window)


def orders(
    root: tables.Subscriber,
    info: Info,
    filter: OrderFilterArg = None,
    first: First = None,
    after: After = None,
) -> Awaitable[Page[Order]]:
    listing, window = order_listing(info.context, filter), Window.parse(ORDER, first, after)
    return children_of(info.context, "subscriber_id", root.id, listing, window)


@node(tables.Subscriber)
class Subscriber(Node):
    """The operator's customer: one person or device owner, across all providers."""

    external_id: str | None = field("The operator's own id for them; unique.")
    name: str | None = field("Their name.")
    email: str | None = field("Their email address.")
    wallet: Wallet = field("Their prepaid money.", wallet)
    esims: Connection[EsimType] = field("Their eSIMs.", esims)
    orders: Connection[OrderType] = field("Their purchases and top-ups.", orders)
    created_at: datetime = field("When they were created.")
    blocked_at: datetime | None = field("Since when they may not order, if they are blocked.")
    erased_at: datetime | None = field("When their personal data was erased, if it was.")
