"""The vendor's documented reads and errors, served over HTTP."""

from datetime import UTC, date, datetime

import pytest

from app.core import clock
from app.core.money import Money
from app.core.sizes import GB, MB
from app.providers.diagnostics import (
    Attachment,
    CountryUsage,
    DailyUsage,
    LiveStatus,
    NetworkEvent,
    UsageHistory,
)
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
from app.providers.values import (
    Allowance,
    Capability,
    EsimStatus,
    InstallState,
    Network,
    Offer,
    OrderKind,
    Quota,
    Reading,
    Sale,
    SaleState,
)
from tests.providers.esimfly.steps import CANCELLATION, ESIM, PURCHASE, REFERENCE, SLUG, TOP_UP
from tests.support.samples import sample

FIRST_USE = datetime(2026, 12, 2, 8, tzinfo=UTC)
CALLS = {
    "POST /esims/order": lambda adapter: adapter.purchase.send(PURCHASE, {}),
    "POST /topup/order": lambda adapter: adapter.top_up.send(TOP_UP, {}),
    "POST /esims/cancel": lambda adapter: adapter.refund.send(CANCELLATION, {}),
    "POST /esims/suspend": lambda adapter: adapter.set_suspended(ESIM, True),
    "POST /esims/status": lambda adapter: adapter.live_status(ESIM),
    "GET /topup/packages": lambda adapter: adapter.top_up_offers(ESIM),
}


def page_with(name, key, *changes):
    """A sample page whose entries are its first one, changed in each of these ways."""
    page = sample(SLUG, name)
    page["data"][key] = [page["data"][key][0] | change for change in changes]
    return page


@pytest.mark.parametrize(
    ("name", "money"), [("usd", Money(25075, "USD")), ("enterprise", Money(90050, "EUR"))]
)
async def test_balance(server, sampled, name, money):
    server.reply("GET /balance", f"balance_{name}.200")
    assert await sampled.balance() == money


async def test_packages(server, sampled):
    server.reply("GET /esims/packages", "packages_page.200")
    own, resold = await sampled.offers()
    assert own == Offer(
        code="9000001",
        name="Portugal 2 GB 15 Days",
        allowance=Allowance.LIMITED,
        data_bytes=2 * GB,
        validity_days=15,
        countries=("PT",),
        cost=Money(310, "USD"),
        networks=(Network("Example Mobile", "PT", "5G"),),
    )
    assert (resold.countries, set(resold.lacks)) == (("JP",), {Capability.SUSPEND})
    assert resold.networks == (Network("Example Mobile", "JP", "5G"),)
    assert server.received[0].query == {"page": "1", "limit": "100"}


@pytest.mark.parametrize(
    ("change", "field", "value"),
    [
        ({"is_unlimited": True, "data_amount_gb": 0}, "allowance", Allowance.UNLIMITED),
        ({"data_amount_gb": 0.5}, "data_bytes", 512 * MB),
        ({"features": {"voice_minutes": "unlimited"}}, "voice_minutes", Quota(None)),
        ({"features": {"sms_count": 50}}, "sms", Quota(50)),
        ({"type": "enterprise", "cost": 0}, "cost", None),
        ({"cost": 4500, "currency": "IQD"}, "cost", Money(4500, "IQD")),
        ({"countries": None, "locationNetworkList": []}, "countries", ("PT",)),
        ({"type": "regional", "region": "Europe"}, "region", "Europe"),
        ({"name": "eSIMfly - Portugal 2 GB"}, "name", "Portugal 2 GB"),
    ],
)
async def test_package_variants(server, sampled, change, field, value):
    server.reply("GET /esims/packages", page_with("packages_page.200", "packages", change))
    [offer] = await sampled.offers()
    assert getattr(offer, field) == value


@pytest.mark.parametrize("entries", [[{}], []], ids=["endless", "hollow"])
async def test_a_catalogue_that_cannot_be_finished_is_an_error(server, sampled, entries):
    page = page_with("packages_page.200", "packages", *entries)
    page["data"]["pagination"] = {"totalPages": 9_999}
    server.reply("GET /esims/packages", page)
    with pytest.raises(Garbled, match="page"):
        await sampled.offers()


async def test_top_up_packages(server, sampled):
    server.reply("GET /topup/packages", "topup-packages_page.200")
    [offer] = await sampled.top_up_offers(ESIM)
    assert (offer.code, offer.data_bytes, offer.cost) == ("9100001", GB, Money(190, "USD"))
    assert server.received[0].query["iccid"] == ESIM.iccid


