"""Every sample reply that the adapter can meet outside an order, and what it must make of it."""

import hmac
import json
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from app.core.errors import InvalidInput
from app.providers.errors import (
    BadSignature,
    Garbled,
    NotApplied,
    OutcomeUnknown,
    RateLimited,
    Reason,
    Rejected,
    Unauthorized,
)
from app.providers.protocol import capabilities_of
from app.providers.values import (
    Allowance,
    Capability,
    EsimStatus,
    InstallState,
    Offer,
    OrderKind,
    PackageState,
    Quota,
    SaleState,
    ValidityStart,
)
from tests.providers.esimgo.examples import (
    BOUGHT_AT,
    BUNDLES,
    DETAILS,
    ESIM,
    FIRST,
    HISTORY,
    ICCID,
    KEY,
    NO_ORDERS,
    SECOND,
    sample,
    usd,
)

GB = 10**9
SUSPEND = f"POST /esims/{ICCID}/suspend"


def place(iso, region="Europe"):
    return {"name": iso, "region": region, "iso": iso}


def allowance(kind, amount, service="ROAMING", unit="MB"):
    shown = {"type": kind, "service": service, "amount": amount, "unit": unit}
    return shown | {"unlimited": amount == -1}


async def test_the_balance_wrapped_or_bare(server, adapter):
    assert await adapter.balance() == usd(125_040)
    server.reply("GET /organisation", sample("organisation_wrapped.200")["organisations"][0])
    assert await adapter.balance() == usd(125_040)
    sent = server.received[0].headers
    assert (sent["x-api-key"], sent["accept"]) == ("example-api-key", "application/json")


async def test_the_catalogue_counts_in_decimal_units(server, adapter):
    server.reply("GET /catalogue", "catalogue_page.200", {"bundles": []})
    portugal, _, japan = await adapter.offers()

    assert portugal == Offer(
        code="esim_2GB_15D_PT_V2",
        name="2GB, 15 Days, Portugal",
        allowance=Allowance.LIMITED,
        data_bytes=2 * GB,
        validity_days=15,
        countries=("PT",),
        cost=usd(245),
        starts=ValidityStart.FIRST_USE,
        traits={"profile": "Profile 1"},
    )
    assert (japan.allowance, japan.data_bytes) == (Allowance.UNLIMITED, None)
    assert (japan.daily_bytes, japan.throttled_kbps) == (GB, 512)

    server.reply(DETAILS, "esim_released.200")
    assert [each.countries for each in await adapter.top_up_offers(ESIM)] == [("PT",), ("PT",)]
    server.reply(DETAILS, sample("esim_released.200", state="deactivated"))
    assert await adapter.top_up_offers(ESIM) == []


