"""The filters of the eSIM and order lists, which several types offer."""

from datetime import datetime
from typing import Annotated

import strawberry

from app.access.caller import Scope
from app.core.errors import InvalidInput
from app.core.ids import IdKind
from app.esims.tables import ESIM, Esim
from app.graphql.context import Context
from app.graphql.declare import arg, input_type, optional, require
from app.infra.paging import Listing, Period
from app.orders.tables import ORDER, Order, OrderStatus
from app.providers.values import EsimStatus, OrderKind

BY_DATE = "Only those that were created in this time."
BY_PROVIDER = "Only this provider's, by slug. Needs an API key."


@input_type
class DateRange:
    """A stretch of time. Either end may be left open."""

    start: datetime | None = strawberry.field(
        name="from", default=None, description="The first moment that counts."
    )
    before: datetime | None = optional("The first moment that no longer counts.")


Created = Annotated[DateRange | None, arg(BY_DATE)]


def period_of(kind: IdKind, dates: DateRange | None) -> Period | None:
    if dates is None:
        return None
    if dates.start and dates.before and dates.start > dates.before:
        raise InvalidInput("created", "must not end before it begins")
    return Period(kind, dates.start, dates.before)


@input_type
class EsimFilter:
    """Narrows a list of eSIMs."""

    status: EsimStatus | None = optional("Only those in this state.")
    provider: str | None = optional(BY_PROVIDER)
    created: DateRange | None = optional(BY_DATE)


@input_type
class OrderFilter:
    """Narrows a list of orders."""

    status: OrderStatus | None = optional("Only those in this state.")
    kind: OrderKind | None = optional("Only purchases, or only top-ups.")
    provider: str | None = optional(BY_PROVIDER)
    created: DateRange | None = optional(BY_DATE)


EsimFilterArg = Annotated[EsimFilter | None, arg("Which eSIMs to list.")]
OrderFilterArg = Annotated[OrderFilter | None, arg("Which orders to list.")]


def provider_filter(context: Context, slug: str | None) -> str | None:
    """Filtering by supplier would tell a subscriber who the supplier is."""
    if slug is None:
        return None
    require(context.caller, Scope.READ)
    return context.services.providers.parse_slug(slug)


def esim_listing(context: Context, filter: EsimFilter | None) -> Listing[Esim]:
    given = filter or EsimFilter()
    provider, created = provider_filter(context, given.provider), period_of(ESIM, given.created)
    return Listing.of(Esim, created, status=given.status, provider=provider)


def order_listing(context: Context, filter: OrderFilter | None) -> Listing[Order]:
    given = filter or OrderFilter()
    provider, created = provider_filter(context, given.provider), period_of(ORDER, given.created)
    return Listing.of(Order, created, status=given.status, kind=given.kind, provider=provider)
