"""Finds any Node, for `node(id:)` and for federation. An id's prefix says where to look."""

from typing import Annotated

import strawberry

from app.catalog.package import PACKAGE, Package
from app.core.errors import InvalidInput
from app.core.ids import prefix_of
from app.esims.tables import ESIM, Esim
from app.graphql.catalog.queries import open_shelf
from app.graphql.context import Context, Info
from app.graphql.declare import arg, field, output
from app.graphql.paging import Node
from app.graphql.providers.types import provider_wallet
from app.infra.columns import Record
from app.orders.tables import ORDER, Order
from app.payments.tables import CARD_PAYMENT, CardPayment
from app.subscribers.tables import SUBSCRIBER, Subscriber
from app.wallets.tables import WALLET, Wallet

_TABLES: dict[str | None, type[Record]] = {
    SUBSCRIBER.prefix: Subscriber,
    ESIM.prefix: Esim,
    ORDER.prefix: Order,
    WALLET.prefix: Wallet,
    CARD_PAYMENT.prefix: CardPayment,
}


async def find_node(context: Context, node_id: str) -> object:
    """None if there is no such Node, or the caller may not see it."""
    caller = context.caller
    if PACKAGE.matches(node_id):
        if (package := open_shelf(context).by_id.get(node_id)) or caller.is_anonymous:
            return package
        return await context.load(_top_up_packages, node_id)
    if caller.is_operator and WALLET.matches(node_id):
        for slug in context.services.providers.slugs:
            if node_id == WALLET.derive(slug):
                return await provider_wallet(context, slug)
    if table := _TABLES.get(prefix_of(node_id)):
        return await context.find(table, node_id)
    raise InvalidInput("id", "is not the id of any Node")


async def _top_up_packages(context: Context, ids: list[str]) -> list[Package | None]:
    found = await context.services.top_ups.find_all(context.caller, ids)
    return [found.get(each) for each in ids]


async def node(info: Info, id: Annotated[strawberry.ID, arg("The id of any Node.")]) -> object:
    return await find_node(info.context, id)


@output
class NodeQueries:
    node: Node | None = field("Fetch anything again by its id; null if it is not yours.", node)
