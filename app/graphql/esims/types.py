from collections.abc import Awaitable, Sequence
from datetime import datetime

from app.access.caller import Scope
from app.catalog import package
from app.core.errors import Refusal
from app.esims import tables
from app.esims.tables import SuspensionCause
from app.graphql.catalog.types import AS_BOUGHT, SHARES_AN_ID, Package, PurchasedPackage
from app.graphql.context import Context, Info
from app.graphql.declare import CACHED_CALL, field, node, require
from app.graphql.esims.actions import EsimAction, actions, suspension_causes
from app.graphql.esims.diagnostics import Diagnostics
from app.graphql.esims.installation import Installation, installation
from app.graphql.esims.usage import EsimPackage, Usage, install_state, packages, tier, usage
from app.graphql.keys import Keyed
from app.graphql.links import subscriber_of
from app.graphql.paging import After, Connection, First, Node, Page, children_of
from app.graphql.providers.types import Provider, provider_of
from app.graphql.refs import OrderType, SubscriberType
from app.infra.paging import Listing, Window
from app.orders.tables import ORDER, Order
from app.providers.values import EsimStatus, InstallState


async def _top_up_lists(
    context: Context, keys: list[Keyed[tables.Esim]]
) -> Sequence[list[package.Package] | Refusal]:
    return await context.services.top_ups.for_esims([key.record for key in keys])


def top_up_packages(root: tables.Esim, info: Info) -> Awaitable[list[package.Package]]:
    return info.context.load(_top_up_lists, Keyed(root))


def phone_number(root: tables.Esim, info: Info) -> str | None:
    return info.context.db.keyring.reveal(root.phone_number)


def sim_pin(root: tables.Esim, info: Info) -> str | None:
    if root.sim_pin and info.context.caller.is_operator:
        require(info.context.caller, Scope.SALES, Scope.SUPPORT)
    return info.context.db.keyring.reveal(root.sim_pin)


def orders(
    root: tables.Esim, info: Info, first: First = None, after: After = None
) -> Awaitable[Page[Order]]:
    listing = Listing.of(Order, subscriber_id=info.context.caller.owner)
    return children_of(info.context, "esim_id", root.id, listing, Window.parse(ORDER, first, after))


@node(tables.Esim)
class Esim(Diagnostics, Node):
    """An eSIM from any provider."""

    iccid: str = field("Its serial number.")
    nickname: str | None = field("What its subscriber calls it.")
    status: EsimStatus = field("Its state as of the last reading or change.")
    suspension_causes: list[SuspensionCause] = field(
        "Why it is suspended, or about to be; else empty.", suspension_causes
    )
    switching: bool = field("Whether a suspension or resumption awaits the provider's answer.")
    subscriber: SubscriberType | None = field(
        "Null if imported and not yet assigned.", subscriber_of
    )
    provider: Provider | None = field("Who supplies it.", provider_of, needs=Scope.READ)
    purchased_package: PurchasedPackage | None = field(AS_BOUGHT, path="package")
    package: Package | None = field(AS_BOUGHT, deprecated=SHARES_AN_ID)
    installation: Installation | None = field(
        "Null until the provider gives it. An API key needs the SALES or SUPPORT scope.",
        installation,
        cost=CACHED_CALL,
    )
    phone_number: str | None = field(
        "Its number in international form, such as `+33612345678`; null if it is for data only.",
        phone_number,
    )
    sim_pin: str | None = field(
        "The PIN that the phone asks for once the eSIM is installed; null if it has none. An API "
        "key needs the SALES or SUPPORT scope.",
        sim_pin,
    )
    install_state: InstallState | None = field(
        "Null where the provider's readings do not tell.", install_state, cost=CACHED_CALL
    )
    usage: Usage | None = field(
        "Null, with an error, only if nothing was ever read.", usage, cost=CACHED_CALL
    )
    packages: list[EsimPackage] | None = field(
        "Each package now on it; a single one where the provider merges top-ups.",
        packages,
        cost=CACHED_CALL,
        size=3,
    )
    tier: str | None = field("Its network tier, where there are tiers.", tier, cost=CACHED_CALL)
    top_up_packages: list[Package] | None = field(
        "What `topUpEsim` accepts for it, cheapest first; empty if it takes no top-up.",
        top_up_packages,
        cost=CACHED_CALL,
        size=10,
    )
    actions: list[EsimAction] = field("What this caller may do now: the buttons to show.", actions)
    orders: Connection[OrderType] = field("Its purchase and top-ups.", orders)
    created_at: datetime = field("When it was issued.")
