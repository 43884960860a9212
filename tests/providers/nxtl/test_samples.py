import time
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from app.core import clock
from app.core.money import Money
from app.core.sizes import MB
from app.providers.errors import (
    Garbled,
    InFlight,
    OutcomeUnknown,
    RateLimited,
    Reason,
    Rejected,
    Unauthorized,
)
from app.providers.operations import Accepted, Done, Failed, NeedsReview
from app.providers.values import Allowance, Charge, EsimStatus, Reading, SaleState
from tests.providers.nxtl.support import ESIM, FEE, ICCID, purchase, run, trail
from tests.support.samples import sample

ORDER = purchase("ORDER-1001")
CODE = "LPA:1$smdp.example.com$SAMPLE-0002"
PRICING = {"countries": [{"iso2": "pt"}, {"iso2": "JP"}, {"iso2": "EU"}, {"name": "Nowhere"}]}
NO_ESIMS = {"esims": []}


def cdr(**changes):
    return sample("nxtl", "get_usage_cdrs.200.accounting")["cdrs"][0] | changes


def job(**changes):
    return sample("nxtl", "get_job.200.complete.assumed") | changes


async def test_balance_is_the_pool_and_not_a_sum(server, sampled):
    server.reply("GET /balance", "get_balance.200.assumed")
    assert await sampled.balance() == Money(5000, "USD")
    assert server.received[0].headers["x-nxtl-key"] == "key"


async def test_offers_take_countries_from_a_file_that_never_sees_the_key(server, sampled):
    server.reply("GET /balance", "get_balance.200.assumed")
    server.reply("GET /ai/pricing.json", PRICING)
    assert [(o.code, o.allowance, o.cost, o.countries) for o in await sampled.offers()] == [
        ("cheapest", Allowance.PAY_AS_YOU_GO, FEE, ("JP", "PT")),
        ("best_coverage", Allowance.PAY_AS_YOU_GO, FEE, ("JP", "PT")),
    ]
    assert "x-nxtl-key" not in server.received[1].headers


async def test_a_missing_pricing_file_gives_no_countries_but_an_outage_fails(server, sampled):
    server.reply("GET /balance", "get_balance.200.assumed")
    server.reply("GET /ai/pricing.json", b"<h1>Not found</h1>", status=404)
    assert [offer.countries for offer in await sampled.offers()] == [(), ()]
    server.reply("GET /ai/pricing.json", b"<h1>Busy</h1>", status=503)
    with pytest.raises(OutcomeUnknown):
        await sampled.offers()


async def test_an_untold_fee_is_not_free(server, sampled):
    server.reply("GET /balance", {"available_usd": 50})
    with pytest.raises(Garbled, match="b2b_issue_fee_usd"):
        await sampled.offers()


async def test_issuing_sends_the_key_three_ways(server, sampled):
    server.reply("POST /esims", "post_esims.202", status=202)
    assert await sampled.purchase.send(ORDER, {}) == Accepted("4401", poll_after=2)
    [call] = server.received
    assert call.json == {"tier": "cheapest", "client_reference": ORDER.key}
    assert call.headers["idempotency-key"] == call.headers["x-nxtl-idempotency-key"] == ORDER.key


@pytest.mark.parametrize(
    ("status", "body", "kind", "reason"),
    [
        (400, "error.400", Rejected, Reason.INVALID_REQUEST),
        (401, "error.401", Unauthorized, None),
        (402, "error.402.low_balance", Rejected, Reason.NO_FUNDS),
        (403, "error.403", Unauthorized, None),
        (404, "error.404", Rejected, Reason.NOT_FOUND),
        (409, "error.409.quota", Rejected, Reason.NO_STOCK),
        (409, {"error": True, "type": "QUOTA_EXCEEDED"}, Rejected, Reason.NO_STOCK),
        (409, {"error": "carrier_is_busy"}, InFlight, None),
        (429, "error.429", RateLimited, None),
        (502, "error.502", OutcomeUnknown, None),
        (302, "error.400", Garbled, None),
        (408, "error.400", Garbled, None),
        (400, b"<h1>Blocked</h1>", Garbled, None),
        (400, {"error": "Bad Request"}, Garbled, None),
        (202, {"job_id": None}, Garbled, None),
        (202, b"", Garbled, None),
    ],
)
async def test_errors_on_issuing(server, sampled, status, body, kind, reason):
    server.reply("POST /esims", body, status=status)
    with pytest.raises(kind) as caught:
        await sampled.purchase.send(ORDER, {})
    assert (type(caught.value), getattr(caught.value, "reason", None)) == (kind, reason)
    assert "carrier" not in str(caught.value)
    assert len(server.received) == 1


