from typing import Annotated

from app.access.caller import Scope
from app.esims import tables as esims
from app.graphql.context import Info
from app.graphql.declare import CACHED_CALL, arg, field, output
from app.graphql.paging import After, Connection, First, Page, page_of
from app.graphql.refs import EsimType, OrderType
from app.graphql.subscribers.types import Subscriber
from app.orders import tables as orders
from app.subscribers import tables as subscribers
from app.support.search import Search


async def found_subscribers(
    root: Search, info: Info, first: First = None, after: After = None
) -> Page[subscribers.Subscriber]:
    found = await root.subscribers()
    return await page_of(info.context, found, subscribers.SUBSCRIBER, first, after)


async def found_esims(
    root: Search, info: Info, first: First = None, after: After = None
) -> Page[esims.Esim]:
    return await page_of(info.context, await root.esims(), esims.ESIM, first, after)


async def found_orders(
    root: Search, info: Info, first: First = None, after: After = None
) -> Page[orders.Order]:
    return await page_of(info.context, root.orders, orders.ORDER, first, after)


@output
class SearchResults:
    """What a search found, by kind."""

    subscribers: Connection[Subscriber] = field(
        "The subscriber with exactly this id, email or external id. Failing that, those whose "
        "name, email and external id contain every word of the text. Case and accents are "
        "ignored, so `muller` finds Müller.",
        found_subscribers,
        cost=CACHED_CALL,
    )
    esims: Connection[EsimType] = field(
        "The eSIM with this id, ours or its provider's, or those whose ICCID contains the text. "
        "That takes four digits or more, and spaces between them are ignored. If eight or more "
        "are the end of an ICCID, only the eSIMs that end so are listed.",
        found_esims,
        cost=CACHED_CALL,
    )
    orders: Connection[OrderType] = field(
        "The order with this id, this refund id, or exactly this reference at its provider or "
        "at Stripe.",
        found_orders,
        cost=CACHED_CALL,
    )


def search(
    info: Info, text: Annotated[str, arg("What the customer or the provider quoted.")]
) -> Search:
    return Search.parse(info.context.db, text)


@output
class SearchQueries:
    search: SearchResults | None = field(
        "Find subscribers, eSIMs and orders by a name, an email address, an external id, a part "
        "of an ICCID, an id or a provider's reference.",
        search,
        needs=Scope.READ,
    )
