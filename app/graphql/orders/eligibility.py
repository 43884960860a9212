"""Loads what the order rules need to say whether a button should be shown."""

from dataclasses import dataclass

from app.access.caller import Scope
from app.core.errors import Refusal
from app.core.money import Money
from app.esims.tables import Esim
from app.graphql.context import Context
from app.graphql.keys import Keyed
from app.orders.rules import History, esim_histories
from app.orders.tables import Order
from app.providers.values import Reading

REFUND_SCOPES = (Scope.SUPPORT, Scope.FINANCE)


@dataclass(frozen=True, slots=True)
class Standing:
    esim: Esim
    history: History
    reading: Reading | None  # the last one stored: showing a button never calls a provider

    def refundable(self, context: Context, order: Order) -> Money | None:
        if not context.caller.may(*REFUND_SCOPES):
            return None
        try:
            quote = context.services.refunds.quote
            return quote(context.caller, order, self.esim, self.history, self.reading)
        except Refusal:
            return None


async def _standings(context: Context, keys: list[Keyed[Esim]]) -> list[Standing]:
    esims = [key.record for key in keys]
    histories = await esim_histories(context.db, [esim.id for esim in esims])
    samples = await context.services.readings.latest(esims)
    return [
        Standing(esim, histories[esim.id], samples[esim.id].reading if esim.id in samples else None)
        for esim in esims
    ]


async def standing_of(context: Context, esim: Esim) -> Standing:
    return await context.load(_standings, Keyed(esim))
