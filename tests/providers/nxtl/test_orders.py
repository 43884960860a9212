from decimal import Decimal

import pytest

from app.core.money import Money
from app.providers.errors import InFlight, OutcomeUnknown, Reason, Rejected
from app.providers.operations import Accepted, Failed
from app.providers.values import SaleState
from tests.providers.nxtl.support import FEE, buy, purchase, settle, trail


async def test_a_purchase_costs_the_fee_and_matches_the_books(sandbox, adapter):
    before, request = await adapter.balance(), purchase(tier="best_coverage")
    delivery = (await settle(adapter, request, await adapter.purchase.send(request, {}))).result
    [sale] = await sandbox.sales("nxtl")
    assert (sale["reference"], sale["key"]) == (delivery.reference, request.key)
    assert (sale["state"], sale["charged"]) == ("delivered", Decimal("1.99"))
    assert await adapter.balance() == before - FEE
    truth = await sandbox.inspect(delivery.reference)
    assert (truth["tier"], truth["installed"]) == ("best_coverage", False)
    assert delivery.profile.activation_code.text == truth["activation_code"]
    described = await adapter.describe(delivery.reference)
    assert described.activation_code == delivery.profile.activation_code


async def test_a_fee_of_nothing_is_still_a_price(sandbox, adapter):
    await sandbox.request("PUT", "/nxtl/packages/cheapest", price="0")
    await sandbox.fault("nxtl", "bad_entry", "catalog", times=None)
    offer, _ = await adapter.offers()
    assert offer.cost == Money(0, "USD")
    assert {"JP", "PT", "GB", "US"} <= set(offer.countries)


@pytest.mark.parametrize("fault", ["drop_reply", "html_502", "garbled", "server_error"])
async def test_a_lost_reply_is_recovered_with_one_sale(sandbox, adapter, fault):
    request = purchase()
    await sandbox.fault("nxtl", fault, "purchase")
    with pytest.raises(OutcomeUnknown):
        await adapter.purchase.send(request, {})
    done = await settle(adapter, request, await adapter.purchase.recover(request, trail()))
    assert [sale["reference"] for sale in await sandbox.sales("nxtl")] == [done.result.reference]


async def test_recovery_writes_nothing_once_the_esim_is_listed(sandbox, adapter):
    request = purchase()
    esim = await buy(adapter, request)
    await sandbox.fault("nxtl", "bad_entry", "GET /esims")
    profile = (await adapter.purchase.recover(request, trail())).result.profile
    assert (profile.ref, profile.partial) == (esim, True)
    assert (await sandbox.books("nxtl"))["writes"] == 1


async def test_a_pending_job_is_found_again_by_its_key(sandbox, adapter):
    request = purchase()
    await sandbox.fault("nxtl", "stay_pending", "purchase")
    accepted = await adapter.purchase.send(request, {})
    await sandbox.fault("nxtl", "no_funds", "purchase")
    assert await adapter.purchase.recover(request, trail()) == accepted
    assert isinstance(await adapter.purchase.poll(request, trail(accepted.reference)), Accepted)
    assert request.key not in [each.order_key for each in (await adapter.list_profiles(None)).items]
    pending = (await adapter.list_sales(None)).items[-1]
    assert (pending.state, pending.order_key) == (SaleState.PENDING, request.key)
    assert await sandbox.release("nxtl") == 1
    assert (await settle(adapter, request, accepted)).result.reference == pending.reference


async def test_a_key_in_flight_is_not_a_refusal(sandbox, adapter, connect):
    request = purchase()
    await sandbox.fault("nxtl", "delay", "purchase", seconds=60)
    impatient = connect(**sandbox.settings_for("nxtl"), timeout_seconds=2)
    with pytest.raises(OutcomeUnknown):
        await impatient.purchase.send(request, {})
    with pytest.raises(InFlight):
        await adapter.purchase.send(request, {})
    assert len(await sandbox.sales("nxtl")) == 1


async def test_a_late_failure_returns_the_fee(sandbox, adapter):
    before, request = await adapter.balance(), purchase()
    await sandbox.fault("nxtl", "fail_late", "purchase")
    outcome = await settle(adapter, request, await adapter.purchase.send(request, {}))
    assert isinstance(outcome, Failed)
    assert (
        await settle(adapter, request, await adapter.purchase.recover(request, trail())) == outcome
    )
    assert await adapter.balance() == before


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("no_funds", Reason.NO_FUNDS),
        ("no_stock", Reason.NO_STOCK),
        ("refuse", Reason.INVALID_REQUEST),
    ],
)
async def test_a_refusal_sells_nothing_and_leaves_the_key_free(sandbox, adapter, fault, reason):
    request = purchase()
    await sandbox.fault("nxtl", fault, "purchase")
    with pytest.raises(Rejected) as caught:
        await adapter.purchase.send(request, {})
    assert caught.value.reason is reason
    assert await sandbox.sales("nxtl") == []
    assert isinstance(await adapter.purchase.send(request, {}), Accepted)
