from datetime import datetime
from typing import Annotated

import strawberry

from app.access.caller import Scope
from app.graphql.context import Info
from app.graphql.declare import arg, field, input_type, omissible, optional, output
from app.graphql.mutating import Payload, Result, mutation
from app.graphql.subscribers.types import Subscriber
from app.subscribers.directory import Details, current_subscriber


@output
class SubscriberPayload(Payload):
    """The result of a change to a subscriber."""

    subscriber: Subscriber | None = field("The subscriber as they are now.")


@output
class SubscriberTokenPayload(Payload):
    """A new token."""

    token: str | None = field("Send it as `Authorization: Bearer <token>`.")
    expires_at: datetime | None = field("When it stops working.")


@input_type
class CreateSubscriberInput:
    """A new subscriber. Every detail is optional."""

    external_id: str | None = optional(
        "Your own id for them, which must be unique. The user of your default identity provider "
        "who has it as their `sub` signs in to this account."
    )
    name: str | None = optional("Their name.")
    email: str | None = optional("Their email address.")


@input_type
class UpdateSubscriberInput:
    """Details to change. One that is left out stays; null clears it."""

    subscriber_id: strawberry.ID = field("Whom to change.")
    external_id: str | None = omissible("Your own id for them; unique.")
    name: str | None = omissible("Their name.")
    email: str | None = omissible("Their email address.")
    reason: str | None = optional("Why, for the audit log.")


@input_type
class RevokeSubscriberTokensInput:
    """A subscriber to sign out everywhere."""

    subscriber_id: strawberry.ID = field("Whose tokens.")
    reason: str | None = optional("Why, for the audit log.")


@input_type
class BlockSubscriberInput:
    """A subscriber whose block is to begin or end."""

    subscriber_id: strawberry.ID = field("Whom it concerns.")
    reason: str | None = optional("Why, for the audit log.")


@input_type
class CreateSubscriberTokenInput:
    """A token to issue."""

    subscriber_id: strawberry.ID = field("Whom it is for.")
    ttl_seconds: int | None = optional("How long it works: an hour unless given, 30 days at most.")


async def create(info: Info, input: Annotated[CreateSubscriberInput, arg("Who.")]) -> Result:
    details = Details.parse(input.external_id, input.name, input.email)
    return Result(subscriber=await info.context.services.directory.create(details))


async def update(info: Info, input: Annotated[UpdateSubscriberInput, arg("The change.")]) -> Result:
    changes = {name: value for name, value in vars(input).items() if value is not strawberry.UNSET}
    subscriber_id, _ = changes.pop("subscriber_id"), changes.pop("reason")
    directory, trusted = info.context.services.directory, info.context.caller.has(Scope.SALES)
    return Result(subscriber=await directory.update(subscriber_id, changes, may_name_login=trusted))


async def revoke_tokens(
    info: Info, input: Annotated[RevokeSubscriberTokensInput, arg("Whose.")]
) -> Result:
    directory = info.context.services.directory
    return Result(subscriber=await directory.revoke_tokens(input.subscriber_id))


async def block(info: Info, input: Annotated[BlockSubscriberInput, arg("Who.")]) -> Result:
    directory = info.context.services.directory
    return Result(subscriber=await directory.set_blocked(input.subscriber_id, True))


async def unblock(info: Info, input: Annotated[BlockSubscriberInput, arg("Who.")]) -> Result:
    directory = info.context.services.directory
    return Result(subscriber=await directory.set_blocked(input.subscriber_id, False))


async def create_token(
    info: Info, input: Annotated[CreateSubscriberTokenInput, arg("For whom.")]
) -> Result:
    subscriber = await current_subscriber(info.context.db, input.subscriber_id)
    token, expires_at = info.context.services.tokens.issue(subscriber.id, input.ttl_seconds)
    return Result(token=token, expires_at=expires_at, subscriber=subscriber)


@output
class SubscriberMutations:
    create_subscriber: SubscriberPayload = mutation(
        "Create a subscriber with an empty wallet.", create, Scope.SALES
    )
    update_subscriber: SubscriberPayload = mutation(
        "Change a subscriber's details. Whoever has signed in to the account keeps it, whatever "
        "becomes of the external id.",
        update,
        Scope.SALES,
        Scope.SUPPORT,
    )
    block_subscriber: SubscriberPayload = mutation(
        "Refuse every new order for a subscriber, whoever places it. Their eSIMs keep working.",
        block,
        Scope.SUPPORT,
        Scope.FINANCE,
    )
    unblock_subscriber: SubscriberPayload = mutation(
        "Let a blocked subscriber order again.", unblock, Scope.SUPPORT, Scope.FINANCE
    )
    create_subscriber_token: SubscriberTokenPayload = mutation(
        "Issue a token with which a subscriber's app calls the gateway.", create_token, Scope.SALES
    )
    revoke_subscriber_tokens: SubscriberPayload = mutation(
        "End at once every token that a subscriber has now, your identity provider's included. "
        "They can sign in again.",
        revoke_tokens,
        Scope.SALES,
        Scope.SUPPORT,
    )
