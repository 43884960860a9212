from datetime import datetime
from typing import Annotated

import strawberry
from sqlmodel import select

from app.access.caller import Scope
from app.events.tables import EventType
from app.graphql.context import Info
from app.graphql.declare import arg, enum, field, input_type, optional, output
from app.graphql.mutating import Payload, Result, mutation
from app.graphql.paging import After, Connection, First, Page, page_of
from app.infra.paging import Listing
from app.outbox import tables
from app.outbox.tables import DELIVERY, ENDPOINT, DeliveryStatus

_URL = "Where to POST events."
_TYPES = f"Which events to send; empty for all. Any of: {', '.join(EventType)}."

enum(
    DeliveryStatus,
    "How far a delivery has got.",
    name="WebhookDeliveryStatus",
    PENDING="Not taken yet; it will be tried.",
    DELIVERED="The endpoint answered 2xx.",
    FAILED="Given up. It can be replayed.",
)


@output
class WebhookEndpoint:
    """A URL of the operator's backend that receives events."""

    id: strawberry.ID = field("The endpoint's id.")
    url: str = field(_URL)
    event_types: list[str] = field("Which events it gets; empty for all.")
    enabled: bool = field("False once switched off, or after it answered 410.")
    created_at: datetime = field("It gets events from this time on.")


@output
class WebhookDelivery:
    """One event on its way to one endpoint."""

    id: strawberry.ID = field("The delivery's id.")
    endpoint_id: strawberry.ID = field("Where it goes.")
    event_id: strawberry.ID = field("The `webhook-id` header.")
    event_type: str = field("Such as `order.completed`.")
    body: str = field("The JSON that is sent.")
    status: DeliveryStatus = field("How far it has got.")
    attempts: int = field("How often it was tried.")
    response_status: int | None = field("The HTTP status of the last try.")
    error: str | None = field("What went wrong with the last try.")
    last_attempt_at: datetime | None = field("When it was last tried.")
    created_at: datetime = field("When it was queued.")


@output
class WebhookEndpointPayload(Payload):
    """The result of a change to an endpoint."""

    endpoint: WebhookEndpoint | None = field("The endpoint.")
    secret: str | None = field("The signing secret; shown only when it is new.")


@output
class WebhookDeliveryPayload(Payload):
    """A delivery that was queued."""

    delivery: WebhookDelivery | None = field("The delivery.")


@input_type
class CreateWebhookEndpointInput:
    """A new endpoint."""

    url: str = field(_URL)
    event_types: list[str] | None = optional(_TYPES)


@input_type
class WebhookEndpointInput:
    """An endpoint."""

    endpoint_id: strawberry.ID = field("Which endpoint.")


@input_type
class UpdateWebhookEndpointInput(WebhookEndpointInput):
    """What to change in an endpoint. What is left out stays."""

    url: str | None = optional(_URL)
    event_types: list[str] | None = optional(_TYPES)
    enabled: bool | None = optional("Whether it gets events.")


@input_type
class RotateWebhookSecretInput(WebhookEndpointInput):
    """An endpoint to give a new secret."""

    overlap_seconds: int | None = optional("How long the old one signs too: a day unless given.")


@input_type
class ReplayWebhookDeliveryInput:
    """A delivery to send again."""

    delivery_id: strawberry.ID = field("Which delivery.")


Named = Annotated[WebhookEndpointInput, arg("The endpoint.")]


async def endpoints(info: Info) -> list[tables.WebhookEndpoint]:
    return await info.context.services.endpoints.all()


async def deliveries(
    info: Info,
    endpoint_id: Annotated[strawberry.ID | None, arg("Only those to this endpoint.")] = None,
    status: Annotated[DeliveryStatus | None, arg("Only those in this state.")] = None,
    first: First = None,
    after: After = None,
) -> Page[tables.WebhookDelivery]:
    target = None if endpoint_id is None else ENDPOINT.parse(endpoint_id, "endpointId")
    listing = Listing.of(tables.WebhookDelivery, endpoint_id=target, status=status)
    statement = select(tables.WebhookDelivery).where(*listing.conditions)
    return await page_of(info.context, statement, DELIVERY, first, after)


async def create(
    info: Info, input: Annotated[CreateWebhookEndpointInput, arg("The endpoint.")]
) -> Result:
    endpoint = await info.context.services.endpoints.create(input.url, input.event_types or [])
    return Result(endpoint=endpoint, secret=info.context.db.keyring.reveal(endpoint.secret))


async def update(
    info: Info, input: Annotated[UpdateWebhookEndpointInput, arg("The change.")]
) -> Result:
    change = info.context.services.endpoints.update
    return Result(
        endpoint=await change(input.endpoint_id, input.url, input.event_types, input.enabled)
    )


async def delete(info: Info, input: Named) -> Result:
    return Result(endpoint=await info.context.services.endpoints.delete(input.endpoint_id))


async def rotate(
    info: Info, input: Annotated[RotateWebhookSecretInput, arg("The endpoint.")]
) -> Result:
    rotate_secret = info.context.services.endpoints.rotate_secret
    endpoint = await rotate_secret(input.endpoint_id, input.overlap_seconds)
    return Result(endpoint=endpoint, secret=info.context.db.keyring.reveal(endpoint.secret))


async def ping(info: Info, input: Named) -> Result:
    return Result(delivery=await info.context.services.endpoints.ping(input.endpoint_id))


async def replay(
    info: Info, input: Annotated[ReplayWebhookDeliveryInput, arg("The delivery.")]
) -> Result:
    return Result(delivery=await info.context.services.endpoints.replay(input.delivery_id))


@output
class WebhookQueries:
    webhook_endpoints: list[WebhookEndpoint] | None = field(
        "Where events are sent.", endpoints, needs=Scope.ADMIN, size=5
    )
    webhook_deliveries: Connection[WebhookDelivery] | None = field(
        "The delivery log.", deliveries, needs=Scope.ADMIN
    )


@output
class WebhookMutations:
    create_webhook_endpoint: WebhookEndpointPayload = mutation(
        "Start sending events to a URL.", create, Scope.ADMIN
    )
    update_webhook_endpoint: WebhookEndpointPayload = mutation(
        "Change an endpoint, or switch it off or on.", update, Scope.ADMIN
    )
    delete_webhook_endpoint: WebhookEndpointPayload = mutation(
        "Remove an endpoint and its deliveries.", delete, Scope.ADMIN
    )
    rotate_webhook_secret: WebhookEndpointPayload = mutation(
        "Give an endpoint a new secret. Both sign for a while.", rotate, Scope.ADMIN
    )
    ping_webhook_endpoint: WebhookDeliveryPayload = mutation(
        "Send an endpoint a `ping` event.", ping, Scope.ADMIN
    )
    replay_webhook_delivery: WebhookDeliveryPayload = mutation(
        "Send a delivery again, under the same `webhook-id`.", replay, Scope.ADMIN
    )
