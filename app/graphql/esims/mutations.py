from typing import Annotated

import strawberry

from app.access.caller import Scope
from app.graphql.context import Info
from app.graphql.declare import arg, field, input_type, optional, output
from app.graphql.esims.types import Esim
from app.graphql.mutating import Payload, Result, mutation


@output
class EsimPayload(Payload):
    """The result of a change to an eSIM."""

    esim: Esim | None = field("The eSIM as it is now.")


@input_type
class AboutEsim:
    esim_id: strawberry.ID = field("Which eSIM.")


@input_type
class SuspendEsimInput(AboutEsim):
    """An eSIM to suspend."""

    reason: str | None = optional("Why; kept in the audit log.")


@input_type
class ResumeEsimInput(AboutEsim):
    """An eSIM to resume."""

    reason: str | None = optional("Why, for the audit log.")


@input_type
class RenameEsimInput(AboutEsim):
    """An eSIM's new nickname."""

    nickname: str | None = optional("Up to 80 characters; null or blank removes it.")


async def suspend(info: Info, input: Annotated[SuspendEsimInput, arg("The eSIM.")]) -> Result:
    suspensions = info.context.services.suspensions
    esim = await suspensions.confirmed(
        await suspensions.suspend(info.context.caller, input.esim_id)
    )
    return Result(suspensions.shortfall(esim, suspending=True), esim=esim)


async def resume(info: Info, input: Annotated[ResumeEsimInput, arg("The eSIM.")]) -> Result:
    suspensions = info.context.services.suspensions
    esim = await suspensions.confirmed(await suspensions.resume(info.context.caller, input.esim_id))
    return Result(suspensions.shortfall(esim, suspending=False), esim=esim)


async def rename(info: Info, input: Annotated[RenameEsimInput, arg("The name.")]) -> Result:
    inventory = info.context.services.inventory
    return Result(esim=await inventory.rename(info.context.caller, input.esim_id, input.nickname))


@output
class EsimMutations:
    suspend_esim: EsimPayload = mutation(
        "Block an eSIM's traffic. Safe to repeat.", suspend, Scope.SUPPORT, subscribers=True
    )
    resume_esim: EsimPayload = mutation(
        "Lift a suspension; a subscriber can lift only their own. Safe to repeat.",
        resume,
        Scope.SUPPORT,
        subscribers=True,
    )
    rename_esim: EsimPayload = mutation(
        "Set an eSIM's nickname.", rename, Scope.SALES, Scope.SUPPORT, subscribers=True
    )
