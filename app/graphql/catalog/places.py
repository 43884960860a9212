"""Where a traveller is going: a search for places, and the packages for a whole trip."""

from collections.abc import Sequence
from typing import Annotated

from app.catalog import places as catalog
from app.catalog import trips
from app.catalog.gazetteer import load_gazetteer
from app.catalog.places import PlaceKind
from app.catalog.search import parse_search
from app.catalog.trips import MAX_STOPS
from app.core.countries import find_country
from app.core.errors import InvalidInput
from app.core.locales import parse_locale
from app.core.text import required_text
from app.graphql.catalog.queries import MAX_DAYS, MAX_SEARCH_LENGTH, SEARCH_COST, open_shelf
from app.graphql.catalog.types import Package
from app.graphql.context import Info
from app.graphql.declare import arg, enum, field, input_type, output
from app.graphql.money import LocaleTag, Money
from app.graphql.paging import First
from app.graphql.scalars import ByteCount
from app.infra.paging import page_size

enum(
    PlaceKind,
    "What a place is, and so how to list its packages.",
    COUNTRY="Pass its `code` in the filter's `countries`.",
    REGION="Pass its `code` as the filter's `region`.",
)


def place_name(root: catalog.Place, locale: LocaleTag = None) -> str:
    return root.name(parse_locale(locale))


@output
class Destination:
    """A country that packages on sale cover."""

    code: str = field("Its ISO 3166-1 alpha-2 code.")
    name: str = field("Its name.", place_name)
    package_count: int = field("How many packages cover it.")
    from_price: Money = field("The cheapest; pay-as-you-go counts only if there is nothing else.")


@output
class Place:
    """A country or a region that packages are on sale for."""

    code: str = field("A country's ISO 3166-1 alpha-2 code, or a region's slug such as `europe`.")
    kind: PlaceKind = field("Whether it is a country or a region.")
    name: str = field("Its name.", place_name)
    matched_name: str | None = field(
        "The city, island or province that the search found it by, such as `Bali`; else null."
    )
    package_count: int = field("How many packages are on sale for it.")
    from_price: Money = field("The cheapest; pay-as-you-go counts only if there is nothing else.")


@input_type
class TripStop:
    """One stay of a trip. It begins on the day after the stop before it ends."""

    country: str = field(
        "An ISO code, a flag, a name in any language, or a well-known city or island. No typo."
    )
    days: int = field("How many days the stay lasts; at least 1.")
    data_bytes: ByteCount = field("How much full-speed data is needed there.")


@output
class TripLeg:
    """One package to buy for a trip. The same package may be needed for two legs."""

    package: Package = field("The package.")
    stops: list[int] = field("The stops that it serves, counted from 0.")


@output
class Trip:
    """The cheapest way to have data at every stop."""

    total: Money = field("What the packages cost together.")
    legs: list[TripLeg] = field("The packages, in order of their first stop.", size=MAX_STOPS)


def destinations(info: Info) -> Sequence[catalog.Place]:
    return open_shelf(info.context).places.countries


def regions(info: Info) -> Sequence[catalog.Place]:
    return open_shelf(info.context).places.regions


def featured_places(info: Info) -> Sequence[catalog.Place]:
    featured = info.context.services.catalog.pricing.settings.featured_places
    return open_shelf(info.context).places.on_sale(featured)


async def places(
    info: Info,
    search: Annotated[
        str,
        arg(
            "As a traveller types it: a code, a name in any language, the start of one, a city or "
            f"an island, with or without a small typo. Up to {MAX_SEARCH_LENGTH} characters."
        ),
    ],
    first: First = None,
) -> Sequence[catalog.Place]:
    on_sale, text = open_shelf(info.context), required_text(search, "search", MAX_SEARCH_LENGTH)
    return on_sale.places.search(text, await load_gazetteer(), page_size(first))


async def plan_trip(
    info: Info,
    stops: Annotated[list[TripStop], arg(f"From 1 to {MAX_STOPS} stops, in the order of travel.")],
) -> trips.Trip | None:
    planner = open_shelf(info.context).trips
    if not 1 <= len(stops) <= MAX_STOPS:
        raise InvalidInput("stops", f"must hold between 1 and {MAX_STOPS} stops")
    return planner.plan([await _stop(stop, number) for number, stop in enumerate(stops)])


async def _stop(stop: TripStop, number: int) -> trips.Stop:
    country = find_country(stop.country)
    if country is None and len(stop.country) <= MAX_SEARCH_LENGTH:
        country = parse_search(stop.country, await load_gazetteer()).only_country
    if country is None:
        problem = "must name one country, or a city or an island in one, spelt in full"
        raise InvalidInput("country", f"of stops[{number}] {problem}")
    if not 1 <= stop.days <= MAX_DAYS:
        raise InvalidInput("days", f"of stops[{number}] must be between 1 and {MAX_DAYS}")
    return trips.Stop(country, stop.days, stop.data_bytes)


@output
class PlaceQueries:
    destinations: list[Destination] = field(
        "The countries on sale, in order of English name. Public.", destinations, size=200
    )
    regions: list[Place] = field(
        "The regions on sale, such as Europe and Worldwide, in order of English name. Public.",
        regions,
        size=30,
    )
    featured_places: list[Place] = field(
        "The places that the operator wants shown first, if they are on sale. Public.",
        featured_places,
        size=24,
    )
    places: list[Place] = field(
        "Places on sale that the text may mean, best match first. Public.", places, cost=SEARCH_COST
    )
    plan_trip: Trip | None = field(
        "The cheapest packages, local or regional, that serve these stops; null if there are none. "
        "It never picks pay-as-you-go, a package that renews, or one that starts at purchase. "
        "Public.",
        plan_trip,
        cost=2000,
    )