async def test_other_forms_of_a_bundle(server, adapter):
    at_home = [allowance("DATA", 2000, "STANDARD"), allowance("DATA", 500)]
    calls = [allowance("VOICE", 100, unit="MINS"), allowance("SMS", -1, unit="SMS")]
    cases = [
        ({"roamingEnabled": False, "speed": None, "allowances": None}, {"countries": ("PT",)}),
        (
            {"countries": [place("Europe+")], "roamingEnabled": [place("FR"), place("ES")]},
            {"countries": ("ES", "FR"), "region": "Europe+", "roaming_data_bytes": None},
        ),
        (
            {"roamingEnabled": [place("ES")], "allowances": at_home},
            {"region": "Europe", "roaming_data_bytes": GB // 2, "home_countries": ("PT",)},
        ),
        ({"allowances": calls}, {"voice_minutes": Quota(100), "sms": Quota(None)}),
        ({"price": 2.451}, {"cost": usd(246), "exact_cost": Decimal("2.451")}),
        ({"price": 0, "autostart": False}, {"cost": None, "starts": None}),
    ]
    unsold = [{"dataAmount": -1}, {"billingType": "PayAsYouGo"}, {"price": "ask"}]
    usual = sample("catalogue_page.200")["bundles"][0]
    told = [*(changes for changes, _ in cases), *unsold]
    server.reply("GET /catalogue", [usual | c | {"name": str(n)} for n, c in enumerate(told)], [])

    for found, (changes, facts) in zip(await adapter.offers(), cases, strict=True):
        assert {name: getattr(found, name) for name in facts} == facts, changes


async def test_a_catalogue_that_never_ends_is_an_error(server, adapter):
    server.reply("GET /catalogue", "catalogue_page.200")
    with pytest.raises(Garbled, match="does not end"):
        await adapter.offers()


async def read(server, adapter, bundles, esim="esim_installed.200"):
    server.reply(DETAILS, esim)
    server.reply(BUNDLES, bundles)
    return (await adapter.read([ESIM]))[ICCID]


async def test_readings(server, adapter):
    waiting = await read(server, adapter, "bundles_queued.200", "esim_released.200")
    assert (waiting.status, waiting.used_bytes, waiting.total_bytes) == (
        EsimStatus.READY,
        None,
        2 * GB,
    )
    assert (waiting.install_state, waiting.suspended) == (InstallState.NOT_INSTALLED, False)
    assert waiting.refund_obstacle(FIRST) is None
    asked = next(each for each in server.received if each.path.endswith("bundles"))
    assert asked.query == {"includeUsed": "true", "limit": "200"}

    running = await read(server, adapter, "bundles_active-and-queued.200")
    assert (running.status, running.install_state) == (EsimStatus.ACTIVE, InstallState.INSTALLED)
    assert (running.used_bytes, running.total_bytes) == (GB // 2, 3 * GB)
    assert (running.activated_at, running.expires_at) == (
        datetime(2026, 12, 2, 8, tzinfo=UTC),
        None,
    )
    assert [(each.reference, each.state) for each in running.packages] == [
        (FIRST, PackageState.ACTIVE),
        (SECOND, PackageState.PENDING),
    ]
    assert [bool(running.refund_obstacle(each)) for each in (FIRST, SECOND, "?")] == [
        True,
        False,
        True,
    ]

    removed = sample("esim_installed.200", profileStatus="Released", state="suspended")
    emptied = await read(server, adapter, {"bundles": None}, removed)
    assert (emptied.status, emptied.install_state) == (EsimStatus.EXPIRED, InstallState.DELETED)
    assert emptied.suspended is True


async def test_assignments_of_one_bundle_add_up_by_their_states(server, adapter):
    [usual] = sample("bundle_active.200")["assignments"]
    empty, unlimited = {"remainingQuantity": 0}, {"remainingQuantity": 0, "unlimited": True}
    for states, status, remaining in (
        ([("Active", {}), ("active", {})], EsimStatus.ACTIVE, 3 * GB),
        ([("depleted", empty), ("expired", {})], EsimStatus.DEPLETED, 0),
        ([("depleted", empty), ("processing", {})], EsimStatus.READY, 3 * GB // 2),
        ([("lapsed", {}), ("revoked", {})], EsimStatus.EXPIRED, 0),
        ([("active", unlimited), ("active", {})], EsimStatus.ACTIVE, None),
        ([("depleted", unlimited)], EsimStatus.ACTIVE, None),
        ([("paused", {})], EsimStatus.UNKNOWN, 3 * GB // 2),
    ):
        assignments = [usual | changes | {"bundleState": state} for state, changes in states]
        reading = await read(server, adapter, [{"name": "b", "assignments": assignments}])
        assert (reading.status, reading.remaining_bytes) == (status, remaining), states
        assert (reading.used_bytes is None) == (remaining is None)

    server.reply(BUNDLES, "assignments_deactivated.410", status=410)
    assert (await adapter.read([ESIM]))[ICCID].status is EsimStatus.TERMINATED


async def test_install_data(server, adapter):
    body = sample(
        "esim_released.200", smdpAddress="http://smdp.example.com/", msisdn="447700900123"
    )
    server.reply(DETAILS, body)
    profile = await adapter.describe(ICCID)
    assert profile.activation_code.text == "LPA:1$smdp.example.com$EXAMPLE-0301"
    assert (profile.sim_pin, profile.install_pin) == ("0000", None)
    assert (profile.phone_number, profile.order_key) == ("+447700900123", KEY)

    server.reply(DETAILS, body | {"iccid": "8900000000000000302"})
    with pytest.raises(Garbled):
        await adapter.describe(ICCID)


async def test_the_lists(server, adapter):
    server.reply("GET /esims", "esims_page.200", {"esims": None})
    server.reply("GET /orders", "orders_page.200", NO_ORDERS)

    page = await adapter.list_profiles(None)
    [profile] = page.items
    assert (profile.ref, profile.partial, profile.created_at) == (ESIM, True, BOUGHT_AT)
    assert (await adapter.list_profiles(page.cursor)).cursor is None

    sales = await adapter.list_sales(None)
    assert [(each.reference, each.kind, each.state, each.cost) for each in sales.items] == [
        (FIRST, OrderKind.PURCHASE, SaleState.DELIVERED, usd(245)),
        (SECOND, OrderKind.TOP_UP, SaleState.DELIVERED, usd(140)),
    ]
    assert sales.cursor is None
    for fetch in (adapter.list_profiles, adapter.list_sales):
        with pytest.raises(Rejected):
            await fetch("page two")


async def test_an_order_is_a_sale_for_each_esim_and_a_deposit_is_none(server, adapter):
    order = sample("order_completed.200", total=4.9)
    order["createDate"] = order.pop("createdDate")
    order["order"][0] |= {"quantity": 2, "esims": None, "iccids": [ICCID, "8900000000000000302"]}
    deposit = order | {"orderReference": "d", "order": [{"type": "topup", "quantity": 1}]}
    server.reply("GET /orders", [order, deposit, order | {"assigned": False}], [])

    sales = (await adapter.list_sales(None)).items

    assert [(each.reference, each.cost) for each in sales] == [
        (FIRST, usd(245)),
        (f"{FIRST}-1", usd(245)),
    ]


async def test_a_403_is_a_bad_key_only_if_the_key_fails_elsewhere_too(server, adapter):
    server.reply(DETAILS, "any_denied.403", status=403)
    for _ in range(10):
        with pytest.raises(Rejected) as caught:
            await adapter.describe(ICCID)
        assert caught.value.reason is Reason.NOT_FOUND

    server.reply("GET /organisation", "any_error.500", status=500)
    with pytest.raises(NotApplied, match="could not be checked"):
        await adapter.describe(ICCID)
    server.reply("GET /organisation", "any_denied.403", status=403)
    with pytest.raises(Unauthorized):
        await adapter.describe(ICCID)


async def test_a_server_error_and_a_rate_limit(server, adapter):
    server.reply("GET /organisation", "any_error.500", status=500)
    with pytest.raises(OutcomeUnknown):
        await adapter.balance()
    server.reply(
        "GET /organisation", "any_rate-limited.429", status=429, headers={"Retry-After": "7"}
    )
    with pytest.raises(RateLimited) as caught:
        await adapter.balance()
    assert caught.value.retry_after == 7


async def test_suspending_is_safe_to_repeat(server, adapter):
    server.reply(SUSPEND, "suspend_suspended.201", status=201)
    await adapter.set_suspended(ESIM, True)
    assert server.received[0].json == {"suspend": True}

    server.reply(SUSPEND, {"message": "Already suspended"}, status=400)
    server.reply(f"{DETAILS}/suspend", "suspend-get_suspended.200")
    await adapter.set_suspended(ESIM, True)
    with pytest.raises(Rejected):
        await adapter.set_suspended(ESIM, False)

    server.reply(SUSPEND, "any_denied.403", status=403)
    with pytest.raises(Rejected) as caught:
        await adapter.set_suspended(ESIM, False)
    assert caught.value.reason is Reason.INVALID_STATE


async def test_terminating_is_safe_to_repeat_but_not_with_a_bad_key(server, adapter):
    for body, status in (("delete_done.200", 200), ("any_denied.403", 403)):
        server.reply(f"DELETE /esims/{ICCID}", body, status=status)
        await adapter.terminate(ESIM)
    server.reply("GET /organisation", "any_denied.403", status=403)
    with pytest.raises(Unauthorized):
        await adapter.terminate(ESIM)


async def test_an_sms_and_a_named_query(server, adapter):
    server.reply(f"POST /esims/{ICCID}/sms", "send-sms_sent.200")
    await adapter.send_sms(ESIM, "Olá 😊", None)
    assert server.received[0].json == {"message": "Olá 😊"}
    with pytest.raises(InvalidInput):
        await adapter.send_sms(ESIM, "x" * 161, None)
    server.reply(f"POST /esims/{ICCID}/sms", {"message": "No"}, status=400)
    with pytest.raises(InvalidInput, match="sender"):
        await adapter.send_sms(ESIM, "Hello", "Acme")

    server.reply(HISTORY, "history_refunded-assumed.200")
    operation = adapter.named_operations["esim_history"]
    events = await adapter.run_named(operation, operation.arguments(iccid=ICCID))
    assert events == sample("history_refunded-assumed.200")


async def test_webhooks(adapter, connect):
    vector = sample("signature_vector")
    body, signed = vector["raw_body"].encode(), vector["headers"]["X-Signature-SHA256"]
    for signature in (signed, vector["same_digest_in_hex"].upper()):
        hint = adapter.read_webhook({"x-signature-sha256": signature}, body)
        assert (hint.event, hint.iccid, hint.recurs) == ("Utilisation", ICCID, True)
    assert json.loads(body) == sample("webhook-event_utilisation")
    for headers, text in (
        ({}, body),
        ({"x-signature-sha256": signed}, body + b" "),
        ({"x-signature-sha256": "é"}, body),
    ):
        with pytest.raises(BadSignature):
            adapter.read_webhook(headers, text)

    for event, told in (
        (sample("webhook-event_deleted"), ("esim.deleted", ICCID)),
        (sample("webhook-event_first-attachment"), ("FirstAttachment", ICCID)),
        (sample("webhook-event_low-balance"), ("LowBalance", None)),
        ({"alertType": "Topup", "iccid": ICCID, "bundle": {"newAmount": 9}}, ("Topup", None)),
    ):
        body = json.dumps(event).encode()
        digest = hmac.digest(b"example-api-key", body, "sha256").hex()
        hint = adapter.read_webhook({"x-signature-sha256": digest}, body)
        assert (hint.event, hint.iccid) == told
    assert "V3" in (await adapter.register_webhook("https://example.com/webhooks/esimgo")).by_hand


async def test_refunds_are_off_unless_the_account_has_them(connect):
    assert Capability.REFUND not in capabilities_of(connect())
    assert Capability.REFUND in capabilities_of(connect(refunds="true"))