@pytest.mark.parametrize(
    ("header", "epoch"),
    [("Retry-After", 0), ("X-RateLimit-Reset", 0), ("RateLimit-Reset", 0), ("RateLimit-Reset", 1)],
)
async def test_the_wait_is_read_from_any_header(server, sampled, header, epoch):
    headers = {header: str(epoch * int(time.time()) + 40)}
    server.reply("GET /balance", "error.429", status=429, headers=headers)
    with pytest.raises(RateLimited) as caught:
        await sampled.balance()
    assert caught.value.retry_after == pytest.approx(40, abs=5)


async def test_a_job_from_pending_to_complete(server, sampled):
    server.reply("GET /jobs/4401", "get_job.200.pending.assumed", "get_job.200.complete.assumed")
    assert await sampled.purchase.poll(ORDER, trail("4401")) == Accepted("4401", poll_after=2)
    delivery = (await sampled.purchase.poll(ORDER, trail("4401"))).result
    assert (delivery.reference, delivery.cost, delivery.profile.ref) == (ICCID, FEE, ESIM)
    assert (delivery.profile.activation_code.text, delivery.profile.partial) == (CODE, False)
    assert (delivery.profile.status, delivery.profile.tier) == (EsimStatus.READY, "cheapest")


@pytest.mark.parametrize("status", ["failed", "complete", "completed"])
async def test_a_failed_row_fails_the_order_whatever_the_job_is_called(server, sampled, status):
    server.reply(
        "GET /jobs/4401", sample("nxtl", "get_job.200.failed.assumed") | {"status": status}
    )
    outcome = await sampled.purchase.poll(ORDER, trail("4401"))
    assert isinstance(outcome, Failed)
    assert "Carrier" not in outcome.detail


@pytest.mark.parametrize(
    ("extra", "code"),
    [({"install": {"qr": CODE}}, CODE), ({"activation_code": "LPA:?"}, None), ({}, None)],
)
async def test_the_code_may_be_anywhere_or_nowhere(server, sampled, extra, code):
    row = {"iccid": ICCID, "created_at": "soon", **extra}
    server.reply("GET /jobs/4401", job(result={"rows": [row]}))
    profile = (await sampled.purchase.poll(ORDER, trail("4401"))).result.profile
    assert (profile.activation_code and profile.activation_code.text) == code
    assert profile.partial == (code is None)


@pytest.mark.parametrize(
    ("status", "body"),
    [
        (200, job(result={"rows": ["ok"]})),
        (200, job(status="failed", result=None)),
        (200, job(status="archived", summary=None)),
        (200, []),
        (404, "error.404"),
    ],
)
async def test_an_unclear_job_is_settled_by_the_list(server, sampled, status, body):
    server.reply("GET /jobs/4401", body, status=status)
    server.reply("GET /esims", "get_esims.200.assumed")
    outcome = await sampled.purchase.poll(ORDER, trail("4401"))
    assert isinstance(outcome, Done)
    assert outcome.result.reference == ICCID


async def test_a_success_with_no_esim_waits_and_then_needs_review(server, sampled):
    server.reply("GET /jobs/4401", job(result=None))
    server.reply("GET /esims", NO_ESIMS)
    assert isinstance(await sampled.purchase.poll(ORDER, trail("4401")), Accepted)
    assert isinstance(await sampled.purchase.poll(ORDER, trail("4401", age=601)), NeedsReview)


async def test_recovery_does_not_take_another_orders_esim(server, sampled):
    server.reply("GET /esims", "get_esims.200.assumed")
    server.reply("POST /esims", "post_esims.202", status=202)
    assert isinstance(await sampled.purchase.recover(purchase("other"), trail()), Accepted)
    assert server.received[0].query == {"client_reference": "other"}


async def test_a_refused_replay_is_not_a_failed_order(server, sampled):
    server.reply("GET /esims", NO_ESIMS)
    server.reply("POST /esims", "error.402.low_balance", status=402)
    with pytest.raises(Rejected):
        await sampled.purchase.recover(ORDER, trail())


async def test_describe(server, sampled):
    path = f"GET /esims/{ICCID}"
    server.reply(path, "get_esim.200.ready", "get_esim.200.with_activation.assumed")
    plain = await sampled.describe(ICCID)
    assert (plain.ref, plain.tier, plain.order_key) == (ESIM, "cheapest", "ORDER-1001")
    assert (plain.suspended, plain.activation_code, plain.partial) == (False, None, False)
    assert plain.created_at == datetime(2026, 7, 30, 9, tzinfo=UTC)
    assert (await sampled.describe(ICCID)).activation_code.text == CODE

    server.reply(path, {"esim": {"tier": "comfort", "nickname": CODE}})
    wrapped = await sampled.describe(ICCID)
    assert (wrapped.tier, wrapped.offer_code, wrapped.activation_code) == ("comfort", None, None)


