from collections.abc import Sequence
from dataclasses import dataclass

import strawberry

from app.access.caller import Scope
from app.catalog import package
from app.catalog.regions import Coverage as Coverage
from app.catalog.regions import coverage_of
from app.core import money
from app.graphql.context import Info
from app.graphql.declare import enum, field, node, output
from app.graphql.money import Money
from app.graphql.paging import Node
from app.graphql.providers.types import Provider, provider_of
from app.graphql.scalars import ByteCount
from app.providers import values
from app.providers.values import Allowance, Capability, ValidityStart

AS_BOUGHT = "The package as it was when bought; null if imported and not known."
SHARES_AN_ID = (
    "Use `purchasedPackage`. This one has the id of the package on sale, so a normalizing cache "
    "overwrites today's price with the old one."
)

enum(
    Coverage,
    "How far a package reaches.",
    LOCAL="One country.",
    REGIONAL="Several countries, such as those of Europe.",
    GLOBAL="Countries all over the world.",
)
enum(
    ValidityStart,
    "When a package's days begin to count.",
    PURCHASE="At once, so buy it on the day of travel.",
    INSTALLATION="When the eSIM is installed on a phone.",
    FIRST_USE="When it first connects to a network that it covers.",
)


def _unlimited(root: values.Quota) -> bool:
    return root.count is None


def coverage(root: package.Package) -> Coverage:
    return coverage_of(root.offer)


def can_top_up(root: package.Package, info: Info) -> bool:
    return root.allows(Capability.TOP_UP, info.context.services.providers)


def can_refund(root: package.Package, info: Info) -> bool:
    return root.allows(Capability.REFUND, info.context.services.providers)


def listed_name(root: package.Package) -> str:
    return root.listed_name or root.offer.name


@dataclass(frozen=True, slots=True)
class _UsagePrice:
    country: str
    price_per_gb: money.Money


def usage_prices(root: package.Package, info: Info) -> Sequence[_UsagePrice]:
    prices = info.context.services.catalog.pricing.usage_prices(root)
    return [_UsagePrice(country, price) for country, price in prices.items()]


@output
class Quota:
    """Minutes or messages that a package includes."""

    count: int | None = field("How many; null when there is no limit.")
    unlimited: bool = field("Whether there is no limit.", _unlimited)


@output
class Network:
    """A mobile network that a package can use."""

    name: str = field("The network's name.")
    country: str | None = field("Its ISO 3166-1 alpha-2 country.")
    technology: str | None = field("The best on offer, such as `5G`.")


@output
class Recurrence:
    """How a package renews. Each renewal is charged to the wallet at the order's price."""

    every: int | None = field("How many units lie between renewals.")
    unit: str | None = field("DAY, WEEK or MONTH.")
    times: int | None = field("How many instalments there are, if they end.")


@output
class UsagePrice:
    """What pay-as-you-go data costs in one country."""

    country: str = field("Its ISO 3166-1 alpha-2 code.")
    price_per_gb: Money = field("What the wallet is charged for each GB used there, as of now.")


@output
class PackageFacts:
    name: str = field("The name to show.", path="offer.name")
    description: str | None = field(
        "The provider's description, if it has one. Plain text.", path="offer.description"
    )
    notes: list[str] = field(
        "What the provider wants a buyer to read first. Plain text.", path="offer.notes"
    )
    allowance: Allowance = field("How its data is counted.", path="offer.allowance")
    data_bytes: ByteCount | None = field("Its data, when LIMITED.", path="offer.data_bytes")
    daily_bytes: ByteCount | None = field(
        "Full-speed data a day, where there is a daily quota.", path="offer.daily_bytes"
    )
    throttled_kbps: int | None = field(
        "The speed once that quota is used; null where the provider does not say.",
        path="offer.throttled_kbps",
    )
    roaming_data_bytes: ByteCount | None = field(
        "How much may be used outside `homeCountries`, where that is less than `dataBytes`.",
        path="offer.roaming_data_bytes",
    )
    home_countries: list[str] = field(
        "Where `roamingDataBytes` does not apply; empty if there is no such limit.",
        path="offer.home_countries",
    )
    validity_days: int | None = field("How many days it lasts.", path="offer.validity_days")
    starts: ValidityStart | None = field(
        "When its days begin to count; null where the provider does not say.", path="offer.starts"
    )
    coverage: Coverage = field("Whether it is for one country, a region or the world.", coverage)
    countries: list[str] = field(
        "ISO 3166-1 alpha-2 codes; empty where the provider names only a region.",
        path="offer.countries",
    )
    region: str | None = field("The provider's name for its region, if any.", path="offer.region")
    voice_minutes: Quota | None = field("Calls, if it has any.", path="offer.voice_minutes")
    sms: Quota | None = field("Text messages, if it has any.", path="offer.sms")
    networks: list[Network] = field(
        "The networks that it uses, where the provider says.", path="offer.networks", size=10
    )
    network_generation: int | None = field(
        "The newest generation among them: 5 for 5G. Null where the provider does not say."
    )
    recurrence: Recurrence | None = field("Null unless it renews.", path="offer.recurrence")
    can_top_up: bool = field("Whether more data can be added to its eSIM later.", can_top_up)
    can_refund: bool = field("Whether it can be refunded while it is unused.", can_refund)
    price: Money = field("All that the subscriber pays, in the store's currency.")
    price_per_gb: Money | None = field("The price of each GB, when LIMITED.")
    usage_prices: list[UsagePrice] = field(
        "For PAY_AS_YOU_GO, the price of a GB in each country whose rate the provider publishes.",
        usage_prices,
        cost=5,
        size=5,
    )
    cost: Money | None = field(
        "What the provider charges, in its currency; null where that is not known.",
        path="offer.cost",
        needs=Scope.READ,
    )
    least_price: Money | None = field(
        "The provider forbids selling it for less, so no rule or promo code goes below this.",
        needs=Scope.READ,
    )
    listed_name: str | None = field("The provider's name for it.", listed_name, needs=Scope.READ)
    provider: Provider | None = field("Who supplies it.", provider_of, needs=Scope.READ)


@node(package.Package)
class Package(PackageFacts, Node):
    """A data plan on sale."""


@output
class PurchasedPackage(PackageFacts):
    """A package as it was when it was bought. It has no `id`, so a client's cache never takes it
    for the package on sale, whose price may have changed since."""

    package_id: strawberry.ID = field("The id that it was sold under, to buy it again.", path="id")
