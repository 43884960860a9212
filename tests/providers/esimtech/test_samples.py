from dataclasses import replace
from datetime import UTC, date, datetime

import pytest
from structlog.testing import capture_logs

from app.core import clock
from app.core.money import Money
from app.core.sizes import GB, MB
from app.providers.diagnostics import (
    Attachment,
    CountryUsage,
    DailyUsage,
    LiveStatus,
    Location,
    Traffic,
)
from app.providers.errors import (
    Garbled,
    OutcomeUnknown,
    RateLimited,
    Reason,
    Rejected,
    Unauthorized,
)
from app.providers.operations import Accepted, Credit, Done, NeedsReview, Purchase, TopUp
from app.providers.values import (
    Allowance,
    EsimRef,
    EsimStatus,
    InstallState,
    Network,
    Offer,
    OrderKind,
    PackageState,
    Recurrence,
)
from tests.providers.esimtech.shop import cancellation, everything, trail
from tests.support.samples import sample

SOLD = EsimRef("1001", "8999900000000010013")
FREE = EsimRef("1002", "8999900000000010021")
ABOUT = {"subscriber": {"subscriberId": 1001}}
CODE = "LPA:1$smdp.example.com$TEST-0000-1001"
OFFER = Offer(code="501", name="Benelux", allowance=Allowance.LIMITED)
ORDER = Purchase(key="k", offer=OFFER, profile=SOLD)
SERIES = replace(ORDER, offer=replace(OFFER, code="503", recurrence=Recurrence()))
NOTHING_BEFORE = {"packages_before": ""}

ASSIGN = "affectPackageToSubscriber"
PACKAGES = "listSubscriberPrepaidPackages"
SUBSCRIBER = "getSingleSubscriber"

USUAL = {
    each.partition(".")[0]: each
    for each in (
        f"{ASSIGN}.ok",
        f"{PACKAGES}.ok",
        f"{SUBSCRIBER}.platform_shape",
        "affectRecurringPackageToSubscriber.ok",
        "deleteSubscriberPackage.ok",
        "esimStatusPerAccount.ok",
        "getResellerInfo.ok",
        "getSimProviderStatus.ok",
        "getSubscriberLocation.ok",
        "hlrGetBitrate.limited",
        "listDetailedLocationZone.ok",
        "listLocationZoneElement.ok",
        "listNetworkProfile.ok",
        "listPrepaidPackageTemplate.ok",
        "listResellerAccount.ok",
        "listSponsor.ok",
        "listSubscriber.ok",
        "modifySubscriberStatus.ok",
        "sendMtSms.ok",
        "setSubscriberTrafficRestrictions.ok",
        "subscriberNetworkEventsOverPeriod.ok",
        "subscriberUsageOverPeriod.ok",
    )
}


def june(day, hour=0, minute=0):
    return datetime(2026, 6, day, hour, minute, tzinfo=UTC)


@pytest.fixture(autouse=True)
def _usual_replies_on_the_day_of_the_samples(server, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: june(4, 12))
    for operation, name in USUAL.items():
        server.reply(operation, name)


def edit(server, operation):
    """The usual reply's payload, and a function that serves it once it has been changed."""
    body = sample("esimtech", USUAL[operation])
    return body[operation], lambda: server.reply(operation, body)


def sent(server, operation):
    return [each.json[operation] for each in server.received if operation in each.json]


def ok(operation, payload):
    return {"status": {"code": 0}, operation: payload}


async def test_the_token_goes_in_the_query_or_a_header(server, served):
    assert await served().balance() == Money(431025, "EUR")
    await served(auth_style="header").balance()
    in_query, in_header = server.received
    assert (in_query.method, in_query.path) == ("POST", "/v1")
    assert (in_query.query, in_query.headers.get("authorization")) == (
        {"token": "test-token"},
        None,
    )
    assert (in_header.query, in_header.headers["authorization"]) == ({}, "Token test-token")


