import json
from datetime import UTC, datetime

import pytest

from app.core.sizes import GB, MB
from app.providers.errors import (
    Garbled,
    InFlight,
    OutcomeUnknown,
    ProviderError,
    RateLimited,
    Reason,
    Rejected,
    Unauthorized,
)
from app.providers.operations import Accepted, Credit, Done, Failed, NeedsReview, NeverLanded
from app.providers.values import (
    Allowance,
    EsimStatus,
    Offer,
    OrderKind,
    Page,
    Reading,
    Sale,
    SaleState,
)
from tests.providers.esimdatastore.driving import connected, run, trail, usd
from tests.providers.esimdatastore.examples import (
    CANCELLATION,
    ESIM,
    GET_ESIM,
    GET_ORDER,
    GET_TOP_UPS,
    GET_USAGE,
    KEY,
    ORDER_ID,
    PLAN_ID,
    POST_REFUND,
    POST_TOP_UP,
    PURCHASE,
    SLUG,
    TOP_UP,
    TOP_UP_PLAN_ID,
    edited,
)
from tests.support.samples import sample, sample_server

POLLING = trail(Accepted(ORDER_ID))


@pytest.fixture
async def server():
    async with sample_server(SLUG) as server:
        server.reply("POST /orders", "post_orders.201.pending", status=201)
        server.reply(GET_ORDER, "get_order.200.completed")
        server.reply("GET /esims", "get_esims.200")
        server.reply(GET_ESIM, "get_esim.200.active")
        yield server


@pytest.fixture
async def adapter(server):
    async with connected(base_url=server.url, api_key=" test-key\n") as adapter:
        yield adapter


def order(**changes):
    return edited("get_order.200.completed", **changes)


def paths(server):
    return [f"{call.method} {call.path}" for call in server.received]


async def test_plans(server, adapter):
    server.reply("GET /plans", "get_plans.200")
    europe, japan = await adapter.offers()
    assert europe == Offer(
        code=PLAN_ID,
        name="Europe 5GB / 30 Days",
        allowance=Allowance.LIMITED,
        data_bytes=5 * GB,
        validity_days=30,
        region="Europe",
        cost=usd("12.50"),
        kept_fee=usd("0.50"),
        description="Regional data plan",
    )
    assert japan.description is None
    assert (japan.countries, japan.region) == (("JP",), None)
    assert server.received[0].headers["x-api-key"] == "test-key"


@pytest.mark.parametrize(
    "flaw",
    [
        {"dataAmountUnit": "Gbit"},
        {"dataAmount": 0},
        {"durationUnit": "MONTH"},
        {"duration": 1.5},
        {"price": "0.25"},
        {"price": None},
        {"id": "plan-1"},
    ],
    ids=str,
)
async def test_a_plan_that_needs_a_guess_is_left_out(server, adapter, flaw):
    server.reply("GET /plans", [edited("get_plans.200", **flaw), edited("get_plans.200")])
    assert len(await adapter.offers()) == 1


async def test_a_plan_name_hides_the_supplier(server, adapter):
    server.reply("GET /plans", [edited("get_plans.200", name="eSIMfx - Europe 5GB")])
    assert [offer.name for offer in await adapter.offers()] == ["Europe 5GB"]


async def test_top_up_plans(server, adapter):
    mixed = edited("get_esim_topups_available.200", coverage=["USA", "Europe", "Japan"])
    server.reply(GET_TOP_UPS, "get_esim_topups_available.200", [mixed])
    [offer] = await adapter.top_up_offers(ESIM)
    assert (offer.code, offer.data_bytes, offer.region) == (TOP_UP_PLAN_ID, 3 * GB, "Europe")
    assert (offer.cost, offer.kept_fee) == (usd("8.00"), usd("0"))
    [offer] = await adapter.top_up_offers(ESIM)
    assert (offer.countries, offer.region) == (("JP", "US"), "Europe")


async def test_balance(server, adapter):
    server.reply("GET /wallets/balance", "get_wallets_balance.200")
    assert await adapter.balance() == usd("150.00")


