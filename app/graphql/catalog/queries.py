from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import Annotated

import strawberry

from app.access.caller import Unauthenticated
from app.catalog import package as catalog
from app.catalog import shelf
from app.catalog.package import PACKAGE
from app.catalog.shelf import Criteria, PackageSort, Shelf, cursor_of
from app.core.countries import parse_countries
from app.core.money import Money
from app.core.text import optional_text, within
from app.graphql.catalog.types import Destination, Package
from app.graphql.context import Context, Info
from app.graphql.declare import arg, enum, field, input_type, optional, output
from app.graphql.filters import BY_PROVIDER, provider_filter
from app.graphql.paging import After, Connection, First, Page
from app.graphql.scalars import ByteCount
from app.infra.paging import page_size
from app.providers.values import Allowance

MAX_DAYS = 36_500

enum(
    PackageSort,
    "The order of a list of packages.",
    PRICE="Cheapest first; the default.",
    PRICE_PER_GB="Cheapest per GB first, then those with no fixed amount.",
    DATA="Most data first: unlimited, then by size, then pay-as-you-go.",
)


@input_type
class PackageFilter:
    """Narrows the catalogue."""

    countries: list[str] | None = optional("Covers all of these: ISO codes or English names.")
    search: str | None = optional("Words in the name or region, or a country that it covers.")
    min_data_bytes: ByteCount | None = optional("At least this much data, or unlimited.")
    min_validity_days: int | None = optional("Lasts at least this long.")
    max_price: Decimal | None = optional("Costs at most this, in the store's currency.")
    allowance: Allowance | None = optional("Only this way of counting data.")
    provider: str | None = optional(BY_PROVIDER)


def open_shelf(context: Context) -> Shelf:
    if context.caller.is_anonymous and not context.services.public_catalog:
        raise Unauthenticated("The catalogue needs an API key or a subscriber's token.")
    return context.services.catalog.shelf


def package(
    info: Info, id: Annotated[strawberry.ID, arg("The package's id.")]
) -> catalog.Package | None:
    return open_shelf(info.context).by_id.get(PACKAGE.parse(id, "id"))


def packages(
    info: Info,
    filter: Annotated[PackageFilter | None, arg("Which packages to list.")] = None,
    sort: Annotated[PackageSort | None, arg("By price unless given.")] = None,
    first: First = None,
    after: After = None,
) -> Page[catalog.Package]:
    on_sale, order = open_shelf(info.context), sort or PackageSort.PRICE
    criteria = _criteria(info.context, filter or PackageFilter())
    return Page(
        on_sale.page(criteria, order, page_size(first), after),
        after is not None,
        lambda: len(on_sale.select(criteria, order)),
        partial(cursor_of, order),
    )


def destinations(info: Info) -> Sequence[shelf.Destination]:
    return open_shelf(info.context).destinations


def _criteria(context: Context, filter: PackageFilter) -> Criteria:
    currency, limit = context.services.catalog.pricing.currency, filter.max_price
    return Criteria(
        countries=parse_countries(filter.countries or [], "countries"),
        search=optional_text(filter.search, "search", 200),
        min_data_bytes=filter.min_data_bytes,
        min_validity_days=within(filter.min_validity_days, "minValidityDays", 0, MAX_DAYS, 0),
        max_price=None if limit is None else Money.parse(limit, currency, "maxPrice"),
        allowance=filter.allowance,
        provider=provider_filter(context, filter.provider),
    )


@output
class CatalogQueries:
    package: Package | None = field("One package on sale. Public.", package)
    packages: Connection[Package] = field("The catalogue of all providers. Public.", packages)
    destinations: list[Destination] = field(
        "The countries on sale, in order of English name. Public.", destinations, size=200
    )