@pytest.mark.parametrize(("dialect", "scope"), [("vendor", {"networkProfileId": 79}), ("ocs", 7)])
async def test_offers(server, served, dialect, scope):
    benelux, italy, monthly = await served(dialect=dialect).offers()
    assert (benelux.code, benelux.name, benelux.region) == ("501", "Benelux 5GB 30d", "Benelux")
    assert (benelux.data_bytes, benelux.validity_days) == (5 * GB, 30)
    assert benelux.countries == ("BE", "LU", "NL")
    assert (italy.retail_price, italy.cost, italy.region) == (Money(399, "EUR"), None, None)
    assert italy.networks == (Network("Example Mobile IT", "IT"),)
    assert (italy.recurrence, monthly.recurrence) == (None, Recurrence(1, "MONTH", 6))
    assert sent(server, "listDetailedLocationZone") == [scope]
    assert sent(server, "listSponsor") == [7]


async def test_a_zone_that_is_not_listed_is_asked_for(server, served):
    server.reply("listDetailedLocationZone", ok("listDetailedLocationZone", None))
    assert (await served().offers())[0].countries == ("BE", "LU", "NL")
    assert {"locationZoneId": 46} in sent(server, "listLocationZoneElement")


async def test_a_template_fits_only_its_sponsors_esims(server, served):
    sponsors, serve = edit(server, "listSponsor")
    sponsors["sponsor"].append({"id": 102, "prefix": 99902})
    serve()
    templates, serve = edit(server, "listPrepaidPackageTemplate")
    templates["template"][1]["esimSponsor"] = 102
    serve()
    adapter = served()

    ours, theirs, _ = await adapter.offers()

    assert await adapter.free_profiles(ours) == [FREE]
    assert await adapter.free_profiles(theirs) == []
    assert await adapter.top_up_offers(SOLD) == await adapter.top_up_offers(SOLD) == [ours]
    assert len(sent(server, SUBSCRIBER)) == 1


async def test_the_account_is_discovered_if_only_one_has_stock(server, served):
    assert await served().stock_count() == 1
    assert sent(server, "esimStatusPerAccount") == [{"resellerId": 7}, {"accountId": 40}]
    stock, serve = edit(server, "esimStatusPerAccount")
    stock["account"].append(stock["account"][0] | {"id": 41})
    serve()
    with pytest.raises(Rejected, match="set account_id to one of 40, 41"):
        await served().free_profiles(OFFER)


async def test_purchase(server, served):
    delivery = (await served().purchase.send(ORDER, NOTHING_BEFORE)).result
    assert (delivery.reference, delivery.profile.activation_code.text) == ("9001", CODE)
    assert sent(server, ASSIGN) == [ABOUT | {"packageTemplateId": 501}]


async def test_stock_in_the_vendors_shape_can_be_sold_and_topped_up(server, served):
    server.reply(SUBSCRIBER, f"{SUBSCRIBER}.vendor_shape")
    server.reply(PACKAGES, f"{PACKAGES}.empty")
    adapter = served()
    assert await adapter.purchase.prepare(replace(ORDER, profile=FREE)) == (
        NOTHING_BEFORE | {"has_confirmation": "1"}
    )
    assert await adapter.top_up.prepare(TopUp(key="k", offer=OFFER, esim=FREE)) == NOTHING_BEFORE
    assert (await adapter.read([FREE]))["1002"].suspended is None


async def test_a_delivery_without_install_data_is_still_done(server, served):
    server.reply(ASSIGN, ok(ASSIGN, {"subsPackageId": 9001, "urlQrCode": 5}))
    profile = (await served().purchase.send(ORDER, NOTHING_BEFORE)).result.profile
    assert (profile.ref, profile.activation_code, profile.partial) == (SOLD, None, True)


async def test_a_recovered_delivery_without_install_data_is_still_done(server, served):
    server.reply(SUBSCRIBER, ok(SUBSCRIBER, {"sim": 5}))
    delivery = (await served().purchase.recover(ORDER, trail(NOTHING_BEFORE))).result
    assert (delivery.reference, delivery.profile.partial) == ("9001", True)