async def test_one_esim_in_use_is_read_by_the_usage_query_alone(server, sampled):
    server.reply("GET /esims/usage/query", "usage_active.200")
    assert await sampled.read([ESIM]) == {
        ESIM.handle: Reading(
            allowance=Allowance.LIMITED,
            used_bytes=512 * MB,
            total_bytes=2 * GB,
            activated_at=FIRST_USE,
            expires_at=datetime(2026, 12, 17, 8, tzinfo=UTC),
            status=EsimStatus.ACTIVE,
        )
    }
    assert [each.query for each in server.received] == [{"iccid": ESIM.iccid}]


async def test_usage_of_an_unknown_esim(server, sampled):
    server.reply("GET /esims", page_with("esims_page.200", "esims", {"iccid": None}))
    server.reply("GET /esims/usage/query", "usage_not-found.404", status=404)
    assert (await sampled.read([ESIM]))[ESIM.handle].reason is Reason.NOT_FOUND


async def test_esim_list(server, sampled):
    server.reply("GET /esims", "esims_page.200")
    page = await sampled.list_profiles(None)
    [profile] = page.items
    assert (profile.ref, profile.offer_code, page.cursor) == (ESIM, "9000001", None)
    assert profile.activation_code.text == "LPA:1$smdp.example.com$FAKE-CODE-0001"
    assert (profile.status, profile.suspended, profile.partial) == (EsimStatus.ACTIVE, None, False)
    assert profile.reading.used_bytes == 512 * MB
    assert profile.reading.install_state is InstallState.ENABLED


async def test_describe_takes_only_an_exact_match(server, sampled):
    entries = ({"iccid": f"{ESIM.iccid}7"}, {"iccid": f"{ESIM.iccid}F"})
    server.reply("GET /esims", page_with("esims_page.200", "esims", *entries))
    ref = (await sampled.describe(ESIM.handle)).ref
    assert (ref.handle, ref.iccid) == (ESIM.handle, f"{ESIM.iccid}F")
    assert server.received[0].query["search"] == ESIM.handle


async def test_an_activation_deadline_is_not_an_expiry(server, sampled):
    unused = {
        "status": "New",
        "data": {"total_mb": 2048, "used_mb": 0, "is_unlimited": False},
        "validity": {"activated_at": None, "expires_at": "2027-05-30T09:00:00Z"},
    }
    server.reply("GET /esims", page_with("esims_page.200", "esims", unused))
    reading = (await sampled.describe(ESIM.handle)).reading
    assert (reading.status, reading.used_bytes) == (EsimStatus.READY, None)
    assert reading.expires_at is None


async def test_order_list(server, sampled):
    server.reply("GET /orders", "orders_page.200")
    assert (await sampled.list_sales(None)).items == [
        Sale(
            reference=REFERENCE,
            kind=OrderKind.PURCHASE,
            state=SaleState.DELIVERED,
            iccid=ESIM.iccid,
            offer_code="9000001",
            name="Portugal 2 GB 15 Days",
            cost=Money(310, "USD"),
            created_at=datetime(2026, 12, 1, 9, tzinfo=UTC),
        )
    ]


async def test_the_order_list_mixes_deposits_top_ups_and_unissued_orders(server, sampled):
    entries = (
        {"package_code": None, "package_name": "Top-up: wallet", "esim": None},
        {"order_reference": "topup_1_b", "esim": None},
        {"esim": {"iccid": "PENDING_1"}},
        {"status": "cancelled", "esim": {"iccid": None}},
        {"status": "on_hold"},
    )
    server.reply("GET /orders", page_with("orders_page.200", "orders", *entries))
    assert [(each.kind, each.state) for each in (await sampled.list_sales(None)).items] == [
        (OrderKind.TOP_UP, SaleState.DELIVERED),
        (OrderKind.PURCHASE, SaleState.PENDING),
        (OrderKind.PURCHASE, SaleState.FAILED),
        (OrderKind.PURCHASE, SaleState.UNCLEAR),
    ]


async def test_live_status(server, sampled):
    server.reply("POST /esims/status", "status_active.200")
    assert await sampled.live_status(ESIM) == LiveStatus(
        state="ACTIVE",
        install_state=InstallState.ENABLED,
        last_network=Attachment(
            operator="Example Mobile", country="PT", mcc="268", mnc="01", technology="4G - LTE"
        ),
        last_used_at=datetime(2026, 12, 2, 19, 30, tzinfo=UTC),
        device_model="EXAMPLE1",
        imei="000000000000000",
    )


async def test_usage_report(server, sampled):
    server.reply("POST /esims/usage-report", "usage-report_week.200")
    assert await sampled.usage_history(ESIM, 7) == UsageHistory(
        (DailyUsage(date(2026, 12, 2), 512 * MB),), (CountryUsage("PT", "Portugal", 512 * MB),)
    )
    assert server.received[0].json == {"iccid": ESIM.iccid, "days": 7}


