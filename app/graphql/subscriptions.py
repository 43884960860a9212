"""Each subscription listens first and reads second, so no change can fall between the two."""

from collections.abc import AsyncGenerator, Callable
from typing import Annotated, Any

import strawberry
from sqlmodel.sql.expression import SelectOfScalar

from app.core.errors import InvalidInput, NotFound
from app.esims import tables as esims
from app.esims.inventory import find_esim
from app.events.journal import topic
from app.graphql.context import Context, Info, R
from app.graphql.declare import arg, output
from app.graphql.esims.types import Esim
from app.graphql.orders.types import Order
from app.graphql.wallets.types import Wallet
from app.infra.paging import DEFAULT_PAGE, MAX_PAGE
from app.orders import tables as orders
from app.orders.book import find_order
from app.subscribers.tables import SUBSCRIBER, Subscriber
from app.wallets import tables as wallets

Whose = Annotated[strawberry.ID | None, arg("Whose. A subscriber is themself.")]


async def _follow(
    context: Context, subject: str, rows: SelectOfScalar[R]
) -> AsyncGenerator[R, None]:
    """The newest rows as they are now, then each one again whenever it changes."""
    key = rows.selected_columns["id"]
    with context.services.hub.listen(subject) as changes:
        changed = None
        while True:
            wanted = rows.where(key.in_(changed)) if changed else rows.limit(MAX_PAGE)
            found = await context.db.all(wanted.order_by(key.desc()))
            for record in found:
                context.forget()
                yield record
            changed = await changes.next()


async def _owner(context: Context, subscriber_id: str | None) -> str | None:
    if subscriber_id is None:
        return context.caller.owner
    if not await context.find(Subscriber, SUBSCRIBER.parse(subscriber_id, "subscriberId")):
        raise NotFound("subscriber", "subscriberId")
    return subscriber_id


async def order_updated(
    info: Info, order_id: Annotated[strawberry.ID, arg("Which order.")]
) -> AsyncGenerator[orders.Order, None]:
    context = info.context
    order = await find_order(context.db, context.caller, order_id)
    return _follow(context, order.id, context.caller.visible(orders.Order).filter_by(id=order.id))


async def esim_updated(
    info: Info,
    esim_id: Annotated[strawberry.ID | None, arg("Only this eSIM.")] = None,
    subscriber_id: Whose = None,
) -> AsyncGenerator[esims.Esim, None]:
    context = info.context
    owner, rows = await _owner(context, subscriber_id), context.caller.visible(esims.Esim)
    if owner:
        rows = rows.filter_by(subscriber_id=owner)
    if esim_id is None:
        return _follow(context, topic(esims.ESIM.prefix, owner), rows)
    esim = await find_esim(context.db, context.caller, esim_id)
    return _follow(context, esim.id, rows.filter_by(id=esim.id))


async def wallet_updated(
    info: Info, subscriber_id: Whose = None
) -> AsyncGenerator[wallets.Wallet, None]:
    context = info.context
    owner = await _owner(context, subscriber_id)
    if owner is None:
        raise InvalidInput("subscriberId", "is required with an API key")
    rows = context.caller.visible(wallets.Wallet).filter_by(subscriber_id=owner)
    return _follow(context, topic(wallets.WALLET.prefix, owner), rows)


def _subscription(description: str, resolver: Callable[..., Any], size: int = 1) -> Any:
    """`size` is how many results it usually begins with, for pricing."""
    metadata = {"size": size}
    return strawberry.subscription(resolver=resolver, description=description, metadata=metadata)


@output
class Subscription:
    """Live changes. Each stream begins with the current state; quick changes may merge."""

    order_updated: Order = _subscription(
        "An order, and again as it or its refund moves.", order_updated
    )
    esim_updated: Esim = _subscription(
        f"The newest {MAX_PAGE} eSIMs one by one, then each new or changed one.",
        esim_updated,
        DEFAULT_PAGE,
    )
    wallet_updated: Wallet = _subscription("A wallet, and again as it changes.", wallet_updated)