async def test_a_series_starts_now(server, served):
    assert (await served(dialect="ocs").purchase.send(SERIES, {})).result.reference == "9003"
    assert sent(server, "affectRecurringPackageToSubscriber") == [
        ABOUT | {"packageTemplateId": 503, "startTimeUTC": "2026-06-04T12:00:00"}
    ]


async def test_a_confirmed_assignment_that_does_not_show_is_never_sent_again(server, served):
    server.reply(
        "affectRecurringPackageToSubscriber", "affectRecurringPackageToSubscriber.later_start"
    )
    purchase = served().purchase
    accepted = await purchase.send(SERIES, NOTHING_BEFORE)
    assert isinstance(accepted, Accepted)
    so_far = trail(NOTHING_BEFORE, settled=True, reference=accepted.reference)
    assert isinstance(await purchase.poll(SERIES, so_far), NeedsReview)
    assert (await purchase.poll(ORDER, so_far)).result.reference == "9001"


async def test_an_unreadable_package_never_passes_for_no_package(server, served):
    server.reply(PACKAGES, ok(PACKAGES, {"packages": [{"templateId": 501}]}))
    with pytest.raises(Garbled):
        await served().purchase.recover(ORDER, trail(NOTHING_BEFORE, settled=True))


@pytest.mark.parametrize(
    ("body", "status", "error", "reason"),
    [
        (f"{ASSIGN}.error_17_end_of_life", 200, Rejected, Reason.PROFILE_TAKEN),
        ("any.error_2_invalid_request", 200, Rejected, Reason.INVALID_REQUEST),
        ("any.error_2_invalid_request", 400, Rejected, Reason.INVALID_REQUEST),
        ("any.error_2_invalid_request", 500, OutcomeUnknown, None),
        ("any.error_2_invalid_request", 408, Garbled, None),
        (f"{ASSIGN}.error_18_outcome_unknown", 200, OutcomeUnknown, None),
        ("createLocationZone.error_10001_unknown_tadig", 200, OutcomeUnknown, None),
        ("any.error_100_rate_limited", 200, RateLimited, None),
        ("any.error_9_ip_refused", 200, Unauthorized, None),
        (b"<html>", 403, Unauthorized, None),
        (b"<html>", 429, RateLimited, None),
        (b"<html>", 404, Garbled, None),
        (b"<html>", 200, Garbled, None),
        (f"{ASSIGN}.ok", 400, Garbled, None),
        ({"status": {"code": 99}}, 200, Garbled, None),
        ({"status": {"code": False}}, 200, Garbled, None),
    ],
)
async def test_errors(server, served, body, status, error, reason):
    server.reply(ASSIGN, body, status=status)
    with pytest.raises(error) as caught:
        await served().purchase.send(ORDER, NOTHING_BEFORE)
    assert type(caught.value) is error or caught.value.reason is reason
    assert len(server.received) == 1


async def test_reading(server, served):
    reading = (await served().read([SOLD]))["1001"]
    assert (reading.used_bytes, reading.total_bytes) == (300 * MB, 6 * GB)
    assert (reading.status, reading.suspended) == (EsimStatus.ACTIVE, False)
    assert (reading.activated_at, reading.expires_at) == (june(1, 10, 15), None)
    assert [(each.reference, each.state, each.used_bytes) for each in reading.packages] == [
        ("9001", PackageState.ACTIVE, 300 * MB),
        ("9002", PackageState.PENDING, None),
    ]
    assert sent(server, PACKAGES) == [ABOUT]


@pytest.mark.parametrize(
    ("change", "state"),
    [
        ({"tsexpirationutc": "2026-06-02T00:00:00.123456"}, PackageState.EXPIRED),
        ({"active": False}, PackageState.BLOCKED),
    ],
)
async def test_expired_and_blocked_packages_do_not_count(server, served, change, state):
    payload, serve = edit(server, PACKAGES)
    payload["packages"][0] |= change
    serve()
    reading = (await served().read([SOLD]))["1001"]
    assert (reading.packages[0].state, reading.total_bytes) == (state, GB)


