"""Loads what the trade rules need to say whether a button should be shown."""

from app.access.caller import Scope
from app.core.errors import Refusal
from app.core.money import Money
from app.esims.tables import Esim
from app.graphql.context import Context
from app.graphql.keys import Keyed
from app.orders.tables import Order
from app.trade.facts import count_own_refunds, esim_histories
from app.trade.refunds import Standing

REFUND_SCOPES = (Scope.SUPPORT, Scope.FINANCE)


async def _standings(context: Context, keys: list[Keyed[Esim]]) -> list[Standing]:
    """With the last stored readings: showing a button never calls a provider."""
    esims = [key.record for key in keys]
    histories = await esim_histories(context.db, [esim.id for esim in esims])
    samples = await context.services.readings.latest(esims)
    return [
        Standing(esim, histories[esim.id], sample.reading, sample.fetched_at)
        if (sample := samples.get(esim.id))
        else Standing(esim, histories[esim.id])
        for esim in esims
    ]


async def _own_refunds(context: Context, subscriber_ids: list[str]) -> list[int]:
    since = context.services.refunds.cap.since
    return [await count_own_refunds(context.db, each, since) for each in subscriber_ids]


async def standing_of(context: Context, esim: Esim) -> Standing:
    return await context.load(_standings, Keyed(esim))


async def refund_offer(context: Context, order: Order, standing: Standing) -> Money | None:
    caller, desk = context.caller, context.services.refunds
    amount = desk.offer(caller, order, standing) if caller.may(*REFUND_SCOPES) else None
    if amount is not None and caller.subscriber_id:
        try:
            desk.cap.check(await context.load(_own_refunds, caller.subscriber_id))
        except Refusal:
            return None
    return amount
