from decimal import Decimal
from typing import Annotated

from app.access.caller import Scope
from app.graphql.context import Info
from app.graphql.declare import LIVE_CALL, arg, field, input_type, optional, output
from app.graphql.mutating import KEY_TEXT, Payload, Result, mutation
from app.graphql.providers.types import Provider, Supplier, supplier
from app.graphql.scalars import Json

_SLUG = "The provider's slug."
_OPERATION = "A name from `Provider.operations`."
_ARGUMENTS = "An object that fits the operation's schema."


def providers(info: Info) -> list[Supplier]:
    return [supplier(info.context, slug) for slug in info.context.services.providers.slugs]


async def provider_query(
    info: Info,
    provider: Annotated[str, arg(_SLUG)],
    operation: Annotated[str, arg(_OPERATION)],
    arguments: Annotated[Json | None, arg(_ARGUMENTS)] = None,
) -> object:
    given = {"provider": provider, "operation": operation, "arguments": arguments}
    async with info.context.audited(info.field_name, given):
        return await info.context.services.administration.query(provider, operation, arguments)


@input_type
class ProviderCommandInput:
    """A named operation that changes something in a provider's account."""

    provider: str = field(_SLUG)
    operation: str = field(_OPERATION)
    arguments: Json | None = optional(_ARGUMENTS)


@output
class ProviderCommandPayload(Payload):
    """The result of a named operation."""

    result: Json | None = field("The provider's reply, with secrets removed.")


async def provider_command(
    info: Info, input: Annotated[ProviderCommandInput, arg("The command.")]
) -> Result:
    run = info.context.services.administration.command
    return Result(result=await run(input.provider, input.operation, input.arguments))


@input_type
class FundProviderPoolInput:
    """Prepaid budget to move into a provider's balance."""

    provider: str = field(_SLUG)
    amount: Decimal = field("In the currency of the provider's wallet.")
    idempotency_key: str = field(KEY_TEXT)


@output
class ProviderPayload(Payload):
    """The result of a change to a provider's account."""

    provider: Provider | None = field("The provider.")


async def fund_pool(info: Info, input: Annotated[FundProviderPoolInput, arg("The sum.")]) -> Result:
    fund = info.context.services.administration.fund_pool
    slug = await fund(input.provider, input.amount, input.idempotency_key)
    return Result(provider=supplier(info.context, slug))


@output
class ProviderQueries:
    providers: list[Provider] = field(
        "The connected providers.", providers, needs=Scope.READ, size=4
    )
    provider_query: Json | None = field(
        "Run a named operation that only reads. The reply has secrets removed. Audited.",
        provider_query,
        needs=Scope.ADMIN,
        cost=LIVE_CALL,
    )


@output
class ProviderMutations:
    provider_command: ProviderCommandPayload = mutation(
        "Run a named operation that writes. It is sent once, and never retried.",
        provider_command,
        Scope.ADMIN,
    )
    fund_provider_pool: ProviderPayload = mutation(
        "Move prepaid budget into a provider's balance.", fund_pool, Scope.FINANCE
    )