async def test_lists(server, sampled):
    server.reply("GET /esims", "get_esims.200.assumed")
    profiles, sales = await sampled.list_profiles(None), await sampled.list_sales(None)
    assert [(each.ref, each.partial) for each in profiles.items] == [(ESIM, True)]
    assert [(each.reference, each.state, each.order_key) for each in sales.items] == [
        (ICCID, SaleState.DELIVERED, "ORDER-1001")
    ]
    assert profiles.cursor is sales.cursor is None


@pytest.mark.parametrize(
    ("cdrs", "used", "status"),
    [
        ("get_usage_cdrs.200.accounting", 200 * MB, EsimStatus.ACTIVE),
        ("get_usage_cdrs.200.plain", None, EsimStatus.ACTIVE),
        ({"cdrs": [cdr(bytes=0)]}, 0, EsimStatus.ACTIVE),
        ({"cdrs": [cdr(), cdr(id=1002, detail_available=False)]}, None, EsimStatus.ACTIVE),
        ({"cdrs": []}, None, EsimStatus.READY),
    ],
)
async def test_read(server, sampled, cdrs, used, status):
    server.reply("POST /esims/bulk-status", "post_esims_bulk_status.200.assumed")
    server.reply("GET /usage/cdrs", cdrs)
    assert await sampled.read([ESIM]) == {
        ICCID: Reading(
            allowance=Allowance.PAY_AS_YOU_GO,
            used_bytes=used,
            status=status,
            suspended=False,
            tier="cheapest",
        )
    }


@pytest.mark.parametrize(
    "cdrs",
    [
        {"cdrs": [cdr(), "?"]},
        {"cdrs": [cdr()], "next_cursor": 1001},
        {"cdrs": [cdr()], "pages": 2},
        {"cdrs": [cdr()], "total": 25_001},
        b"<html>",
    ],
)
async def test_records_that_cannot_be_summed_give_no_reading(server, sampled, cdrs):
    server.reply("POST /esims/bulk-status", "post_esims_bulk_status.200.assumed")
    server.reply("GET /usage/cdrs", cdrs)
    assert isinstance((await sampled.read([ESIM]))[ICCID].cause, Garbled)


async def test_a_charge_is_in_the_currency_that_the_row_names(server, sampled):
    server.reply("GET /usage/cdrs", "get_usage_cdrs.200.accounting")
    page = await sampled.charges_after("1000")
    assert page.cursor == "1001"
    assert page.items == [
        Charge(
            id="1001",
            iccid=ICCID,
            amount=Decimal("0.42"),
            currency="EUR",
            used_bytes=200 * MB,
            country="PT",
            at=datetime(2026, 7, 31, 12, 0, 5, tzinfo=UTC),
        )
    ]
    query = {"accounting": "1", "after_id": "1000", "page": "1", "per_page": "500"}
    assert server.received[0].query == query


async def test_the_cursor_passes_rows_that_are_no_charge(server, sampled):
    rows = [
        cdr(id=5, amount_eur=0),
        cdr(id=4, amount_eur=0.42),
        cdr(id=3, ledger_id=3, currency="", amount_usd=-0.5, amount_eur=0),
        cdr(id=2, ledger_id=None, currency="USD", amount_usd=-0.0001),
        cdr(id=1),
    ]
    server.reply("GET /usage/cdrs", {"cdrs": rows, "pages": 9, "next_cursor": None})
    page = await sampled.charges_after("1")
    assert [(each.id, each.amount, each.currency) for each in page.items] == [
        ("2", Decimal("0.0001"), "USD"),
        ("3", Decimal("0.5"), None),
    ]
    assert page.cursor == "5"


async def test_history_keeps_unknown_sizes_unknown(server, sampled):
    now = clock.now().isoformat()
    rows = [
        cdr(id=1, created_at="2020-01-01 00:00:00"),
        cdr(id=2, created_at=now, detail_available=False, country=""),
        cdr(id=3, created_at=now),
    ]
    server.reply("GET /usage/cdrs", {"cdrs": rows})
    history = await sampled.usage_history(ESIM, 2)
    assert [day.used_bytes for day in history.days] == [None]
    assert [(each.country, each.used_bytes) for each in history.countries] == [
        ("PT", 200 * MB),
        (None, None),
    ]


