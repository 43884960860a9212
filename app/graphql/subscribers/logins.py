from typing import Annotated

import strawberry

from app.access.caller import Scope
from app.graphql.context import Info
from app.graphql.declare import arg, field, input_type, optional, output
from app.graphql.mutating import Result, mutation
from app.graphql.subscribers.mutations import SubscriberPayload


@input_type
class LoginInput:
    """A subscriber, and a user of one of your identity providers."""

    subscriber_id: strawberry.ID = field("Whose account.")
    issuer: str | None = optional("The identity provider's name in the settings, or `default`.")
    subject: str = field("The `sub` claim of that user's tokens.")


Named = Annotated[LoginInput, arg("The account and the login.")]


async def link(info: Info, input: Named) -> Result:
    signup = info.context.services.signup
    return Result(subscriber=await signup.link(input.subscriber_id, input.issuer, input.subject))


async def unlink(info: Info, input: Named) -> Result:
    signup = info.context.services.signup
    return Result(subscriber=await signup.unlink(input.subscriber_id, input.issuer, input.subject))


@output
class LoginMutations:
    link_login: SubscriberPayload = mutation(
        "Let a user of an identity provider sign in to this account.", link, Scope.SALES
    )
    unlink_login: SubscriberPayload = mutation(
        "Take this account away from a login, whose next request starts a new account.",
        unlink,
        Scope.SALES,
    )
