"""What every mutation shares: its guard, its audit entry, and refusals returned as data."""

from collections.abc import Callable, Sequence
from typing import Any

import strawberry
from strawberry.extensions import FieldExtension
from strawberry.utils.str_converters import to_camel_case

from app.access.caller import Scope, Unauthenticated
from app.core.errors import ErrorCode, Failure, Refusal
from app.core.text import optional_text
from app.graphql.context import Info
from app.graphql.declare import field, needs_text, output, require
from app.providers.errors import ProviderError

KEY_TEXT = "Up to 200 characters. Send the same key with every retry of one request."


@output
class UserError:
    """An expected refusal."""

    code: ErrorCode = field("What to branch on.")
    message: str = field("What happened, in English that is safe to show.")
    retry_after_seconds: int | None = field("When trying again may help.", path="retry_after")
    field: str | None = field("The input field at fault, if one is.")


@output
class Payload:
    errors: list[UserError] = field("Why the request was refused or fell short; else empty.")


class Result:
    """The value of a payload type. What a resolver does not name is null."""

    def __init__(self, error: Failure | Refusal | None = None, **values: Any) -> None:
        failure = error.as_failure() if isinstance(error, Refusal) else error
        self.errors = [failure] if failure else []
        self.subject_id = next((each.id for each in values.values() if hasattr(each, "id")), None)
        self.__dict__ |= values

    def __getattr__(self, name: str) -> None:
        if name.startswith("_"):
            raise AttributeError(name)


class Mutating(FieldExtension):
    def __init__(self, scopes: Sequence[Scope], subscribers: bool) -> None:
        self.scopes = scopes
        self.subscribers = subscribers

    async def resolve_async(
        self, next_: Callable[..., Any], source: Any, info: Info, **kwargs: Any
    ) -> Result:
        context, caller = info.context, info.context.caller
        if caller.is_anonymous:  # not audited: anyone could fill the log
            if self.subscribers:
                raise Unauthenticated("This needs an API key or a subscriber's token.")
            require(caller, *self.scopes)
        given = {
            to_camel_case(name): value
            for name, value in vars(kwargs["input"]).items()
            if value is not strawberry.UNSET
        }
        async with context.audited(info.field_name, given) as verdict:
            if caller.is_operator or not self.subscribers:
                require(caller, *self.scopes)
            try:
                optional_text(given.get("reason"), "reason")  # often only the audit log reads it
                result: Result = await next_(source, info, **kwargs)
            except Refusal as refusal:
                result = Result(refusal)
            except ProviderError as error:
                result = Result(error.as_refusal())
            verdict.subject_id = result.subject_id
            verdict.outcome = result.errors[0].code if result.errors else verdict.outcome
        context.forget()
        return result


def mutation(
    description: str, resolver: Callable[..., Any], *scopes: Scope, subscribers: bool = False
) -> Any:
    """Open to API keys with one of the scopes and, if `subscribers`, to them for what is theirs."""
    who = needs_text(scopes)
    if subscribers:
        who = f"{who.removesuffix('.')}, or the subscriber's own token."
    return strawberry.mutation(
        resolver=resolver,
        description=f"{description} {who}",
        extensions=[Mutating(scopes, subscribers)],
    )
