"""Purchases, top-ups and refunds against the simulator, judged by its books."""

import asyncio
from decimal import Decimal

import pytest

from app.core.money import Money
from app.core.sizes import GB, MB
from app.providers.errors import InFlight, OutcomeUnknown, Reason, Rejected
from app.providers.esimfly import endpoints
from app.providers.operations import Accepted, Credit, Done, Failed, NeedsReview, NeverLanded
from app.providers.values import EsimStatus, OrderKind, SaleState
from tests.providers.esimfly.steps import (
    RESOLD_JAPAN,
    SLUG,
    buy,
    cancellation_of,
    purchase_of,
    refs,
    settle,
    top_up_of,
    trail,
)
from tests.support.waiting import eventually

LOST_REPLIES = ["drop_reply", "html_502", "garbled"]


async def test_a_purchase_is_charged_once_and_described_in_full(sandbox, adapter):
    before = await adapter.balance()
    delivery = await buy(adapter, RESOLD_JAPAN)
    [sale] = await sandbox.sales(SLUG)
    assert (sale["reference"], sale["iccid"]) == (delivery.reference, delivery.profile.ref.handle)
    assert before - await adapter.balance() == delivery.cost == Money.of(sale["charged"], "USD")

    profile, truth = await adapter.describe(sale["iccid"]), await sandbox.inspect(sale["iccid"])
    assert (delivery.profile.partial, profile.partial) == (True, False)
    assert profile.activation_code.text == truth["activation_code"]
    assert (len(profile.install_pin), profile.apn) == (6, "data.example.com")


@pytest.mark.parametrize("fault", [*LOST_REPLIES, "oversized", "server_error"])
async def test_a_lost_purchase_is_recovered_by_its_key(sandbox, adapter, fault):
    request = await purchase_of(adapter)
    await sandbox.fault(SLUG, fault, "purchase")
    with pytest.raises(OutcomeUnknown):
        await adapter.purchase.send(request, {})
    outcome = await adapter.purchase.recover(request, trail())
    if isinstance(outcome, Accepted):
        outcome = await settle(adapter.purchase, request, outcome)
    [sale] = await sandbox.sales(SLUG)
    assert (outcome.result.reference, sale["key"]) == (sale["reference"], request.key)
    assert outcome.result.cost == request.offer.cost


async def test_a_replay_finds_a_slow_purchase_in_flight(sandbox, adapter):
    request = await purchase_of(adapter)
    await sandbox.fault(SLUG, "delay", "purchase", seconds=60)
    first = asyncio.create_task(adapter.purchase.send(request, {}))
    await eventually(lambda: sandbox.sales(SLUG))
    with pytest.raises(InFlight):
        await adapter.purchase.recover(request, trail())
    first.cancel()
    assert len(await sandbox.sales(SLUG)) == 1


async def test_a_known_key_is_answered_before_any_refusal(sandbox, adapter):
    request = await purchase_of(adapter)
    reference = (await adapter.purchase.send(request, {})).result.reference
    await sandbox.request("PUT", f"/{SLUG}/packages/{request.offer.code}", price=None)
    await sandbox.fault(SLUG, "no_funds", "purchase")
    assert (await adapter.purchase.recover(request, trail())).reference == reference


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("no_funds", Reason.NO_FUNDS),
        ("no_stock", Reason.PACKAGE_UNAVAILABLE),
        ("refuse", Reason.PACKAGE_UNAVAILABLE),
    ],
)
async def test_a_refused_purchase_costs_nothing(sandbox, adapter, fault, reason):
    await sandbox.fault(SLUG, fault, "purchase")
    with pytest.raises(Rejected) as raised:
        await buy(adapter)
    assert (raised.value.reason, await sandbox.sales(SLUG)) == (reason, [])


