from collections.abc import Awaitable
from typing import Annotated

import strawberry

from app.graphql.context import Info
from app.graphql.declare import arg, field, output
from app.graphql.filters import OrderFilterArg, order_listing
from app.graphql.orders.types import Order
from app.graphql.paging import After, Connection, First, Page, page_of
from app.orders import tables
from app.orders.records import with_refund
from app.orders.tables import ORDER, RefundStatus


def order(
    info: Info, id: Annotated[strawberry.ID, arg("The order's id.")]
) -> Awaitable[tables.Order | None]:
    return info.context.find(tables.Order, ORDER.parse(id, "id"))


async def orders(
    info: Info,
    filter: OrderFilterArg = None,
    refund_status: Annotated[RefundStatus | None, arg("Only those with such a refund.")] = None,
    first: First = None,
    after: After = None,
) -> Page[tables.Order]:
    visible = info.context.caller.visible(tables.Order)
    statement = visible.where(*order_listing(info.context, filter).conditions)
    if refund_status:
        statement = with_refund(statement, refund_status)
    return await page_of(info.context, statement, ORDER, first, after)


@output
class OrderQueries:
    order: Order | None = field("One order.", order)
    orders: Connection[Order] = field("The caller's orders; all of them for an API key.", orders)
