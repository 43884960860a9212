"""`esim-gateway reconcile`."""

import pytest
from sqlmodel import col

from app.esims.tables import Esim
from app.orders.tables import Order, Refund, RefundStatus
from app.wallets.tables import Hold, Wallet
from tests.orders.steps import at_each, placed, until_faulted
from tests.support.client import PROVIDERS


@pytest.mark.slow
async def test_reconcile_is_clean_after_a_sync_and_names_each_difference(
    world, gateway, sandbox, operator, subscriber
):
    kept, refunded = {}, {}

    async def trade(provider):
        package = await operator.package(provider)
        kept[provider] = await subscriber.buy(package)
        if provider != "nxtl":
            await subscriber.top_up(kept[provider]["esim"])
            refunded[provider] = await subscriber.buy(package)
            await subscriber.refund(refunded[provider])

    await at_each(PROVIDERS, trade)
    await subscriber.suspend(kept["nxtl"]["esim"])
    importer = gateway.services.importer  # what `sync` runs, without the cost of a process
    for slug in PROVIDERS:
        assert sum([page.added async for page in importer.run(slug)])
    await sandbox.fault("esimdatastore", "stay_pending", "purchase")  # open, so no difference
    await placed(subscriber, await operator.package("esimdatastore", "FR"))
    await until_faulted(sandbox, "esimdatastore", "stay_pending")

    clean = await world.command("reconcile")
    assert (clean.status, clean.out) == (0, "0 differences.\n")

    def esim(provider):
        return f"eSIM {kept[provider]['esim']['id']} ({kept[provider]['esim']['iccid']})"

    [stranger] = await sandbox.sell("esimfly", 1)
    await sandbox.change(kept["nxtl"]["esim"]["iccid"], "resume")
    await sandbox.change(kept["esimtech"]["esim"]["iccid"], "suspend")
    await sandbox.change(kept["esimfly"]["esim"]["iccid"], "terminate")
    lost, mispriced, unpaid = kept["esimdatastore"], kept["esimfly"], refunded["esimfly"]
    async with gateway.services.db.transaction() as tx:
        await tx.update(Esim, col(Esim.id) == lost["esim"]["id"], handle="gone")
        await tx.update(Order, col(Order.id) == lost["id"], reference="gone")
        await tx.update(Order, col(Order.id) == mispriced["id"], cost_minor=1)
        await tx.update(Order, col(Order.id) == kept["nxtl"]["id"], price_minor=1)
        await tx.update(Refund, col(Refund.order_id) == unpaid["id"], status=RefundStatus.FAILED)
        await tx.update(Wallet, balance_minor=Wallet.balance_minor + 1)
        await tx.add(Hold(order_id=lost["id"], subscriber_id=subscriber.id, amount_minor=1))
    await sandbox.fault("esimtech", "unauthorized", "listSubscriberPrepaidPackages", times=None)

    found = await world.command("reconcile")

    assert found.status == 1
    for expected in (
        "but its ledger sums to",
        "held, but its holds sum to",
        f"books: order {lost['id']} has 0.01 USD held, and should have 0.00 USD",
        "charged, and should have 0.01 USD",
        "refunded, and should have 0.00 USD",
        f"esimdatastore: {esim('esimdatastore')} is not in the provider's list",
        f"order {lost['id']} is completed, but the provider lists no sale gone",
        f"(eSIM {lost['esim']['iccid']}) belongs to no order",
        f"esimfly: eSIM {stranger} is at the provider only",
        f"{esim('esimfly')} is terminated at the provider only",
        f"order {mispriced['id']} is booked at 0.01 USD, but the provider charged",
        f"order {unpaid['id']} is completed, but refunded at the provider",
        f"nxtl: {esim('nxtl')} is suspended in the gateway only",
        f"{esim('esimtech')} is suspended at the provider only",
        "esimtech: could not be compared to the end",
    ):
        assert expected in found.out
    assert found.out.endswith(f"\n{len(found.out.splitlines()) - 1} differences.\n")