async def test_a_cost_that_moved_since_the_sync_is_not_paid(sandbox, adapter):
    request = await purchase_of(adapter)
    await sandbox.request("PUT", f"/{SLUG}/packages/{request.offer.code}", price="99")
    with pytest.raises(Rejected) as raised:
        await adapter.purchase.send(request, {})
    assert raised.value.reason is Reason.PRICE_CHANGED
    assert (await buy(adapter)).cost == Money(9900, "USD")


async def test_one_package_is_always_briefly_pending(adapter):
    request = await purchase_of(adapter, "sandbox-always-pending")
    outcome = await settle(adapter.purchase, request, await adapter.purchase.send(request, {}))
    assert outcome.result.cost == request.offer.cost


async def test_a_pending_purchase_is_not_an_esim_until_released(sandbox, adapter):
    request = await purchase_of(adapter)
    await sandbox.fault(SLUG, "stay_pending", "purchase")
    accepted = await adapter.purchase.send(request, {})
    assert (await adapter.purchase.recover(request, trail())).reference == accepted.reference
    assert isinstance(await adapter.purchase.poll(request, trail(accepted.reference)), Accepted)
    assert len((await adapter.list_profiles(None)).items) == 3
    assert (await adapter.list_sales(None)).items[-1].state is SaleState.PENDING

    await sandbox.release(SLUG)
    assert isinstance(await settle(adapter.purchase, request, accepted), Done)
    [webhook] = await sandbox.webhooks(SLUG)
    headers = {name.lower(): value for name, value in webhook["headers"].items()}
    hint = adapter.read_webhook(headers, webhook["body"].encode())
    assert (hint.event, hint.reference) == ("esim.provisioned", accepted.reference)


async def test_a_late_failure_returns_the_money_and_frees_the_key(sandbox, adapter):
    request, before = await purchase_of(adapter), await adapter.balance()
    await sandbox.fault(SLUG, "fail_late", "purchase")
    accepted = await adapter.purchase.send(request, {})
    assert isinstance(await settle(adapter.purchase, request, accepted), Failed)
    assert await adapter.balance() == before
    assert (await adapter.purchase.send(request, {})).result.reference != accepted.reference


@pytest.mark.parametrize("fault", [*LOST_REPLIES, "server_error"])
async def test_a_lost_top_up_adds_its_data_once(sandbox, adapter, fault):
    esim = (await buy(adapter)).profile.ref
    request = await top_up_of(adapter, esim)
    await sandbox.fault(SLUG, fault, "top_up")
    with pytest.raises(OutcomeUnknown):
        await adapter.top_up.send(request, {})
    done = await adapter.top_up.recover(request, trail())
    assert done.result.cost == request.offer.cost
    assert await adapter.top_up.poll(request, trail(done.result.reference)) == done
    assert (await adapter.read([esim]))[esim.handle].total_bytes == 2 * GB
    listed = (await adapter.list_sales(None)).items[-1]
    assert (listed.kind, listed.reference) == (OrderKind.TOP_UP, done.result.reference)


async def test_a_top_up_revives_an_expired_esim(sandbox, adapter):
    esim = (await buy(adapter)).profile.ref
    await sandbox.use(esim.iccid, MB)
    await sandbox.change(esim.iccid, "expire")
    assert (await adapter.read([esim]))[esim.handle].status is EsimStatus.EXPIRED
    await adapter.top_up.send(await top_up_of(adapter, esim), {})
    assert (await adapter.read([esim]))[esim.handle].status is EsimStatus.ACTIVE


async def test_a_suspended_esim_takes_no_top_up(adapter):
    esim = (await buy(adapter)).profile.ref
    request = await top_up_of(adapter, esim)
    await adapter.set_suspended(esim, True)
    assert await adapter.top_up_offers(esim) == []
    with pytest.raises(Rejected) as raised:
        await adapter.top_up.send(request, {})
    assert raised.value.reason is Reason.INVALID_STATE


async def test_an_unused_esim_is_refunded(adapter):
    before = await adapter.balance()
    request = cancellation_of(await buy(adapter))
    assert await adapter.refund.send(request, {}) == Done(Credit(request.cost))
    assert await adapter.balance() == before
    assert (await adapter.describe(request.esim.handle)).status is EsimStatus.TERMINATED
    assert (await adapter.list_sales(None)).items[-1].state is SaleState.REFUNDED


