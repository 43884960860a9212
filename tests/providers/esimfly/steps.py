"""The requests that the gateway would make, and a short form of its order driver."""

import uuid
from datetime import timedelta

from app.core import clock
from app.core.money import Money
from app.providers.operations import Accepted, Cancellation, Purchase, TopUp, Trail
from app.providers.values import Allowance, EsimRef, Offer, OrderKind
from tests.support.waiting import eventually

SLUG = "esimfly"
JAPAN = "Japan 1 GB 7 Days"
RESOLD_JAPAN = "Japan 2 GB 15 Days"

# The eSIM, package and orders of the sample replies.
ESIM = EsimRef("8900000000000000001", "8900000000000000001")
OFFER = Offer(code="9000001", name="Portugal", allowance=Allowance.LIMITED, cost=Money(310, "USD"))
REFERENCE = "order_1796115600000_aaaa1"
PURCHASE = Purchase(key="key-1", offer=OFFER)
TOP_UP = TopUp(key="key-2", offer=OFFER, esim=ESIM)
CANCELLATION = Cancellation(
    kind=OrderKind.PURCHASE,
    reference="order_1796115800000_aaaa3",
    esim=EsimRef("8900000000000000003", "8900000000000000003"),
    cost=Money(310, "USD"),
)


def trail(reference=None, notes=None, **age):
    return Trail(notes=notes or {}, sent_at=clock.now() - timedelta(**age), reference=reference)


def refs(iccids):
    return [EsimRef(iccid, iccid) for iccid in iccids]


async def purchase_of(adapter, name=JAPAN):
    offer = next(each for each in await adapter.offers() if name in (each.name, each.code))
    return Purchase(key=str(uuid.uuid4()), offer=offer)


async def top_up_of(adapter, esim):
    offer = (await adapter.top_up_offers(esim))[0]
    return TopUp(key=str(uuid.uuid4()), offer=offer, esim=esim)


def cancellation_of(delivery):
    return Cancellation(
        kind=OrderKind.PURCHASE,
        reference=delivery.reference,
        esim=delivery.profile.ref,
        cost=delivery.cost,
    )


async def buy(adapter, name=JAPAN):
    return (await adapter.purchase.send(await purchase_of(adapter, name), {})).result


async def settle(operation, request, accepted, notes=None):
    """Poll an accepted write until it is anything else."""
    assert isinstance(accepted, Accepted)
    so_far = trail(accepted.reference, {**(notes or {}), **accepted.notes})

    async def settled():
        outcome = await operation.poll(request, so_far)
        return None if isinstance(outcome, Accepted) else outcome

    return await eventually(settled)
