"""`node(id:)`: an id's prefix says where to look."""

from typing import Annotated

import strawberry

from app.catalog.package import PACKAGE
from app.core.errors import InvalidInput
from app.core.ids import prefix_of
from app.esims.tables import ESIM, Esim
from app.graphql.catalog.queries import open_shelf
from app.graphql.context import Info
from app.graphql.declare import arg, field, output
from app.graphql.paging import Node
from app.graphql.providers.types import provider_wallet
from app.infra.columns import Record
from app.orders.tables import ORDER, Order
from app.subscribers.tables import SUBSCRIBER, Subscriber
from app.wallets.tables import WALLET, Wallet

_TABLES: dict[str | None, type[Record]] = {
    SUBSCRIBER.prefix: Subscriber,
    ESIM.prefix: Esim,
    ORDER.prefix: Order,
    WALLET.prefix: Wallet,
}


async def node(info: Info, id: Annotated[strawberry.ID, arg("The id of any Node.")]) -> object:
    context, caller = info.context, info.context.caller
    if PACKAGE.matches(id):
        if (package := open_shelf(context).by_id.get(id)) or caller.is_anonymous:
            return package
        return await context.services.top_ups.find(caller, id)
    if caller.is_operator:
        for slug in context.services.providers.slugs:
            if id == WALLET.derive(slug):
                return await provider_wallet(context, slug)
    if table := _TABLES.get(prefix_of(id)):
        return await context.find(table, id)
    raise InvalidInput("id", "is not the id of any Node")


@output
class NodeQueries:
    node: Node | None = field("Fetch anything again by its id; null if it is not yours.", node)