async def test_an_installed_esim_is_not_refunded(sandbox, adapter):
    request = cancellation_of(await buy(adapter))
    await sandbox.install(request.esim.iccid)
    with pytest.raises(Rejected) as raised:
        await adapter.refund.send(request, {})
    assert raised.value.reason is Reason.NOT_REFUNDABLE


async def test_a_withheld_refund_is_pending_until_the_balance_shows_it(sandbox, adapter):
    request = cancellation_of(await buy(adapter))
    notes = await adapter.refund.prepare(request)
    await sandbox.fault(SLUG, "withhold_refund", "refund")
    accepted = await adapter.refund.send(request, notes)
    assert accepted.esim_cancelled
    assert await adapter.refund.poll(request, trail(accepted.reference, notes)) == accepted
    await sandbox.release(SLUG)
    assert await settle(adapter.refund, request, accepted, notes) == Done(Credit(request.cost))


async def lose_a_refund(sandbox, adapter, fault):
    request = cancellation_of(await buy(adapter))
    notes = await adapter.refund.prepare(request)
    await sandbox.fault(SLUG, fault, "refund")
    with pytest.raises(OutcomeUnknown):
        await adapter.refund.send(request, notes)
    return request, trail(notes=notes)


@pytest.mark.parametrize("fault", LOST_REPLIES)
async def test_a_lost_refund_is_found_in_the_balance(sandbox, adapter, fault):
    request, so_far = await lose_a_refund(sandbox, adapter, fault)
    assert await adapter.refund.recover(request, so_far) == Done(Credit(request.cost))


async def test_other_orders_and_refunds_do_not_hide_a_lost_refund(sandbox, adapter):
    other = cancellation_of(await buy(adapter))
    request, so_far = await lose_a_refund(sandbox, adapter, "drop_reply")
    await adapter.refund.send(other, {})
    for _ in range(2):
        await buy(adapter)
    assert await adapter.refund.recover(request, so_far) == Done(Credit(request.cost))


async def test_another_refund_of_the_same_amount_is_not_taken_for_a_withheld_one(sandbox, adapter):
    request, other = [cancellation_of(await buy(adapter)) for _ in range(2)]
    notes = await adapter.refund.prepare(request)
    await sandbox.fault(SLUG, "withhold_refund", "refund")
    accepted = await adapter.refund.send(request, notes)
    assert await adapter.refund.send(other, {}) == Done(Credit(request.cost))
    assert await adapter.refund.poll(request, trail(accepted.reference, notes)) == accepted


async def test_a_lost_refund_hidden_by_other_movements_needs_review(sandbox, adapter):
    request, so_far = await lose_a_refund(sandbox, adapter, "drop_reply")
    await sandbox.set_balance(SLUG, Decimal(90_000))
    outcome = await adapter.refund.recover(request, so_far)
    assert (type(outcome), outcome.esim_cancelled) == (NeedsReview, True)


async def test_a_refund_that_never_landed_can_be_sent_again(sandbox, adapter):
    request, so_far = await lose_a_refund(sandbox, adapter, "server_error")
    assert await adapter.refund.recover(request, so_far) == NeverLanded()


async def test_cancelling_one_esim_of_a_larger_order_cancels_its_siblings(sandbox, adapter):
    code = (await purchase_of(adapter)).offer.code
    await sandbox.fault(SLUG, "no_stock", "purchase")
    body = {"packageCode": code, "quantity": 3}
    order = (await adapter.http.call(endpoints.ORDER, json=body)).body
    assert (order["quantity"], order["requestedQuantity"]) == (2, 3)
    first, second = refs(esim["iccid"] for esim in order["esims"])
    await adapter.http.call(endpoints.CANCEL, json={"iccid": first.iccid})
    assert (await sandbox.inspect(second.iccid))["terminated"]
