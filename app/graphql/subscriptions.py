"""Each subscription listens first and reads second, so no change can fall between the two."""

from collections.abc import AsyncGenerator, Callable
from typing import Annotated, Any

import strawberry
from sqlmodel.sql.expression import SelectOfScalar

from app.core.errors import InvalidInput, NotFound
from app.esims import tables as esims
from app.esims.inventory import find_esim
from app.events.journal import topic
from app.graphql.catch_up import CatchUp, FleetCatchUp, SubscriberCatchUp
from app.graphql.context import Context, Info, R
from app.graphql.declare import arg, output
from app.graphql.esims.types import Esim
from app.graphql.orders.types import Order
from app.graphql.payments.types import CardPayment
from app.graphql.wallets.types import Wallet
from app.infra.paging import DEFAULT_PAGE, MAX_PAGE, every_row
from app.orders import tables as orders
from app.orders.book import find_order
from app.payments import tables as payments
from app.payments.book import find_payment
from app.subscribers.tables import SUBSCRIBER, Subscriber
from app.wallets import tables as wallets

Whose = Annotated[strawberry.ID | None, arg("Whose. A subscriber is themself.")]


async def _follow(
    context: Context,
    subject: str,
    rows: SelectOfScalar[R],
    catch_up: CatchUp[R] | None = None,
) -> AsyncGenerator[R, None]:
    """The rows as they are now, then each one again whenever it changes."""
    key = rows.selected_columns["id"]
    with context.services.hub.listen(subject) as changes:
        changed = None  # at the start, and whenever notices have been lost
        while True:
            if changed:
                if catch_up:
                    catch_up.noticed(changed)
                found = every_row(context.db, rows.where(key.in_(changed)))
            else:
                found = catch_up() if catch_up else every_row(context.db, rows)
            async for record in found:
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


async def card_payment_updated(
    info: Info, payment_id: Annotated[strawberry.ID, arg("Which payment.")]
) -> AsyncGenerator[payments.CardPayment, None]:
    context, rows = info.context, info.context.caller.visible(payments.CardPayment)
    payment = await find_payment(context.db, context.caller, payment_id)
    return _follow(context, payment.id, rows.filter_by(id=payment.id))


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
        catch_up = SubscriberCatchUp(context.db, rows) if owner else FleetCatchUp(context.db)
        return _follow(context, topic(esims.ESIM.prefix, owner), rows, catch_up)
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
    card_payment_updated: CardPayment = _subscription(
        "A card payment, and again as it moves.", card_payment_updated
    )
    esim_updated: Esim = _subscription(
        "A subscriber's eSIMs one by one, newest first, then each new or changed one. With an API "
        f"key and no subscriber, it begins with the newest {MAX_PAGE} of all eSIMs.",
        esim_updated,
        DEFAULT_PAGE,
    )
    wallet_updated: Wallet = _subscription("A wallet, and again as it changes.", wallet_updated)
