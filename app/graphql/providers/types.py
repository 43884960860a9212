import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import strawberry

from app.access.caller import Scope
from app.core.ids import IdKind
from app.graphql.context import Context, Info, each_alone
from app.graphql.declare import CACHED_CALL, enum, field, output
from app.graphql.scalars import Json
from app.graphql.wallets.types import ProviderWallet, Wallet
from app.providers.budget import Remaining
from app.providers.health import HealthStatus, budget_of, health_of
from app.providers.protocol import Administers, HasTiers, NamedOperation
from app.providers.values import Capability
from app.wallets.tables import WALLET

_PROVIDER = IdKind("prv", "provider")

enum(
    Capability,
    "Something that a provider can do.",
    PURCHASE="Sell eSIMs.",
    TOP_UP="Add a package to an eSIM.",
    SUSPEND="Suspend and resume an eSIM.",
    REFUND="Take back an order.",
    USAGE="Report data usage.",
    METERING="Bill usage as it happens.",
    STOCK="Sell from a stock of profiles.",
    WEBHOOKS="Send events to the gateway.",
    USAGE_HISTORY="Report usage by day and country.",
    LIVE_STATUS="Report the state on the network now.",
    NETWORK_EVENTS="Report attach and session events.",
    LOCATION="Report where an eSIM is.",
    SMS="Send a text message to an eSIM.",
    SPEED_LIMIT="Limit an eSIM's speed.",
    TRAFFIC_RESTRICTIONS="Bar data, calls or SMS.",
    TIER="Switch an eSIM between network tiers.",
    TERMINATE="End an eSIM for good.",
    RECURRING="Stop and resume a recurring package.",
    POOL_FUNDING="Move prepaid budget into the balance.",
    ADMINISTRATION="Run named operations through `providerQuery` and `providerCommand`.",
    DEVICE_LIST="List the devices that take an eSIM, for `compatibleDevices`.",
)
enum(
    HealthStatus,
    "How calls to a provider are going.",
    UP="The last call worked.",
    DEGRADED="The last call failed, or one kind of call keeps failing while others work.",
    RATE_LIMITED="The provider has asked for a pause, which every worker observes.",
    DOWN="Calls kept failing, so they are held back except for a trial now and then.",
)


@dataclass(frozen=True, slots=True)
class Supplier:
    """The value of a Provider. An old order may name one that is no longer connected."""

    slug: str
    name: str
    capabilities: Sequence[Capability]

    @property
    def id(self) -> str:
        return _PROVIDER.derive(self.slug)


def supplier(context: Context, slug: str) -> Supplier:
    providers = context.services.providers
    able = providers.capabilities(slug)
    name = providers[slug].name if slug in providers else slug
    return Supplier(slug, name, [each for each in Capability if each in able])


def provider_of(root: Any, info: Info) -> Supplier:
    return supplier(info.context, root.provider)


async def provider_wallet(context: Context, slug: str) -> ProviderWallet:
    balance = await context.services.accounts.balance(slug)
    return ProviderWallet(WALLET.derive(slug), balance.money, balance.read_at)


async def _wallets(context: Context, slugs: list[str]) -> list[ProviderWallet | Exception]:
    return await each_alone(provider_wallet(context, slug) for slug in slugs)


async def _stocks(context: Context, slugs: list[str]) -> list[int | Exception]:
    return await each_alone(map(context.services.accounts.stock, slugs))


@dataclass(frozen=True, slots=True)
class _Checkup:
    status: HealthStatus
    cause: str | None
    retry_after_seconds: int | None
    budget: Sequence[Remaining]


async def _checkups(context: Context, slugs: list[str]) -> list[_Checkup]:
    async def check(slug: str) -> _Checkup:
        providers = context.services.providers
        if slug not in providers:
            return _Checkup(HealthStatus.DOWN, "not connected", None, [])
        health = await health_of(providers[slug])
        wait = math.ceil(health.retry_after) if health.retry_after else None
        return _Checkup(health.status, health.cause, wait, await budget_of(providers[slug]))

    return [await check(slug) for slug in slugs]


async def wallet(root: Supplier, info: Info) -> ProviderWallet:
    return await info.context.load(_wallets, root.slug)


async def health(root: Supplier, info: Info) -> _Checkup:
    return await info.context.load(_checkups, root.slug)


async def stock(root: Supplier, info: Info) -> int | None:
    stocked = Capability.STOCK in root.capabilities
    return await info.context.load(_stocks, root.slug) if stocked else None


def package_count(root: Supplier, info: Info) -> int:
    return info.context.services.catalog.shelf.counts[root.slug]


def tiers(root: Supplier, info: Info) -> Sequence[str]:
    tiered = info.context.services.providers.find(root.slug, HasTiers)
    return tiered.tiers if tiered else []


def operations(root: Supplier, info: Info) -> list[NamedOperation]:
    admin = info.context.services.providers.find(root.slug, Administers)
    return list(admin.named_operations.values()) if admin else []


def _argument_schema(root: NamedOperation) -> object:
    return root.arguments.model_json_schema()


@output
class RateBudget:
    """One published rate limit of a provider, as all workers together have spent it."""

    bucket: str = field("The group of calls that share it.")
    limit: int = field("Calls allowed in a window.")
    window_seconds: float = field("The window's length.")
    remaining: int = field("Calls left now.")


@output
class ProviderHealth:
    """A provider as the worker that answers sees it."""

    status: HealthStatus = field("The summary.")
    cause: str | None = field("What last went wrong, unless all is well.")
    retry_after_seconds: int | None = field("When calls will be tried again.")
    budget: list[RateBudget] = field("What is left of each rate limit.")


@output
class ProviderOperation:
    """An entry in a provider's list of named operations."""

    name: str = field("What to pass as `operation`.")
    description: str = field("What it does.")
    command: bool = field(
        "Whether it writes, and so needs `providerCommand`.", path="endpoint.write"
    )
    arguments: Json = field("The JSON Schema of its arguments.", _argument_schema, cost=20)


@output
class Provider:
    """A supplier of eSIMs."""

    id: strawberry.ID = field("The provider's id.")
    slug: str = field("Its name in settings and filters, such as `esimfly`.")
    name: str = field("Its trading name.")
    capabilities: list[Capability] = field("What it can do.")
    wallet: Wallet | None = field(
        "Your balance there, up to a minute old.", wallet, cost=CACHED_CALL
    )
    health: ProviderHealth = field("How calls to it are going.", health)
    stock: int | None = field("Unsold profiles, where it keeps stock.", stock, cost=CACHED_CALL)
    package_count: int = field("How many of its packages are on sale.", package_count)
    tiers: list[str] = field("What `setTier` accepts for its eSIMs.", tiers)
    operations: list[ProviderOperation] | None = field(
        "Its named operations.", operations, needs=Scope.ADMIN, size=40
    )
