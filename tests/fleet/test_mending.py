"""What an import fills in, and what `reconcile` sees on eSIMs that have ended."""

from sqlmodel import col

from app.core import clock
from app.esims.tables import Esim
from app.fleet.reconcile import differences
from app.orders.tables import REFUND, Order, Refund, RefundStatus
from app.providers.values import EsimStatus
from tests.fleet.steps import fleet, sync

REFUNDING = ("esimdatastore", "esimfly", "esimtech")


async def differing(gateway, slug):
    return [
        line async for line in differences(gateway.services.db, gateway.services.providers[slug])
    ]


async def test_an_import_finds_the_reference_that_a_review_left_out(gateway, operator, subscriber):
    orders = {slug: await subscriber.buy(await operator.package(slug)) for slug in REFUNDING}
    named = [await operator.order(each, "providerReference") for each in orders.values()]
    async with gateway.services.db.transaction() as tx:  # as release 1.0 completed them by ICCID
        await tx.update(Order, reference=None)

    await sync(gateway, *REFUNDING)

    assert [await operator.order(each, "providerReference") for each in orders.values()] == named
    for slug, order in orders.items():
        assert (await operator.esim(order["esim"], "orders { totalCount }"))["orders"] == {
            "totalCount": 1
        }
        assert (await subscriber.refund(order))["order"]["refund"]["status"] == "COMPLETED"
        assert await differing(gateway, slug) == []


async def test_reconcile_looks_at_esims_that_have_ended(gateway, operator, subscriber):
    await sync(gateway, "esimtech")
    order = await subscriber.buy(await operator.package("esimtech"))
    esim = order["esim"]
    top_up = (await subscriber.top_up(esim))["order"]
    assert await differing(gateway, "esimtech") == []

    async with gateway.services.db.transaction() as tx:  # as release 1.0 refunded the purchase
        ended = {"status": EsimStatus.TERMINATED, "plan_status": EsimStatus.TERMINATED}
        await tx.update(Esim, col(Esim.id) == esim["id"], **ended)
        refund = {"by_operator": True, "amount_minor": 0, "currency": "USD"}
        now = {"requested_at": clock.now(), "settled_at": clock.now()}
        status = RefundStatus.COMPLETED
        await tx.add(Refund(id=REFUND.new(), order_id=order["id"], status=status, **refund, **now))

    found = "\n".join(await differing(gateway, "esimtech"))
    assert f"{esim['id']} ({esim['iccid']}) is terminated, but can still carry data" in found
    assert f"order {top_up['id']} paid {top_up['price']['amount']} USD for a top-up" in found


async def test_a_list_that_lags_does_not_undo_a_suspension(gateway, sandbox, operator):
    slug = "esimdatastore"
    await sync(gateway, slug)
    esim = next(iter((await fleet(operator)).values()))
    await sandbox.change(esim["iccid"], "suspend")
    await operator.esim(esim, "installation { activationCode }")  # which asks for the live record
    await operator.usage(esim)
    assert (await operator.esim(esim))["status"] == "SUSPENDED"

    await sync(gateway, slug)
    assert (await operator.esim(esim))["status"] == "SUSPENDED"
    assert await differing(gateway, slug) == []

    await sandbox.change(esim["iccid"], "resume")
    await sync(gateway, slug)
    assert (await operator.esim(esim))["status"] != "SUSPENDED"
