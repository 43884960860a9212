from collections.abc import Awaitable
from typing import Annotated

import strawberry

from app.access.caller import Scope
from app.core.errors import InvalidInput
from app.core.iccid import parse_iccid
from app.esims import tables
from app.esims.tables import ESIM
from app.graphql.context import Info
from app.graphql.declare import arg, field, output
from app.graphql.esims.types import Esim
from app.graphql.filters import EsimFilterArg, esim_listing
from app.graphql.paging import After, Connection, First, Page, page_of


def esim(
    info: Info,
    id: Annotated[strawberry.ID | None, arg("The gateway's id for it.")] = None,
    iccid: Annotated[str | None, arg("Its ICCID; spaces and a trailing F are fine.")] = None,
) -> Awaitable[tables.Esim | None]:
    if id is not None and iccid is None:
        return info.context.find(tables.Esim, ESIM.parse(id, "id"))
    if id is None and iccid is not None:
        return info.context.find(tables.Esim, parse_iccid(iccid, "iccid"), "iccid")
    raise InvalidInput("id", "or iccid must be given, and not both")


async def esims(
    info: Info, filter: EsimFilterArg = None, first: First = None, after: After = None
) -> Page[tables.Esim]:
    visible = info.context.caller.visible(tables.Esim)
    statement = visible.where(*esim_listing(info.context, filter).conditions)
    return await page_of(info.context, statement, ESIM, first, after)


async def unassigned(info: Info, first: First = None, after: After = None) -> Page[tables.Esim]:
    statement = info.context.caller.visible(tables.Esim).filter_by(subscriber_id=None)
    return await page_of(info.context, statement, ESIM, first, after)


@output
class EsimQueries:
    esim: Esim | None = field("One eSIM, by id or ICCID; the newest if an ICCID was reused.", esim)
    esims: Connection[Esim] = field("The caller's eSIMs; all of them for an API key.", esims)
    unassigned_esims: Connection[Esim] | None = field(
        "Imported eSIMs that have no subscriber yet.", unassigned, needs=Scope.READ
    )
