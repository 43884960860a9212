"""What a support desk changes on the network."""

from typing import Annotated

import strawberry

from app.access.caller import Scope
from app.core.text import required_text
from app.graphql.context import Info
from app.graphql.declare import arg, field, input_type, optional, output
from app.graphql.esims.mutations import AboutEsim, EsimPayload
from app.graphql.mutating import Result, mutation
from app.providers.diagnostics import Traffic


@input_type
class SendSmsInput(AboutEsim):
    """A text message."""

    message: str = field("The text.")
    sender: str | None = optional("The sender's name, where the provider lets you choose it.")


@input_type
class SetSpeedLimitInput(AboutEsim):
    """A speed limit."""

    kbps: int | None = optional("In kbit/s; null removes the limit.")


@input_type
class SetTrafficInput(AboutEsim):
    """All that an eSIM is allowed to do."""

    data: bool = field("Use data.")
    outgoing_calls: bool = field("Make calls.")
    incoming_calls: bool = field("Take calls.")
    outgoing_sms: bool = field("Send text messages.")


@input_type
class SetTierInput(AboutEsim):
    """A network tier."""

    tier: str = field("One of `Provider.tiers`.")


@input_type
class TerminateEsimInput(AboutEsim):
    """An eSIM to end."""

    reason: str = field("Why; kept in the audit log.")


@input_type
class RenewalInput:
    """A recurring package."""

    order_id: strawberry.ID = field("The order that bought it.")
    reason: str | None = optional("Why, for the audit log.")


Renewal = Annotated[RenewalInput, arg("The package.")]


async def send_sms(info: Info, input: Annotated[SendSmsInput, arg("The message.")]) -> Result:
    desk = info.context.services.support
    return Result(esim=await desk.send_sms(input.esim_id, input.message, input.sender))


async def set_speed(info: Info, input: Annotated[SetSpeedLimitInput, arg("The limit.")]) -> Result:
    return Result(esim=await info.context.services.support.limit_speed(input.esim_id, input.kbps))


async def set_traffic(info: Info, input: Annotated[SetTrafficInput, arg("The rights.")]) -> Result:
    traffic = Traffic(
        data=input.data,
        outgoing_calls=input.outgoing_calls,
        incoming_calls=input.incoming_calls,
        outgoing_sms=input.outgoing_sms,
    )
    return Result(esim=await info.context.services.support.restrict(input.esim_id, traffic))


async def set_tier(info: Info, input: Annotated[SetTierInput, arg("The tier.")]) -> Result:
    return Result(esim=await info.context.services.support.set_tier(input.esim_id, input.tier))


async def terminate(info: Info, input: Annotated[TerminateEsimInput, arg("The eSIM.")]) -> Result:
    required_text(input.reason, "reason")
    return Result(esim=await info.context.services.support.terminate(input.esim_id))


async def stop_renewal(info: Info, input: Renewal) -> Result:
    renewals = info.context.services.renewal_switch
    return Result(esim=await renewals.set(info.context.caller, input.order_id, renew=False))


async def resume_renewal(info: Info, input: Renewal) -> Result:
    renewals = info.context.services.renewal_switch
    return Result(esim=await renewals.set(info.context.caller, input.order_id, renew=True))


@output
class SupportMutations:
    send_sms: EsimPayload = mutation(
        "Send a text message to an eSIM. It is sent once, and never retried.",
        send_sms,
        Scope.SUPPORT,
    )
    set_speed_limit: EsimPayload = mutation("Limit an eSIM's speed.", set_speed, Scope.SUPPORT)
    set_traffic: EsimPayload = mutation(
        "Bar or allow kinds of traffic.", set_traffic, Scope.SUPPORT
    )
    set_tier: EsimPayload = mutation("Move an eSIM to another tier.", set_tier, Scope.SUPPORT)
    terminate_esim: EsimPayload = mutation(
        "End an eSIM for good. Nothing is refunded, and the provider may refuse any refund "
        "afterwards, so end an unused eSIM with `refundOrder`.",
        terminate,
        Scope.SUPPORT,
    )
    stop_renewal: EsimPayload = mutation(
        "Stop a recurring package renewing. The current instalment runs on.",
        stop_renewal,
        Scope.SUPPORT,
        subscribers=True,
    )
    resume_renewal: EsimPayload = mutation(
        "Let a stopped recurring package renew again.",
        resume_renewal,
        Scope.SUPPORT,
        subscribers=True,
    )