async def test_network_events(server, sampled):
    server.reply("POST /esims/network-events", "network-events_attach.200")
    network = Attachment(operator="Example Mobile", country="PT", mcc="268", mnc="01")
    assert await sampled.network_events(ESIM) == [
        NetworkEvent(at=FIRST_USE, kind="attach", network=network, allowed=True, detail="ULR")
    ]


async def test_sms(server, sampled):
    server.reply("POST /esims/send-sms", "send-sms_sent.200")
    await sampled.send_sms(ESIM, "Olá", None)
    assert server.received[0].json == {"iccid": ESIM.iccid, "message": "Olá"}


async def test_suspension(server, sampled):
    server.reply("POST /esims/suspend", "suspend_suspended.200", "suspend_activated.200")
    await sampled.set_suspended(ESIM, True)
    await sampled.set_suspended(ESIM, False)
    assert [call.json["action"] for call in server.received] == ["suspend", "activate"]
    with pytest.raises(Garbled):
        await sampled.set_suspended(ESIM, True)


async def test_webhook_settings(server, sampled):
    server.reply("PUT /webhooks", "webhooks-put_saved.200")
    server.reply("GET /webhooks", "webhooks-get_settings.200")
    registration = await sampled.register_webhook("https://gateway.example.com/hooks/esimfly")
    assert registration.secret == "whsec_example"
    assert registration.events == ["esim.provisioned", "esim.status.changed"]
    assert server.received[0].json["webhook_url"] == "https://gateway.example.com/hooks/esimfly"
    query = sampled.named_operations["webhooks"]
    shown = await sampled.run_named(query, query.arguments())
    assert shown == sample(SLUG, "webhooks-get_settings.200")


@pytest.mark.parametrize(
    ("call", "name", "expected"),
    [
        ("POST /esims/order", "any_bad-signature.401", Unauthorized),
        ("POST /esims/order", "any_no-auth.401", Unauthorized),
        ("POST /esims/order", "any_rate-limited-assumed.429", RateLimited),
        ("POST /esims/order", "any_request-id-reused.400", OutcomeUnknown),
        ("POST /esims/order", "order_error.500", OutcomeUnknown),
        ("POST /esims/order", "order_in-flight.409", InFlight),
        ("POST /esims/order", "order_insufficient-balance.400", Reason.NO_FUNDS),
        ("POST /esims/order", "order_invalid-package.400", Reason.PACKAGE_UNAVAILABLE),
        ("POST /topup/order", "topup_error.500", OutcomeUnknown),
        ("POST /topup/order", "topup_insufficient-balance.400", Reason.NO_FUNDS),
        ("POST /topup/order", "topup_not-toppable.400", Reason.INVALID_STATE),
        ("GET /topup/packages", "topup-packages_denied.403", Reason.NOT_FOUND),
        ("POST /esims/cancel", "cancel_not-eligible.400", Reason.NOT_REFUNDABLE),
        ("POST /esims/suspend", "suspend_unsupported.400", Reason.NOT_SUPPORTED),
        ("POST /esims/status", "status_provider-error.502", Reason.FAILED),
    ],
)
async def test_errors(server, sampled, call, name, expected):
    server.reply(call, name, status=int(name[-3:]))
    with pytest.raises(ProviderError) as raised:
        await CALLS[call](sampled)
    error, body = raised.value, sample(SLUG, name)
    assert (error.reason if isinstance(error, Rejected) else type(error)) is expected
    assert not any(body[text] in str(error) for text in ("error", "message") if text in body)
    assert len(server.received) == 1


@pytest.mark.parametrize(
    ("status", "body"),
    [
        (200, b"<html>"),
        (200, {"success": True}),
        (200, {"success": False, "code": "INVALID_PACKAGE"}),
        (302, {"success": False, "code": "INVALID_PACKAGE"}),
        (400, {"error": "Bad Request", "message": "from a proxy"}),
        (404, b"<html>"),
        (408, {"success": False, "error": "Timed out"}),
    ],
)
async def test_an_odd_answer_to_an_order_is_no_refusal(server, sampled, status, body):
    server.reply("POST /esims/order", body, status=status)
    with pytest.raises(Garbled):
        await sampled.purchase.send(PURCHASE, {})


async def test_the_reset_header_is_a_date(server, sampled):
    headers = {"X-RateLimit-Reset": clock.in_seconds(40).isoformat()}
    server.reply("GET /balance", "any_rate-limited-assumed.429", status=429, headers=headers)
    with pytest.raises(RateLimited) as raised:
        await sampled.balance()
    assert 30 < raised.value.retry_after <= 40
