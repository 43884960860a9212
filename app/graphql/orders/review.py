from decimal import Decimal
from typing import Annotated

import strawberry

from app.access.caller import Scope
from app.graphql.context import Info
from app.graphql.declare import arg, enum, field, input_type, optional, output
from app.graphql.mutating import Result, mutation
from app.graphql.orders.mutations import OrderPayload
from app.orders.review import Resolution, Verdict

enum(
    Resolution,
    "What the operator found at the provider.",
    COMPLETE="It was carried out: book it.",
    FAIL="It was not carried out, and will not be.",
    RETRY="The cause is mended: let the gateway go on recovering it.",
)


@input_type
class Resolving:
    order_id: strawberry.ID = field("Which order.")
    resolution: Resolution = field("The verdict.")
    reason: str = field("What you checked; kept with the attempts.")

    def verdict(self, info: Info) -> Verdict:
        return Verdict(info.context.caller, self.order_id, self.resolution, self.reason)


@input_type
class ResolveOrderInput(Resolving):
    """A verdict on an order in review."""

    iccid: str | None = optional("To COMPLETE a purchase: the eSIM that the provider issued.")
    provider_reference: str | None = optional(
        "The provider's name for the sale. A later refund needs it, and so does COMPLETE of a "
        "top-up that the provider never acknowledged."
    )


@input_type
class ResolveRefundInput(Resolving):
    """A verdict on a refund in review, or on one that the provider has left pending."""

    provider_credit: Decimal | None = optional("What the provider returned, in its currency.")


async def resolve_order(
    info: Info, input: Annotated[ResolveOrderInput, arg("The verdict.")]
) -> Result:
    resolve = info.context.services.review.resolve_order
    return Result(order=await resolve(input.verdict(info), input.iccid, input.provider_reference))


async def resolve_refund(
    info: Info, input: Annotated[ResolveRefundInput, arg("The verdict.")]
) -> Result:
    resolve = info.context.services.review.resolve_refund
    return Result(order=await resolve(input.verdict(info), input.provider_credit))


@output
class ReviewMutations:
    resolve_order: OrderPayload = mutation(
        "Settle an order that needs review.", resolve_order, Scope.FINANCE
    )
    resolve_refund: OrderPayload = mutation(
        "Settle a refund that needs review.", resolve_refund, Scope.FINANCE
    )