async def test_usage(server, adapter):
    server.reply(GET_USAGE, "get_esim_usage.200.active")
    assert (await adapter.read([ESIM]))[ESIM.handle] == Reading(
        allowance=Allowance.LIMITED,
        used_bytes=1250 * MB,
        total_bytes=5 * GB,
        activated_at=datetime(2026, 4, 6, 15, tzinfo=UTC),
        expires_at=datetime(2026, 5, 6, 15, tzinfo=UTC),
        status=EsimStatus.ACTIVE,
    )


@pytest.mark.parametrize(
    ("changes", "used", "status"),
    [
        ({"usedAmount": None, "activationTime": None, "expiry": None}, None, EsimStatus.READY),
        ({"usedAmount": 0}, 0, EsimStatus.ACTIVE),
        ({"usedAmount": 0.5, "totalAmount": 5, "amountUnit": "GB"}, GB // 2, EsimStatus.ACTIVE),
        ({"usedAmount": 5120}, 5 * GB, EsimStatus.DEPLETED),
        ({"status": "HIBERNATING"}, 1250 * MB, EsimStatus.UNKNOWN),
    ],
)
async def test_usage_variants(server, adapter, changes, used, status):
    server.reply(GET_USAGE, edited("get_esim_usage.200.active", **changes))
    reading = (await adapter.read([ESIM]))[ESIM.handle]
    assert (reading.used_bytes, reading.status) == (used, status)


async def test_usage_in_an_unknown_unit_is_not_guessed(server, adapter):
    server.reply(GET_USAGE, edited("get_esim_usage.200.active", amountUnit="Mbit"))
    assert isinstance((await adapter.read([ESIM]))[ESIM.handle], Garbled)


async def test_listed_esims_are_partial(adapter):
    page = await adapter.list_profiles(None)
    [profile] = page.items
    assert (profile.ref, profile.status, profile.partial) == (ESIM, EsimStatus.ACTIVE, True)
    assert page.cursor is None


async def test_a_purchase_finds_its_esim_in_a_list_far_over_the_usual_size_cap(server, adapter):
    [ours] = sample(SLUG, "get_esims.200")
    other = ours | {"iccid": "8999019999999999999", "note": "x" * 20_000}
    server.reply("GET /esims", [*[other] * 1000, ours])
    assert (await run(adapter.purchase, PURCHASE)).result.profile.ref == ESIM
    assert sum(1 for _ in (await adapter.list_profiles(None)).items) == 1001


@pytest.mark.parametrize("ending", [b"", b', {"id": [1]'])
async def test_a_list_that_breaks_off_never_passes_for_a_shorter_one(server, adapter, ending):
    server.reply("GET /esims", json.dumps(sample(SLUG, "get_esims.200")).encode()[:-1] + ending)
    with pytest.raises(Garbled):
        list((await adapter.list_profiles(None)).items)


async def test_describe_lists_only_when_it_has_no_handle(server, adapter):
    profile = await adapter.describe(ESIM.iccid)
    assert profile.activation_code.text == "LPA:1$smdp.example.com$SAMPLE-0001"
    assert not profile.partial
    assert await adapter.describe(ESIM.iccid, ESIM.handle) == profile
    assert paths(server) == ["GET /esims", GET_ESIM, GET_ESIM]


async def test_describe_matches_a_padded_iccid(server, adapter):
    server.reply("GET /esims", [None, edited("get_esims.200", iccid=f"{ESIM.iccid}f")])
    assert (await adapter.describe(ESIM.iccid)).ref == ESIM


async def test_install_data_of_another_esim_is_not_handed_out(adapter):
    with pytest.raises(Garbled):
        await adapter.describe("8999000000000000025", ESIM.handle)


@pytest.mark.parametrize(
    ("live", "status", "suspended"),
    [
        ("EXPIRED", EsimStatus.EXPIRED, False),
        ("BLOCKED", EsimStatus.UNKNOWN, True),
        ("RELEASED", EsimStatus.ACTIVE, False),
    ],
)
async def test_a_known_live_status_beats_the_stored_one(server, adapter, live, status, suspended):
    server.reply(GET_ESIM, edited("get_esim.200.active", liveStatus={"status": live}))
    profile = await adapter.describe(ESIM.iccid, ESIM.handle)
    assert (profile.status, profile.suspended) == (status, suspended)


async def test_only_an_empty_page_ends_the_orders(server, adapter):
    server.reply("GET /orders", "get_orders.200.page", "get_orders.200.end")
    page = await adapter.list_sales(None)
    assert page.items == [
        Sale(
            reference=ORDER_ID,
            kind=OrderKind.PURCHASE,
            state=SaleState.DELIVERED,
            iccid=ESIM.iccid,
            offer_code=PLAN_ID,
            cost=usd("12.50"),
            created_at=datetime(2026, 4, 6, 14, 30, tzinfo=UTC),
        )
    ]
    assert await adapter.list_sales(page.cursor) == Page([])
    assert server.received[-1].query == {"limit": "100", "cursor": ORDER_ID}


async def test_a_page_that_repeats_its_cursor_is_an_error(server, adapter):
    server.reply("GET /orders", "get_orders.200.page")
    with pytest.raises(Garbled):
        await adapter.list_sales(ORDER_ID)


async def test_purchase(server, adapter):
    delivery = (await run(adapter.purchase, PURCHASE)).result
    assert (delivery.reference, delivery.profile.ref) == (ORDER_ID, ESIM)
    assert (delivery.cost, delivery.kept_fee) == (usd("12.50"), usd("0.50"))
    assert delivery.profile.activation_code.matching_id == "SAMPLE-0001"
    assert paths(server) == ["POST /orders", GET_ORDER, "GET /esims", GET_ESIM]
    assert server.received[0].json == {"planId": PLAN_ID}
    assert server.received[0].headers["idempotency-key"] == KEY


async def test_a_repeated_poll_neither_lists_again_nor_stores_a_secret(server, adapter):
    located = await adapter.purchase.poll(PURCHASE, POLLING)
    assert located.notes["esim"] == ESIM.handle
    assert "SAMPLE" not in str(located)
    first = await adapter.purchase.poll(PURCHASE, trail(located))
    assert await adapter.purchase.poll(PURCHASE, trail(located)) == first
    assert paths(server).count("GET /esims") == 1


async def test_an_order_that_completes_at_once_is_collected_by_polling(server, adapter):
    server.reply("POST /orders", order(), status=201)
    assert await adapter.purchase.send(PURCHASE, {}) == Accepted(ORDER_ID, poll_after=0)
    assert paths(server) == ["POST /orders"]


@pytest.mark.parametrize(
    ("body", "outcome"),
    [
        ("get_order.200.failed", Failed),
        ("get_order.200.refunded", NeedsReview),
        (order(status="CONFIRM_FAILED"), NeedsReview),
        (order(status="CONFIRM_PENDING"), Accepted),
        (order(status="QUEUED"), Accepted),
    ],
)
async def test_an_undelivered_order(server, adapter, body, outcome):
    server.reply(GET_ORDER, body)
    assert isinstance(await adapter.purchase.poll(PURCHASE, POLLING), outcome)
    assert paths(server) == [GET_ORDER]


async def test_a_completed_order_waits_for_its_esim_to_be_listed(server, adapter):
    server.reply("GET /esims", [])
    assert await adapter.purchase.poll(PURCHASE, POLLING) == Accepted(ORDER_ID, poll_after=3)


async def test_unreadable_details_do_not_spoil_a_delivery(server, adapter):
    server.reply(GET_ORDER, order(salePrice="n/a", createdAt=[]))
    server.reply(GET_ESIM, edited("get_esim.200.active", esimQr="soon", liveStatus=None))
    delivery = (await run(adapter.purchase, PURCHASE)).result
    assert delivery.cost is None
    assert (delivery.profile.activation_code, delivery.profile.partial) == (None, True)


async def test_a_pending_top_up_is_pending_despite_its_active_subscription(server, adapter):
    server.reply(POST_TOP_UP, "post_esim_topup.201.pending", status=201)
    outcome = await adapter.top_up.send(TOP_UP, {})
    assert outcome == Accepted("7c9d2e44-1b6f-4a38-8f52-6d0c3b9e1102", poll_after=3)
    assert server.received[0].json == {"planId": TOP_UP_PLAN_ID}
    assert server.received[0].headers["idempotency-key"] == KEY


async def test_a_refund_that_finishes_inline(server, adapter):
    server.reply(POST_REFUND, "post_order_refund.202.refunded", status=202)
    assert await adapter.refund.send(CANCELLATION, {}) == Done(Credit(usd("12.00")))
    assert server.received[0].body == b""


async def test_a_pending_refund_is_polled(server, adapter):
    server.reply(POST_REFUND, "post_order_refund.202.pending", status=202)
    server.reply(GET_ORDER, order(), "get_order.200.refunded")
    assert await run(adapter.refund, CANCELLATION) == Done(Credit(usd("12.00")))
    assert paths(server) == [POST_REFUND, GET_ORDER, GET_ORDER]


async def test_a_refund_conflict_is_decided_by_the_order(server, adapter):
    server.reply(POST_REFUND, "post_order_refund.409.not_refundable.assumed", status=409)
    assert (await run(adapter.refund, CANCELLATION)).reason is Reason.NOT_REFUNDABLE
    server.reply(GET_ORDER, "get_order.200.refunded")
    assert await run(adapter.refund, CANCELLATION) == Done(Credit(usd("12.00")))


@pytest.mark.parametrize(
    ("changes", "outcome"),
    [
        ({}, NeverLanded),
        ({"refundRequestedAt": "yesterday"}, Accepted),
        ({"status": "REFUND_FAILED"}, Failed),
        ({"status": "CONFIRM_FAILED"}, NeedsReview),
    ],
)
async def test_recovering_a_refund(server, adapter, changes, outcome):
    server.reply(GET_ORDER, order(**changes))
    assert isinstance(await adapter.refund.recover(CANCELLATION, trail()), outcome)


async def test_a_failed_refund_that_ended_the_esim_needs_review(server, adapter):
    server.reply(GET_ORDER, order(status="REFUND_FAILED", subscriptionStatus="TERMINATED"))
    outcome = await adapter.refund.poll(CANCELLATION, POLLING)
    assert isinstance(outcome, NeedsReview)
    assert outcome.esim_cancelled


@pytest.mark.parametrize(
    ("status", "body", "error", "reason"),
    [
        (400, "error.400.bad_id.assumed", Rejected, Reason.INVALID_REQUEST),
        (401, "error.401", Unauthorized, None),
        (402, "error.402.low_balance.assumed", Rejected, Reason.NO_FUNDS),
        (404, "error.404.assumed", Rejected, Reason.PACKAGE_UNAVAILABLE),
        (409, "error.409.in_flight", InFlight, None),
        (422, "error.422.validation", Rejected, Reason.INVALID_REQUEST),
        (429, "error.429.assumed", RateLimited, None),
        (502, "error.502.assumed", OutcomeUnknown, None),
        (503, "error.503.assumed", OutcomeUnknown, None),
        (400, {"statusCode": 400, "message": "INSUFFICIENT funds"}, Rejected, Reason.NO_FUNDS),
        (403, {"statusCode": 403, "message": "insufficient credit"}, Rejected, Reason.NO_FUNDS),
        (403, b"<html>", Unauthorized, None),
        (404, b"<html>", Garbled, None),
        (400, {"message": "from a proxy"}, Garbled, None),
        (408, {"statusCode": 408, "message": "Request Timeout"}, Garbled, None),
        (302, {"statusCode": 302, "message": "Found"}, Garbled, None),
        (201, b"<html>", Garbled, None),
        (201, {"status": "FAILED"}, Garbled, None),
    ],
)
async def test_errors_on_a_purchase(server, adapter, status, body, error, reason):
    server.reply("POST /orders", body, status=status)
    with pytest.raises(ProviderError) as caught:
        await adapter.purchase.send(PURCHASE, {})
    assert (type(caught.value), getattr(caught.value, "reason", None)) == (error, reason)
    assert paths(server) == ["POST /orders"]


async def test_an_unknown_order_is_not_found(server, adapter):
    server.reply(POST_REFUND, "error.404.assumed", status=404)
    with pytest.raises(Rejected) as caught:
        await adapter.refund.send(CANCELLATION, {})
    assert caught.value.reason is Reason.NOT_FOUND
    assert "Order not found" not in str(caught.value)
