"""What an order costs when the price has moved, or when no reply says so plainly."""

from dataclasses import replace

import pytest

from app.core.money import Money
from app.providers.errors import Reason, Rejected
from tests.providers.esimfly.steps import SLUG, buy, purchase_of, settle, top_up_of, trail


async def reprice(sandbox, request, cents):
    cost = request.offer.cost + Money(cents, "USD")
    await sandbox.request("PUT", f"/{SLUG}/packages/{request.offer.code}", price=str(cost.amount))
    return cost


async def test_a_cut_goes_through_at_the_lower_cost_and_a_rise_is_refused(sandbox, adapter):
    names = ("Japan 1 GB 7 Days", "Turkey 1 GB 7 Days", "Europe 3 GB 15 Days", "gb-line-40gb")
    orders = [(adapter.purchase, await purchase_of(adapter, name)) for name in names]
    esim = (await buy(adapter, "Spain 1 GB 7 Days")).profile.ref
    orders.append((adapter.top_up, await top_up_of(adapter, esim)))

    for operation, request in orders:
        await reprice(sandbox, request, +1)
        with pytest.raises(Rejected) as caught:
            await operation.send(request, {})
        assert caught.value.reason is Reason.PRICE_CHANGED

        lower = await reprice(sandbox, request, -1)
        assert (await operation.send(request, {})).result.cost == lower
        assert (await sandbox.sales(SLUG))[-1]["charged"] == lower.amount
    assert len(await sandbox.sales(SLUG)) == 1 + len(orders)


async def test_a_lost_answer_at_the_lower_price_is_recovered_once(sandbox, adapter):
    request = await purchase_of(adapter)
    lower = await reprice(sandbox, request, -1)
    await sandbox.fault(SLUG, "drop_reply", "purchase", skip=1)
    with pytest.raises(Exception, match="connection lost"):
        await adapter.purchase.send(request, {})

    accepted = await adapter.purchase.recover(request, trail())

    assert (await settle(adapter.purchase, request, accepted)).result.cost == lower
    assert len(await sandbox.sales(SLUG)) == 1


async def test_a_pending_order_keeps_its_charge_with_or_without_its_receipt(sandbox, adapter):
    request = await purchase_of(adapter, "sandbox-always-pending")
    accepted = await adapter.purchase.send(request, {})

    assert (await settle(adapter.purchase, request, accepted)).result.cost == request.offer.cost
    assert "GET /orders" not in (await sandbox.books(SLUG))["calls"]
    replayed = replace(accepted, notes={})
    assert (await settle(adapter.purchase, request, replayed)).result.cost == request.offer.cost
