from app.access.caller import Scope
from app.catalog import package, shelf
from app.core.countries import country_name
from app.core.locales import parse_locale
from app.graphql.declare import field, node, output
from app.graphql.money import LocaleTag, Money
from app.graphql.paging import Node
from app.graphql.providers.types import Provider, provider_of
from app.graphql.scalars import ByteCount
from app.providers import values
from app.providers.values import Allowance


def _unlimited(root: values.Quota) -> bool:
    return root.count is None


def destination_name(root: shelf.Destination, locale: LocaleTag = None) -> str:
    return country_name(root.code, parse_locale(locale))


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


@node(package.Package)
class Package(Node):
    """A data plan: one on sale, or the copy that an order keeps."""

    name: str = field("Its name.", path="offer.name")
    allowance: Allowance = field("How its data is counted.", path="offer.allowance")
    data_bytes: ByteCount | None = field("Its data, when LIMITED.", path="offer.data_bytes")
    validity_days: int | None = field("How long it lasts.", path="offer.validity_days")
    countries: list[str] = field(
        "ISO 3166-1 alpha-2 codes; empty where the provider names only a region.",
        path="offer.countries",
    )
    region: str | None = field("The region, where it covers one.", path="offer.region")
    voice_minutes: Quota | None = field("Calls, if it has any.", path="offer.voice_minutes")
    sms: Quota | None = field("Text messages, if it has any.", path="offer.sms")
    networks: list[Network] = field("Where the provider says.", path="offer.networks", size=10)
    recurrence: Recurrence | None = field("Null unless it renews.", path="offer.recurrence")
    price: Money = field("All that the subscriber pays, in the store's currency.")
    price_per_gb: Money | None = field("The price of each GB, when LIMITED.")
    cost: Money | None = field(
        "What the provider charges, in its currency; null where that is not known.",
        path="offer.cost",
        needs=Scope.READ,
    )
    provider: Provider | None = field("Who supplies it.", provider_of, needs=Scope.READ)


@output
class Destination:
    """A country that packages on sale cover."""

    code: str = field("Its ISO 3166-1 alpha-2 code.")
    name: str = field("Its name.", destination_name)
    package_count: int = field("How many packages cover it.")
    from_price: Money = field("The cheapest; pay-as-you-go counts only if there is nothing else.")
