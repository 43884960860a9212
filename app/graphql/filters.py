"""The filters of the eSIM and order lists, which several types offer."""

from typing import Annotated

from app.access.caller import Scope
from app.esims.tables import Esim
from app.graphql.context import Context
from app.graphql.declare import arg, input_type, optional, require
from app.infra.paging import Listing
from app.orders.tables import Order, OrderStatus
from app.providers.values import EsimStatus, OrderKind

BY_PROVIDER = "Only this provider's, by slug. Needs an API key."


@input_type
class EsimFilter:
    """Narrows a list of eSIMs."""

    status: EsimStatus | None = optional("Only those in this state.")
    provider: str | None = optional(BY_PROVIDER)


@input_type
class OrderFilter:
    """Narrows a list of orders."""

    status: OrderStatus | None = optional("Only those in this state.")
    kind: OrderKind | None = optional("Only purchases, or only top-ups.")
    provider: str | None = optional(BY_PROVIDER)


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
    return Listing.of(Esim, status=given.status, provider=provider_filter(context, given.provider))


def order_listing(context: Context, filter: OrderFilter | None) -> Listing[Order]:
    given = filter or OrderFilter()
    provider = provider_filter(context, given.provider)
    return Listing.of(Order, status=given.status, kind=given.kind, provider=provider)
