"""Takes the adapter through orders one step at a time, as the gateway's driver does."""

from dataclasses import dataclass
from datetime import timedelta

import pytest

from app.core import clock
from app.providers.errors import OutcomeUnknown
from app.providers.esimtech import Adapter
from app.providers.operations import Cancellation, Purchase, TopUp, Trail
from app.providers.values import OrderKind
from tests.support.sandbox import SandboxControl

JAPAN = "Japan 1GB 7d"
MONTHLY = "Italy 3GB monthly"


def trail(notes, *, settled=False, reference=None):
    sent_at = clock.now() - timedelta(seconds=600 if settled else 0)
    return Trail(notes=notes, sent_at=sent_at, reference=reference)


def cancellation(esim, reference, kind=OrderKind.PURCHASE):
    return Cancellation(kind=kind, reference=reference, esim=esim, cost=None)


async def run(operation, request):
    return await operation.send(request, await operation.prepare(request))


async def everything(list_page):
    items, cursor = [], None
    while True:
        page = await list_page(cursor)
        items += page.items
        if (cursor := page.cursor) is None:
            return items


@dataclass
class Shop:
    adapter: Adapter
    sandbox: SandboxControl

    async def offer(self, name=JAPAN):
        return next(each for each in await self.adapter.offers() if each.name == name)

    async def order(self, name=JAPAN):
        offer = await self.offer(name)
        return Purchase(key="k", offer=offer, profile=(await self.adapter.free_profiles(offer))[0])

    async def buy(self, name=JAPAN):
        """The new eSIM, and its order's reference."""
        delivery = (await run(self.adapter.purchase, await self.order(name))).result
        return delivery.profile.ref, delivery.reference

    async def top_up(self, esim, name=JAPAN):
        return TopUp(key="k", offer=await self.offer(name), esim=esim)

    async def read(self, esim):
        return (await self.adapter.read([esim]))[esim.handle]

    async def fault(self, kind, route, **details):
        await self.sandbox.fault("esimtech", kind, route, **details)

    async def lose(self, operation, request, kind, route):
        """Sends under a fault that leaves the outcome unknown, and returns the notes."""
        notes = await operation.prepare(request)
        await self.fault(kind, route)
        with pytest.raises(OutcomeUnknown):
            await operation.send(request, notes)
        return notes

    async def sales(self):
        return await self.sandbox.sales("esimtech")

    async def calls(self, operation):
        return (await self.sandbox.books("esimtech"))["calls"].get(operation, 0)
