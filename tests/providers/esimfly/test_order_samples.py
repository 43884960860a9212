"""The vendor's documented answers to orders, top-ups and cancellations, and their variants."""

from dataclasses import replace

import pytest

from app.core.money import Money
from app.providers.errors import Garbled, Reason, Rejected
from app.providers.operations import Accepted, Credit, Delivery, Done, Failed, NeedsReview
from app.providers.values import EsimStatus, OrderKind
from tests.providers.esimfly.steps import (
    CANCELLATION,
    ESIM,
    OFFER,
    PURCHASE,
    REFERENCE,
    SLUG,
    TOP_UP,
    settle,
    trail,
)
from tests.support.samples import sample

LPA = "LPA:1$smdp.example.com$FAKE-CODE-0001"
TOPPED_UP = Done(Delivery(reference="topup_1796288400000_bbbb1", cost=Money(190, "USD")))


def balance(amount):
    return {"success": True, "data": {"balance": amount, "currency": "USD"}}


def serve_a_cancelled_order(server):
    server.reply("GET /esims/order", {"success": True, "order": {"status": "cancelled"}})
    server.reply("GET /orders", "orders_page.200")


def cancelled(**changes):
    reply = sample(SLUG, "cancel_refunded.200")
    reply["data"] |= changes
    return reply


async def test_completed_order(server, sampled):
    server.reply("POST /esims/order", "order_completed.200")
    delivery = (await sampled.purchase.send(PURCHASE, {})).result
    assert (delivery.reference, delivery.cost) == (REFERENCE, Money(310, "USD"))
    profile = delivery.profile
    assert (profile.ref, profile.status, profile.partial) == (ESIM, EsimStatus.READY, True)
    assert profile.activation_code.text == LPA
    assert server.received[0].json == {
        "packageCode": "9000001",
        "quantity": 1,
        "idempotency_key": "key-1",
        "price": 3.1,
    }


async def test_a_price_that_follows_a_daily_rate_is_not_pinned(server, sampled):
    server.reply("POST /esims/order", "order_completed.200")
    in_euros = replace(PURCHASE, offer=replace(OFFER, cost=Money(290, "EUR")))
    await sampled.purchase.send(in_euros, {})
    assert "price" not in server.received[0].json


async def test_an_early_reply_has_no_currency_and_no_lpa_string(server, sampled):
    reply = sample(SLUG, "order_completed.200")
    del reply["currency"], reply["esims"][0]["lpaString"]
    server.reply("POST /esims/order", reply)
    delivery = (await sampled.purchase.send(PURCHASE, {})).result
    assert (delivery.cost, delivery.profile.activation_code.text) == (Money(310, "USD"), LPA)


async def test_an_unreadable_activation_code_does_not_undo_a_delivery(server, sampled):
    reply = sample(SLUG, "order_completed.200")
    reply["esims"][0] |= {"lpaString": ["?"], "directAppleInstallUrl": "?"}
    server.reply("POST /esims/order", reply)
    profile = (await sampled.purchase.send(PURCHASE, {})).result.profile
    assert (profile.ref, profile.activation_code, profile.partial) == (ESIM, None, True)


async def test_a_duplicate_gets_its_amount_from_the_lookup(server, sampled):
    server.reply("POST /esims/order", "order_duplicate.200")
    server.reply("GET /esims/order", "order-lookup_ready.200")
    accepted = await sampled.purchase.recover(PURCHASE, trail())
    assert accepted == Accepted(REFERENCE, poll_after=0)
    delivery = (await settle(sampled.purchase, PURCHASE, accepted)).result
    assert (delivery.cost, delivery.profile.ref) == (Money(310, "USD"), ESIM)
    assert server.received[1].query == {"orderReference": REFERENCE}


@pytest.mark.parametrize(
    "esims",
    [[], [{"iccid": "PENDING_1796115700000"}], [{"iccid": ESIM.iccid, "isPending": True}]],
)
async def test_pending_order(server, sampled, esims):
    server.reply("POST /esims/order", sample(SLUG, "order_pending.200") | {"esims": esims})
    outcome = await sampled.purchase.send(PURCHASE, {})
    assert outcome == Accepted("order_1796115700000_aaaa2", {"charged": "4.60 USD"}, poll_after=15)


