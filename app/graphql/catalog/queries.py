from decimal import Decimal
from functools import partial
from typing import Annotated

import strawberry

from app.access.caller import Unauthenticated
from app.catalog import package as catalog
from app.catalog.gazetteer import load_gazetteer
from app.catalog.package import PACKAGE
from app.catalog.search import parse_search
from app.catalog.shelf import Criteria, PackageSort, Shelf, cursor_of
from app.core.countries import parse_countries
from app.core.errors import InvalidInput
from app.core.money import Money
from app.core.text import optional_text, within
from app.graphql.catalog.types import Coverage, Package
from app.graphql.context import Context, Info
from app.graphql.declare import arg, enum, field, input_type, optional, output
from app.graphql.filters import BY_PROVIDER, provider_filter
from app.graphql.paging import After, Connection, First, Page
from app.graphql.scalars import ByteCount
from app.infra.paging import page_size
from app.providers.values import Allowance

MAX_DAYS = 36_500
MAX_SEARCH_LENGTH = 200
SEARCH_COST = 200

enum(
    PackageSort,
    "The order of a list of packages.",
    PRICE="Cheapest first; the default.",
    PRICE_PER_GB="Cheapest per GB first, then those with no fixed amount.",
    DATA="Most data first: unlimited, then by size, then pay-as-you-go.",
)


@input_type
class PackageFilter:
    """Narrows the catalogue. A package must pass every field that is given."""

    countries: list[str] | None = optional("Covers all of these: ISO codes or English names.")
    region: str | None = optional("Is sold for this region: the `code` of a REGION place.")
    search: str | None = optional(
        "Places, a size, days and words of the name, as in `japan 5gb 2 weeks`. It finds packages "
        "of just that size and length or, if there are none, larger ones. It forgives no typo: "
        "`places` does.",
        cost=SEARCH_COST,
    )
    min_data_bytes: ByteCount | None = optional(
        "At least this much data can be used at full speed in each of `countries`. An unlimited "
        "package passes, unless its daily quota or its roaming limit comes to less."
    )
    min_validity_days: int | None = optional("Lasts at least this many days.")
    max_price: Decimal | None = optional("Costs at most this, in the store's currency.")
    allowance: Allowance | None = optional("Only this way of counting data.")
    coverage: Coverage | None = optional("Only local, only regional or only global packages.")
    best_only: bool | None = optional(
        "Leave out each package that another matching one equals or beats in every respect, "
        "price included.",
        cost=500,
    )
    provider: str | None = optional(BY_PROVIDER)


def open_shelf(context: Context) -> Shelf:
    if context.caller.is_anonymous and not context.services.public_catalog:
        raise Unauthenticated("The catalogue needs an API key or a subscriber's token.")
    return context.services.catalog.shelf


def package(
    info: Info, id: Annotated[strawberry.ID, arg("The package's id.")]
) -> catalog.Package | None:
    return open_shelf(info.context).by_id.get(PACKAGE.parse(id, "id"))


async def packages(
    info: Info,
    filter: Annotated[PackageFilter | None, arg("Which packages to list.")] = None,
    sort: Annotated[PackageSort | None, arg("By price unless given.")] = None,
    first: First = None,
    after: After = None,
) -> Page[catalog.Package]:
    on_sale, order = open_shelf(info.context), sort or PackageSort.PRICE
    criteria = await _criteria(info.context, filter or PackageFilter())
    return Page(
        on_sale.page(criteria, order, page_size(first), after),
        bool(after),
        lambda: len(on_sale.select(criteria, order)),
        partial(cursor_of, order),
    )


async def _criteria(context: Context, filter: PackageFilter) -> Criteria:
    currency, limit = context.services.catalog.pricing.currency, filter.max_price
    search = optional_text(filter.search, "search", MAX_SEARCH_LENGTH)
    return Criteria(
        countries=parse_countries(filter.countries or [], "countries"),
        region=None if filter.region is None else _region(context, filter.region),
        search=parse_search(search, await load_gazetteer()) if search else None,
        min_data_bytes=filter.min_data_bytes,
        min_validity_days=within(filter.min_validity_days, "minValidityDays", 0, MAX_DAYS, 0),
        max_price=None if limit is None else Money.parse(limit, currency, "maxPrice"),
        allowance=filter.allowance,
        coverage=filter.coverage,
        provider=provider_filter(context, filter.provider),
        best_only=bool(filter.best_only),
    )


def _region(context: Context, text: str) -> str:
    if (slug := context.services.catalog.shelf.places.find_region(text)) is None:
        raise InvalidInput("region", "must be the code of one of the `regions`")
    return slug


@output
class CatalogQueries:
    package: Package | None = field("One package on sale. Public.", package)
    packages: Connection[Package] = field(
        "The packages on sale from all providers, cheapest first unless sorted. Public.", packages
    )
