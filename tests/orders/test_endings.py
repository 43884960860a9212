"""eSIMs that cost nothing to issue, and those that end otherwise than by their own refund."""

from sqlmodel import col, select

from app.core.iccid import normalize_iccid
from app.core.sizes import MB
from app.esims.tables import Esim
from app.orders.tables import Order
from app.providers.esimfly import endpoints
from tests.fleet.steps import fleet, sync
from tests.orders.steps import placed, reprice
from tests.orders.test_review import resolve
from tests.support.client import amount, codes
from tests.support.waiting import eventually


async def test_an_issue_fee_of_zero_gives_an_unfunded_wallet_no_esim(gateway, sandbox, operator):
    subscriber = await operator.subscriber(credit=0)
    await reprice(gateway, sandbox, await operator.package("nxtl"), 0)
    await gateway.services.syncer.sync("nxtl")
    package = await operator.package("nxtl")
    assert amount(package["price"]) == 0

    assert codes(await subscriber.purchase(package)) == ["INSUFFICIENT_FUNDS"]
    assert await sandbox.sales("nxtl") == []

    await operator.credit(subscriber, "0.01")
    assert (await subscriber.buy(package))["esim"]["suspensionCauses"] == []


async def test_terminating_needs_a_reason_and_gives_up_the_refund(operator, subscriber):
    order = await subscriber.buy(await operator.package("esimtech"))
    ending = {"esimId": order["esim"]["id"]}
    assert codes(await operator.mutate("terminateEsim", reason=" ", **ending)) == ["INVALID_INPUT"]

    await operator.must("terminateEsim", reason="The phone was stolen.", **ending)

    assert (await operator.order(order))["refundable"] is None
    assert codes(await operator.refund(order)) == ["NOT_REFUNDABLE"]
    assert await subscriber.wallet() == (100 - amount(order["price"]), 0)


async def test_a_refund_that_cancels_others_of_its_order_ends_them_too(gateway, sandbox, operator):
    package = gateway.services.catalog.shelf.by_id[(await operator.package("esimfly"))["id"]]
    outside = {"packageCode": package.offer.code, "quantity": 3}
    await gateway.services.providers["esimfly"].http.call(endpoints.ORDER, json=outside)
    await sync(gateway, "esimfly")
    imported = await fleet(operator)
    three = [imported[sale["iccid"]] for sale in await sandbox.sales("esimfly")]
    named, sibling, installed = sorted(three, key=lambda esim: not esim["orders"]["nodes"])
    await sandbox.install(installed["iccid"])

    refunded = await operator.refund(named["orders"]["nodes"][0])

    assert refunded["order"]["refund"]["status"] == "NEEDS_REVIEW"
    statuses = [(await operator.esim(each))["status"] for each in (named, sibling, installed)]
    assert [each == "TERMINATED" for each in statuses] == [True, True, False]


async def test_an_esim_that_is_sold_again_under_its_old_handle_is_a_new_one(
    gateway, sandbox, operator, subscriber
):
    package, former = await operator.package("esimfly"), await operator.subscriber()
    ended = (await former.refund(await former.buy(package)))["order"]["esim"]
    await sandbox.fault("esimfly", "drop_reply", "purchase")
    await sandbox.fault("esimfly", "rate_limit", "purchase", times=None, seconds=0.2)
    order = await placed(subscriber, package)

    async def sold():
        return (await sandbox.sales("esimfly"))[1:]

    [sale] = await eventually(sold)
    async with gateway.services.db.transaction() as tx:  # the simulator never reuses an ICCID
        iccid = normalize_iccid(sale["iccid"])
        reused = {"handle": iccid, "iccid": iccid, "provider_iccid": sale["iccid"]}
        await tx.update(Esim, col(Esim.id) == ended["id"], **reused)
        [first_sale] = await tx.all(select(Order).filter_by(esim_id=ended["id"]))
        await tx.change(first_sale, reference=None)
    await sandbox.clear_faults("esimfly")

    # While nothing shows that the ended eSIM came with another sale, it may be this order's own.
    seen = await operator.until_order(order, "NEEDS_REVIEW", selection="reviewReason")
    assert f"{ended['id']}, has been terminated" in seen["reviewReason"]
    async with gateway.services.db.transaction() as tx:
        await tx.change(first_sale, reference=first_sale.reference)
    await resolve(operator, order, "RETRY")

    new = (await subscriber.until_order(order, "COMPLETED"))["esim"]
    assert (new["iccid"], new["status"], new["id"] != ended["id"]) == (iccid, "READY", True)
    await sandbox.use(iccid, 100 * MB)
    assert (await subscriber.usage(new))["usedBytes"] == 100 * MB
    assert (await former.esim(ended))["status"] == "TERMINATED"
    query = "query($id: ID!) { node(id: $id) { ... on Esim { %s } } }"
    read = await former.raw(query % "usage(maxAgeSeconds: 0) { usedBytes }", id=ended["id"])
    assert not (read["data"]["node"]["usage"] or {}).get("usedBytes")
    refused = await operator.raw(query % "liveStatus { __typename }", id=ended["id"])
    assert codes(refused) == ["NOT_SUPPORTED"]
