from collections.abc import Awaitable
from typing import Annotated

import strawberry
from sqlmodel import select

from app.access.caller import Scope
from app.core.errors import InvalidInput
from app.core.text import optional_text
from app.graphql.context import Info
from app.graphql.declare import arg, field, output
from app.graphql.filters import Created, period_of
from app.graphql.paging import After, Connection, First, Page, page_of
from app.graphql.subscribers.types import Subscriber
from app.infra.paging import Listing
from app.subscribers import tables
from app.subscribers.directory import parse_external_id
from app.subscribers.search import subscribers_with
from app.subscribers.tables import SUBSCRIBER


def me(info: Info) -> Awaitable[tables.Subscriber | None] | None:
    owner = info.context.caller.owner
    return info.context.find(tables.Subscriber, owner) if owner else None


def subscriber(
    info: Info,
    id: Annotated[strawberry.ID | None, arg("The gateway's id for them.")] = None,
    external_id: Annotated[str | None, arg("The operator's own id for them.")] = None,
) -> Awaitable[tables.Subscriber | None]:
    external_id = parse_external_id(external_id)
    if id is not None and external_id is None:
        return info.context.find(tables.Subscriber, SUBSCRIBER.parse(id, "id"))
    if id is None and external_id is not None:
        return info.context.find(tables.Subscriber, external_id, "external_id")
    raise InvalidInput("id", "or externalId must be given, and not both")


async def subscribers(
    info: Info,
    search: Annotated[
        str | None,
        arg("Only those with this text in the name, email or external id, in any case or accent."),
    ] = None,
    first: First = None,
    after: After = None,
    created: Created = None,
) -> Page[tables.Subscriber]:
    conditions = Listing.of(tables.Subscriber, period_of(SUBSCRIBER, created)).conditions
    if text := optional_text(search, "search", 200):
        conditions.append(subscribers_with(info.context.db, [text]))
    statement = select(tables.Subscriber).where(*conditions)
    return await page_of(info.context, statement, SUBSCRIBER, first, after)


@output
class SubscriberQueries:
    me: Subscriber | None = field("The subscriber whose token this is; null for an API key.", me)
    subscriber: Subscriber | None = field("One subscriber, by either id.", subscriber)
    subscribers: Connection[Subscriber] = field("All subscribers.", subscribers, needs=Scope.READ)
