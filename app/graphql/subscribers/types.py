from collections.abc import Awaitable
from datetime import datetime

from app.erasure.remains import Remains, live_esims, remains_of
from app.esims.tables import ESIM, Esim
from app.graphql.context import Context, Info
from app.graphql.declare import CACHED_CALL, field, node, output
from app.graphql.filters import EsimFilterArg, OrderFilterArg, esim_listing, order_listing
from app.graphql.keys import Keyed
from app.graphql.money import Money
from app.graphql.paging import After, Connection, First, Node, Page, children_of, page_of
from app.graphql.refs import EsimType, OrderType
from app.graphql.wallets.types import Wallet
from app.infra.paging import Window
from app.orders.tables import ORDER, Order
from app.subscribers import tables
from app.subscribers.logins import logins_of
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


async def _logins(
    context: Context, subscribers: list[Keyed[tables.Subscriber]]
) -> list[list[tables.Login]]:
    return await logins_of(context.db, [each.record for each in subscribers])


def logins(root: tables.Subscriber, info: Info) -> Awaitable[list[tables.Login]]:
    return info.context.load(_logins, Keyed(root))


async def deletion_preview(root: tables.Subscriber, info: Info) -> Remains:
    return await remains_of(info.context.db, root.id)


async def live(root: Remains, info: Info, first: First = None, after: After = None) -> Page[Esim]:
    return await page_of(info.context, live_esims(root.subscriber_id), ESIM, first, after)


@output
class Login:
    """A user of one of your identity providers, who signs in to a subscriber's account."""

    issuer: str = field("The identity provider's name in the settings, or `default`.")
    subject: str = field("The `sub` claim of that user's tokens.")


@output
class DeletionPreview:
    """What an account leaves behind when it is deleted. Show it before asking to confirm."""

    balance: Money = field("The wallet's balance, which is not paid out. Below zero it is a debt.")
    live_esims: Connection[EsimType] = field(
        "The eSIMs that may still carry data. The subscriber can no longer see or top up "
        "any of them afterwards.",
        live,
        cost=CACHED_CALL,
    )
    unsettled_order_count: int = field("How many orders or refunds are still under way.")
    summary: str = field("All of this in one English sentence.")


@node(tables.Subscriber)
class Subscriber(Node):
    """The operator's customer: one person or device owner, across all providers."""

    external_id: str | None = field("The operator's own id for them; unique.")
    name: str | None = field("Their name.")
    email: str | None = field("Their email address.")
    wallet: Wallet = field("Their prepaid money.", wallet)
    esims: Connection[EsimType] = field("Their eSIMs.", esims)
    orders: Connection[OrderType] = field("Their purchases and top-ups.", orders)
    logins: list[Login] = field("Who can sign in to this account.", logins)
    deletion_preview: DeletionPreview = field(
        "The money and eSIMs that `deleteAccount` would leave behind.",
        deletion_preview,
        cost=3 * CACHED_CALL,
    )
    created_at: datetime = field("When they were created.")
    tokens_revoked_at: datetime | None = field("When their tokens were last revoked, if ever.")
    blocked_at: datetime | None = field("Since when they may not order, if they are blocked.")
    erased_at: datetime | None = field("When their personal data was erased, if it was.")