async def test_changes_to_an_esim(server, sampled):
    server.reply(f"POST /esims/{ICCID}/suspend", "post_esim_suspend.200.assumed")
    server.reply(f"POST /esims/{ICCID}/resume", "post_esim_resume.200.assumed")
    server.reply(f"PATCH /esims/{ICCID}/tier", "patch_esim_tier.200")
    server.reply(f"PATCH /esims/{ICCID}/status", "patch_esim_status.200.assumed")
    await sampled.set_suspended(ESIM, True)
    await sampled.set_suspended(ESIM, False)
    await sampled.set_tier(ESIM, "best_coverage")
    await sampled.terminate(ESIM)
    assert [(call.path.split("/")[-1], call.body and call.json) for call in server.received] == [
        ("suspend", b""),
        ("resume", b""),
        ("tier", {"tier": "best_coverage"}),
        ("status", {"action": "terminate"}),
    ]


async def test_an_acknowledgement_may_be_empty_but_not_html(server, sampled):
    server.reply(f"POST /esims/{ICCID}/suspend", b"", b"<html>")
    await sampled.set_suspended(ESIM, True)
    with pytest.raises(Garbled):
        await sampled.set_suspended(ESIM, True)


@pytest.mark.parametrize(
    ("status", "body", "reason"),
    [
        (409, "post_esim_resume.409.already_terminated", Reason.INVALID_STATE),
        (409, {"error": "locked"}, Reason.INVALID_STATE),
        (402, {"error": "resume_blocked"}, Reason.INVALID_STATE),
        (402, {"error": "insufficient_balance"}, Reason.NO_FUNDS),
        (404, "get_esim_usage.404.short_form", Reason.NOT_FOUND),
    ],
)
async def test_refusals_to_resume(server, sampled, status, body, reason):
    server.reply(f"POST /esims/{ICCID}/resume", body, status=status)
    with pytest.raises(Rejected) as caught:
        await sampled.set_suspended(ESIM, False)
    assert caught.value.reason is reason


async def test_funding_sends_an_exact_number_under_a_key_that_fits(server, sampled):
    server.reply("POST /topup", "post_topup.200.assumed")
    await sampled.fund_pool(Money(2510, "USD"), "é" * 200)
    [call] = server.received
    assert call.body.replace(b" ", b"") == b'{"amount_usd":25.1}'
    assert len(call.headers["idempotency-key"]) == 64


async def test_only_events_on_offer_are_subscribed_to(server, sampled):
    server.reply("GET /webhooks/events", {"events": [{"event": "usage.recorded"}, {"event": "x"}]})
    server.reply("PUT /webhooks", "get_webhooks.200.assumed")
    registration = await sampled.register_webhook("https://example.com/in")
    assert (registration.events, registration.secret) == (["usage.recorded"], None)
    assert server.received[1].json == {
        "webhook_url": "https://example.com/in",
        "events": ["usage.recorded"],
    }


@pytest.mark.parametrize(
    ("name", "arguments", "body", "field", "value"),
    [
        ("health", {}, "get_health.200.assumed", "version", "2.6.3"),
        ("estimate", {"quantity": 1}, "post_esims_estimate.200", "total_usd", Decimal("1.99")),
        ("esim_wallet", {"iccid": ICCID}, "get_esim_wallet.200.assumed", "wallet_id", 7001),
        ("esim_ledger", {"iccid": ICCID}, "get_esim_usage.200", "page", 1),
        ("esim_ledger", {"iccid": ICCID}, "get_esim_usage.200.empty", "usage", []),
        ("thresholds", {}, "get_thresholds.200", "id", 7),
        ("usage_rollups", {}, "get_usage_esims.200", "usage_eur", "0.4200"),
        ("usage_timeseries", {}, "get_usage_timeseries.200.assumed", "topup_usd", 25),
        (
            "webhook_settings",
            {},
            "get_webhooks.200.assumed",
            "webhook_url",
            "https://example.com/hooks/nxtl",
        ),
    ],
)
async def test_named_queries_pass_the_reply_on(
    server, sampled, name, arguments, body, field, value
):
    server.reply(sampled.named_operations[name].endpoint.name.format(iccid=ICCID), body)
    reply = await run(sampled, name, **arguments)
    [record] = reply.get("rules") or reply.get("lines") or reply.get("series") or [reply]
    assert record[field] == value


async def test_times_are_sent_as_the_ledger_writes_them(server, sampled):
    server.reply("GET /usage/esims", "get_usage_esims.200")
    await run(sampled, "usage_rollups", since="2026-07-01T02:00:00+02:00", limit=5)
    assert server.received[0].query == {"since": "2026-07-01 00:00:00", "limit": "5"}