@pytest.mark.parametrize(
    ("word", "status", "suspended"),
    [
        ("Suspended", EsimStatus.UNKNOWN, True),
        ("Pending", EsimStatus.UNKNOWN, None),
        ("End of life", EsimStatus.TERMINATED, False),
        ("END_OF_LIFE", EsimStatus.TERMINATED, False),
    ],
)
async def test_the_highest_id_in_the_history_is_current(server, served, word, status, suspended):
    subscriber, serve = edit(server, SUBSCRIBER)
    subscriber["status"] = [{"id": 41002, "status": word}, *subscriber["status"]]
    serve()
    profile = await served().describe(SOLD.iccid)
    assert (profile.status, profile.suspended) == (status, suspended)


async def test_describe(server, served):
    server.reply(SUBSCRIBER, USUAL[SUBSCRIBER], f"{SUBSCRIBER}.error_6_not_found")
    profile = await served().describe(SOLD.iccid)
    assert (profile.ref, profile.activation_code.text) == (SOLD, CODE)
    assert profile.created_at == june(1, 10, 15)
    with pytest.raises(Rejected) as caught:
        await served().describe(SOLD.iccid, "1001")
    assert caught.value.reason is Reason.NOT_FOUND
    assert sent(server, SUBSCRIBER) == [{"iccid": SOLD.iccid}, {"subscriberId": 1001}]


async def test_listing(served):
    adapter = served()
    assert [each.ref for each in await everything(adapter.list_profiles)] == [SOLD]
    assert [(s.reference, s.kind, s.offer_code) for s in await everything(adapter.list_sales)] == [
        ("9001", OrderKind.PURCHASE, "501"),
        ("9002", OrderKind.TOP_UP, "502"),
    ]
    with pytest.raises(Rejected, match="cursor"):
        await adapter.list_sales("page 2")


async def test_a_batch_that_the_cap_hides_is_configured_or_reported(server, served):
    whole = sample("esimtech", "listSubscriber.ok")
    capped = ok("listSubscriber", whole["listSubscriber"] | {"hasMore": True, "nbFound": 3})
    server.reply("listSubscriber", capped, whole, ok("listSubscriber", None))
    with capture_logs() as logs:
        assert len(await everything(served(iccid_prefixes="8999900000001").list_profiles)) == 1
    prefixes = [each.get("iccidPrefix") for each in sent(server, "listSubscriber")]
    assert prefixes == [None, "8999900000000", "8999900000001"]
    assert [each["missing"] for each in logs if each["event"] == "provider.list_incomplete"] == [1]


@pytest.mark.parametrize(
    ("dialect", "params"), [("vendor", {"subscriberPackageId": 9002}), ("ocs", 9002)]
)
async def test_deleting_a_blocked_package(server, served, dialect, params):
    refund, request = served(dialect=dialect).refund, cancellation(SOLD, "9002")
    notes = await refund.prepare(request)
    payload, serve = edit(server, PACKAGES)
    payload["packages"][1]["active"] = False
    serve()
    assert await refund.poll(request, trail(notes)) == Done(Credit(None))
    assert sent(server, "deleteSubscriberPackage") == [params]


async def test_usage_history_takes_a_week_per_call_at_its_own_address(server, served):
    adapter = served(dialect="ocs", usage_url=f"{server.url}/ocs-custo/as/v1")
    history = await adapter.usage_history(SOLD, 9)
    assert history.days == (
        DailyUsage(date(2026, 6, 2), 200 * MB),
        DailyUsage(date(2026, 6, 3), 100 * MB),
    )
    assert history.countries == (CountryUsage("BE", "Belgium", 300 * MB),)
    assert [each["period"] for each in sent(server, "subscriberUsageOverPeriod")] == [
        {"start": "2026-05-27", "end": "2026-06-02"},
        {"start": "2026-06-03", "end": "2026-06-04"},
    ]
    assert {each.path for each in server.received} == {"/ocs-custo/as/v1"}


