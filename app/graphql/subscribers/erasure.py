from typing import Annotated

import strawberry

from app.access.caller import Scope
from app.core.errors import ErrorCode, InvalidInput, NotFound, Refusal
from app.erasure.remains import remains_of
from app.graphql.context import Info
from app.graphql.declare import arg, field, input_type, optional, output
from app.graphql.mutating import Payload, Result, mutation
from app.graphql.subscribers.mutations import SubscriberPayload
from app.graphql.subscribers.types import DeletionPreview
from app.subscribers.directory import current_subscriber


@input_type
class EraseSubscriberInput:
    """A subscriber to erase."""

    subscriber_id: strawberry.ID = field("Whom to erase.")
    reason: str | None = optional("Why, for the audit log, which keeps it unless it names them.")


@input_type
class DeleteAccountInput:
    """A subscriber's own request to delete their account."""

    confirm: bool | None = optional(
        "True once the person has seen what remains and has agreed. Without it nothing is deleted."
    )
    subscriber_id: strawberry.ID | None = optional("Whose account. Needed only with an API key.")


def _deleted(root: Result) -> bool:
    return not root.errors


@output
class DeleteAccountPayload(Payload):
    """The result of a request to delete an account."""

    deleted: bool = field("Whether the account is gone, and its tokens with it.", _deleted)
    preview: DeletionPreview | None = field("The money and eSIMs that it leaves behind.")


async def erase(info: Info, input: Annotated[EraseSubscriberInput, arg("Who.")]) -> Result:
    context = info.context
    return Result(
        subscriber=await context.services.erasure.erase(context.caller, input.subscriber_id)
    )


async def delete_account(
    info: Info, input: Annotated[DeleteAccountInput, arg("The request.")]
) -> Result:
    context, own = info.context, info.context.caller.owner
    if (named := input.subscriber_id or own) is None:
        raise InvalidInput("subscriberId", "is required with an API key")
    if own not in (None, named):
        raise NotFound("subscriber", "subscriberId")
    subscriber = await current_subscriber(context.db, named)
    remains = await remains_of(context.db, subscriber.id)
    if not input.confirm:
        message = f"{remains.summary} Deleting it cannot be undone, so it must be confirmed."
        return Result(Refusal(ErrorCode.INVALID_STATE, message, "confirm"), preview=remains)
    erased = await context.services.erasure.erase(context.caller, subscriber.id)
    return Result(subscriber=erased, preview=remains)


@output
class ErasureMutations:
    erase_subscriber: SubscriberPayload = mutation(
        "Remove a subscriber's personal data for good. Their orders and ledger stay.",
        erase,
        Scope.ADMIN,
    )
    delete_account: DeleteAccountPayload = mutation(
        "Delete one's own account, as app stores require. It erases as `eraseSubscriber` does, "
        "but only with `confirm`; without that, it answers with what would be left behind.",
        delete_account,
        Scope.ADMIN,
        subscribers=True,
    )