async def test_a_pending_order_goes_to_review_after_ten_minutes(server, sampled):
    server.reply("GET /esims/order", "order-lookup_pending.200")
    assert isinstance(await sampled.purchase.poll(PURCHASE, trail("r", minutes=9)), Accepted)
    assert isinstance(await sampled.purchase.poll(PURCHASE, trail("r", minutes=11)), NeedsReview)


async def test_an_order_with_an_esim_never_fails(server, sampled):
    reply = sample(SLUG, "order-lookup_ready.200")
    reply["order"]["status"] = "failed"
    server.reply("GET /esims/order", reply)
    assert isinstance(await sampled.purchase.poll(PURCHASE, trail(REFERENCE)), NeedsReview)


async def test_completed_top_up(server, sampled):
    server.reply("POST /topup/order", "topup_completed.200")
    assert await sampled.top_up.send(TOP_UP, {}) == TOPPED_UP
    sent = server.received[0].json
    assert (sent["iccid"], sent["idempotency_key"]) == (ESIM.iccid, "key-2")


async def test_a_running_top_up_is_neither_done_nor_failed(server, sampled):
    running = {"success": True, "order": {"status": "failed", "details": {"status": "retrying"}}}
    server.reply("POST /topup/order", sample(SLUG, "topup_completed.200") | {"status": "queued"})
    server.reply("GET /topup/order", running, "topup-lookup_completed.200")
    accepted = await sampled.top_up.send(TOP_UP, {})
    assert await settle(sampled.top_up, TOP_UP, accepted) == TOPPED_UP


async def test_a_top_up_that_ends_failed(server, sampled):
    reply = sample(SLUG, "topup-lookup_completed.200")
    reply["order"]["status"] = "failed"
    server.reply("GET /topup/order", reply)
    assert isinstance(await sampled.top_up.poll(TOP_UP, trail("r")), Failed)


async def test_refunded_cancellation(server, sampled):
    server.reply("POST /esims/cancel", "cancel_refunded.200")
    assert await sampled.refund.send(CANCELLATION, {}) == Done(Credit(Money(310, "USD")))
    assert server.received[0].json == {"iccid": CANCELLATION.esim.iccid}


@pytest.mark.parametrize("ours", [True, False])
async def test_cancelled_siblings_need_review(server, sampled, ours):
    results = [
        {"iccid": ESIM.iccid, "success": True},
        {"iccid": CANCELLATION.esim.iccid, "success": ours},
    ]
    server.reply("POST /esims/cancel", cancelled(cancel_results=results))
    outcome = await sampled.refund.send(CANCELLATION, {})
    assert (type(outcome), outcome.esim_cancelled) == (NeedsReview, ours)


async def test_a_success_that_cancels_nothing_is_unknown(server, sampled):
    server.reply("POST /esims/cancel", cancelled(cancel_results=[]))
    with pytest.raises(Garbled):
        await sampled.refund.send(CANCELLATION, {})


@pytest.mark.parametrize(("after", "end"), [(13.1, Done), (10, NeedsReview), (60, NeedsReview)])
async def test_already_cancelled_is_settled_by_the_balance(server, sampled, after, end):
    serve_a_cancelled_order(server)
    server.reply("GET /balance", balance(10), balance(after))
    server.reply("POST /esims/cancel", "cancel_already-cancelled.400", status=400)
    notes = await sampled.refund.prepare(CANCELLATION)
    accepted = await sampled.refund.send(CANCELLATION, notes)
    assert accepted.esim_cancelled
    assert isinstance(await settle(sampled.refund, CANCELLATION, accepted, notes), end)


@pytest.mark.parametrize(("cost", "days"), [(Money(310, "USD"), 8), (None, 0)])
async def test_a_credit_that_will_not_show_needs_review(server, sampled, cost, days):
    serve_a_cancelled_order(server)
    server.reply("GET /balance", balance(10))
    request = replace(CANCELLATION, cost=cost)
    notes = await sampled.refund.prepare(request)
    outcome = await sampled.refund.poll(request, trail("r", notes, days=days))
    assert (type(outcome), outcome.esim_cancelled) == (NeedsReview, True)


async def test_refunding_a_top_up_never_cancels_its_esim(server, sampled):
    with pytest.raises(Rejected) as raised:
        await sampled.refund.prepare(replace(CANCELLATION, kind=OrderKind.TOP_UP))
    assert (raised.value.reason, server.received) == (Reason.NOT_REFUNDABLE, [])