async def test_calls_are_not_counted_as_data(server, served):
    usage, serve = edit(server, "subscriberUsageOverPeriod")
    day = usage["usages"][0]["subsPeriodUsages"][0]
    day["total"]["quantityPerType"] = {"1": 60}
    day["subsDailyUsages"][0] |= {"usageType": 1, "quantity": 60}
    serve()
    history = await served().usage_history(SOLD, 7)
    assert [each.used_bytes for each in (*history.days, *history.countries)] == [
        0,
        100 * MB,
        100 * MB,
    ]


async def test_live_status(server, served):
    assert await served(dialect="ocs").live_status(SOLD) == LiveStatus(
        state="Active",
        install_state=InstallState.ENABLED,
        last_network=Attachment(mcc="206", mnc="01", technology="4G - LTE"),
        last_used_at=june(3, 8, 30),
        imei="000000000000000",
    )
    assert sent(server, "getSimProviderStatus") == [51001]


async def test_network_events_are_merged_newest_first(server, served):
    events = await served().network_events(SOLD)
    assert [(f"{e.at:%H:%M%z}", e.kind, e.allowed, e.detail) for e in events] == [
        ("14:00+0000", "Data session Term", True, "2001"),
        ("13:55+0000", "Purge-UE-Request", None, "PUR_NOR"),
        ("13:50+0000", "purgeMS", None, None),
    ]
    assert sent(server, "subscriberNetworkEventsOverPeriod") == [
        ABOUT | {"fromDate": "2026-05-29T00:00:00", "toDate": "2026-06-04T23:59:59"}
    ]


async def test_location_and_speed(server, served):
    adapter = served()
    server.reply(
        "getSubscriberLocation", "getSubscriberLocation.ok", "getSubscriberLocation.no_fix"
    )
    fix = Location(latitude=50.85, longitude=4.35, accuracy_metres=400, at=june(3, 8, 30))
    assert [await adapter.locate(SOLD) for _ in range(2)] == [fix, None]
    speeds = ("hlrGetBitrate.limited", "hlrGetBitrate.unlimited", ok("hlrGetBitrate", 64))
    server.reply("hlrGetBitrate", *speeds)
    assert [await adapter.speed_limit(SOLD) for _ in speeds] == [512, None, 64]


async def test_writes_that_return_only_a_status(server, served):
    adapter = served()
    await adapter.set_suspended(SOLD, True)
    await adapter.set_traffic(
        SOLD, Traffic(data=False, outgoing_calls=True, incoming_calls=False, outgoing_sms=True)
    )
    await adapter.send_sms(SOLD, "Hello", "Shop")
    await served(dialect="ocs").send_sms(SOLD, "Hello", "Shop")
    assert sent(server, "modifySubscriberStatus") == [ABOUT | {"newStatus": "SUSPENDED"}]
    assert sent(server, "setSubscriberTrafficRestrictions") == [
        ABOUT
        | {"dataAllowed": False, "mocAllowed": True, "mtcAllowed": False, "smsMoAllowed": True}
    ]
    assert sent(server, "sendMtSms") == [
        ABOUT | {"sender": "Shop", "message": "Hello"},
        {"imsi": "999010000001001", "senderId": "Shop", "text": "Hello"},
    ]


@pytest.mark.parametrize(
    ("name", "arguments", "params"),
    [
        ("listResellerAccount.ok", {}, {}),
        (
            "getSubscriberActivePeriod.ok",
            {"iccid": SOLD.iccid},
            {"subscriber": {"iccid": SOLD.iccid}},
        ),
        (
            "getSubscriberActivePeriod.never_used",
            {"iccid": f"{FREE.iccid}F", "toDate": "2026-06-01T02:00:00+02:00"},
            {"subscriber": {"iccid": FREE.iccid}, "toDate": "2026-06-01T00:00:00"},
        ),
    ],
)
async def test_a_named_operation_returns_the_reply(server, served, name, arguments, params):
    adapter = served()
    operation = adapter.named_operations[name.partition(".")[0]]
    server.reply(operation.name, name)
    reply = await adapter.run_named(operation, operation.arguments.model_validate(arguments))
    assert reply == sample("esimtech", name)
    assert sent(server, operation.name) == [params]
