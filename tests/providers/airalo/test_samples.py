"""Each sample reply, and the variants of it that Airalo is known to send."""

import copy
import hmac
import json
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from random import Random
from urllib.parse import parse_qs

import pytest

from app.core import clock
from app.core.money import Money
from app.core.sizes import GB, MB
from app.providers.errors import (
    BadSignature,
    Garbled,
    OutcomeUnknown,
    ProviderError,
    RateLimited,
    Reason,
    Rejected,
    Unauthorized,
    Unreachable,
)
from app.providers.operations import (
    Accepted,
    Cancellation,
    Credit,
    Delivery,
    Done,
    Failed,
    NeedsReview,
    NeverLanded,
    Purchase,
    TopUp,
    Trail,
)
from app.providers.values import (
    Allowance,
    Capability,
    Device,
    EsimRef,
    EsimStatus,
    Network,
    Offer,
    OrderKind,
    PackageState,
    Quota,
    SaleState,
    ValidityStart,
)
from tests.support.samples import SAMPLES, sample

KEY = "00000000-0000-4000-8000-00000000000"
ESIM = EsimRef("7101", "8900000000000000101")
SIM = f"GET /sims/{ESIM.iccid}"


def usd(text):
    return Money.of(Decimal(text), "USD")


def offer(code):
    return Offer(code=code, name=code, allowance=Allowance.LIMITED)


PURCHASE = Purchase(key=f"{KEY}1", offer=offer("tejo-15days-2gb"))
TOP_UP = TopUp(key=f"{KEY}3", offer=offer("tejo-7days-1gb-topup"), esim=ESIM)
REFUND = Cancellation(kind=OrderKind.PURCHASE, reference="5001", esim=ESIM, cost=usd("9.99"))


def changed(name, **fields):
    body = sample("airalo", name)
    return body | {"data": body["data"] | fields}


def sent(minutes_ago=0, **notes):
    return Trail(notes=notes, sent_at=clock.now() - timedelta(minutes=minutes_ago))


def calls(server, key):
    return [each for each in server.received if f"{each.method} {each.path}" == key]


def test_every_sample_is_used_here():
    source = Path(__file__).read_text()
    assert [p.stem for p in (SAMPLES / "airalo").iterdir() if f'"{p.stem}"' not in source] == []


async def test_one_token_is_fetched_with_a_form_and_renewed_once(server, adapter):
    server.reply("POST /token", "token_issued.200", changed("token_issued.200", access_token="new"))
    server.reply("GET /balance", "balance_usd.200")
    assert [await adapter.balance() for _ in range(2)] == [usd("1250.40")] * 2
    [asked] = calls(server, "POST /token")
    assert parse_qs(asked.body.decode()) == {
        "client_id": ["example-client"],
        "client_secret": ["example-client-secret"],
        "grant_type": ["client_credentials"],
    }
    assert "authorization" not in asked.headers

    server.reply("GET /balance", "any_token-expired-assumed.401", status=401)
    with pytest.raises(Unauthorized):
        await adapter.balance()
    assert [each.headers["authorization"] for each in calls(server, "GET /balance")] == [
        *["Bearer example-access-token"] * 3,
        "Bearer new",
    ]


@pytest.mark.parametrize(
    ("body", "status", "error", "token_calls"),
    [
        ("token_bad-client.422", 422, Unauthorized, 1),
        ("token_bad-secret.401", 401, Unauthorized, 1),
        ("any_ip-refused.403", 403, Unauthorized, 1),
        (b"<html>", 502, Unreachable, 4),
    ],
)
async def test_with_no_token_an_order_was_never_sent(
    server, adapter, body, status, error, token_calls
):
    server.reply("POST /token", body, status=status)
    for _ in range(2):
        with pytest.raises(error):
            await adapter.purchase.send(PURCHASE, {})
    assert [each.path for each in server.received] == ["/token"] * token_calls


async def test_no_credit_is_an_unknown_balance(server, adapter):
    server.reply("GET /balance", changed("balance_usd.200", balances=[]))
    with pytest.raises(Rejected, match="no balance"):
        await adapter.balance()


async def test_the_catalogue(server, adapter):
    server.reply("GET /packages", "packages_page.200")
    local, with_calls, unlimited = await adapter.offers()

    assert local == Offer(
        code="tejo-15days-2gb",
        name="Portugal 2 GB - 15 Days",
        allowance=Allowance.LIMITED,
        data_bytes=2 * GB,
        validity_days=15,
        countries=("PT",),
        cost=usd("2.60"),
        least_price=usd("7.50"),
        networks=(Network("Example PT", "PT", "5G"),),
        starts=ValidityStart.FIRST_USE,
        description="Example plan.",
        notes=("It can be topped up for 180 days after its package ends.",),
    )
    assert (with_calls.voice_minutes, with_calls.sms) == (Quota(20), Quota(10))
    assert (unlimited.allowance, unlimited.data_bytes) == (Allowance.UNLIMITED, None)
    assert (unlimited.region, unlimited.countries) == ("Europe", ("ES", "FR", "PT"))
    assert (unlimited.daily_bytes, unlimited.notes) == (3 * GB, ("Slower after 3 GB a day.",))
    assert list(unlimited.lacks) == [Capability.TOP_UP]


async def test_a_discounted_catalogue_whose_second_page_is_an_object(server, adapter):
    first = sample("airalo", "packages_page.200")
    first["pricing"] = {"model": "discount_pricing", "discount_percentage": "15"}
    europe = first["data"].pop()
    operator = europe["operators"][0]
    operator |= {"info": ["<p>Fast &amp; <b>easy</b></p>", None]}
    operator["packages"][0] |= {"amount": 9999, "net_price": None, "price": "34.10"}
    operator["packages"].append({"id": "broken"})
    first["meta"]["last_page"] = 2
    second = first | {"data": {"2": europe}, "meta": first["meta"] | {"current_page": 2}}
    server.reply("GET /packages", first, second)

    local, _, unlimited = await adapter.offers()

    assert (local.cost, local.least_price) == (usd("6.38"), usd("7.50"))
    assert (unlimited.cost, unlimited.data_bytes) == (usd("28.99"), None)
    assert unlimited.description == "Fast & easy"

    for wrong in (first, second | {"meta": second["meta"] | {"total": 2}}):
        server.reply("GET /packages", first, wrong)
        with pytest.raises(Garbled):  # a part must never pass for the whole
            await adapter.offers()


async def test_a_top_ups_cost_comes_from_the_catalogue_and_is_never_its_price(server, adapter):
    server.reply("GET /packages", "packages_page.200")
    unlisted = sample("airalo", "topup-packages_list.200")
    unlisted["data"][0]["id"] = "not-in-the-catalogue"
    server.reply(f"{SIM}/topups", "topup-packages_list.200", unlisted, "topup-packages_none.200")

    [extra] = await adapter.top_up_offers(ESIM)
    assert (extra.data_bytes, extra.cost, extra.least_price) == (GB, usd("1.40"), usd("4.50"))
    assert [each.cost for each in await adapter.top_up_offers(ESIM)] == [None]
    assert await adapter.top_up_offers(ESIM) == []
    assert len(calls(server, "GET /packages")) == 1


async def test_a_purchase_and_what_it_cost(server, adapter):
    silent = changed("order_completed.200", net_price=None, pricing_model=None)
    server.reply("POST /orders", "order_completed.200", "order_discount-pricing.200", silent)
    done = [(await adapter.purchase.send(PURCHASE, {})).result for _ in range(3)]

    assert calls(server, "POST /orders")[0].json == {
        "package_id": "tejo-15days-2gb",
        "description": PURCHASE.key,
        "quantity": 1,
        "type": "sim",
    }
    assert [each.cost for each in done] == [usd("2.60"), usd("6.00"), None]
    profile = done[0].profile
    assert (done[0].reference, profile.ref, profile.apn) == ("5001", ESIM, "exampledata")
    assert profile.activation_code.text == "LPA:1$smdp.example.com$EXAMPLE-0101"


async def test_an_order_with_no_esim_yet_is_polled(server, adapter):
    server.reply("POST /orders", changed("order_completed.200", sims=[]))
    server.reply("GET /orders/5001", "order_completed.200")
    assert await adapter.purchase.send(PURCHASE, {}) == Accepted("5001")
    polled = await adapter.purchase.poll(PURCHASE, replace(sent(), reference="5001"))
    assert polled.result.profile.ref == ESIM


async def test_refusals(server, adapter):
    no_quantity = changed("order_invalid-field.422") | {"data": {"quantity": "Too few."}}
    for body, reason in (
        ("order_insufficient-credit.422", Reason.NO_FUNDS),
        ("order_invalid-field.422", Reason.PACKAGE_UNAVAILABLE),
        ("order_invalid-package.422", Reason.PACKAGE_UNAVAILABLE),
        ("order_maintenance.422", Reason.PACKAGE_UNAVAILABLE),
        ("order_no-stock.422", Reason.NO_STOCK),
        (no_quantity, Reason.NO_STOCK),
        ("topup_disabled.422", Reason.NOT_SUPPORTED),
        ("topup_recycled.422", Reason.INVALID_STATE),
    ):
        server.reply("POST /orders", body, status=422)
        with pytest.raises(Rejected) as raised:
            await adapter.purchase.send(PURCHASE, {})
        assert raised.value.reason is reason

    server.reply("POST /orders", "any_rate-limited.429", status=429, headers={"Retry-After": "17"})
    with pytest.raises(RateLimited) as raised:
        await adapter.purchase.send(PURCHASE, {})
    assert raised.value.retry_after == 17


@pytest.mark.parametrize("body", [{"code": 53, "reason": "?"}, {"code": 99}, {"reason": "?"}, b"<"])
async def test_a_422_that_is_no_known_refusal_may_have_bought(server, adapter, body):
    server.reply("POST /orders", body, status=422)
    with pytest.raises(OutcomeUnknown):
        await adapter.purchase.send(PURCHASE, {})
    assert len(calls(server, "POST /orders")) == 1


async def test_a_lost_purchase_is_searched_for_and_never_sent_to_see(server, adapter):
    page = sample("airalo", "orders_page.200")
    ours = page["data"][1]
    failed = ours | {"id": 5000, "status": {"slug": "failed"}, "sims": []}
    lookalike = ours | {"description": f"retry of {PURCHASE.key}"}

    async def recovered(rows, minutes_ago=0):
        server.reply("GET /orders", page | {"data": rows} if rows else "orders_none.200")
        return await adapter.purchase.recover(PURCHASE, sent(minutes_ago))

    assert (await recovered([lookalike | {"id": 9}, failed, ours])).result.reference == "5001"
    assert isinstance(await recovered([failed]), Failed)
    assert await recovered([ours | {"status": {"slug": "on-hold"}}]) == Accepted("5001")
    for doubtful in (
        [ours, ours | {"id": 5009}],
        [ours | {"status": {"slug": "refunded"}}],
        [ours | {"package_id": "another"}],
    ):
        assert isinstance(await recovered(doubtful), NeedsReview)
    for nothing in ([], [lookalike]):
        with pytest.raises(OutcomeUnknown):
            await recovered(nothing, minutes_ago=9)
        assert await recovered(nothing, minutes_ago=11) == NeverLanded()
    with pytest.raises(Garbled):  # the row that cannot be read may be ours
        await recovered([{"id": None}], minutes_ago=11)

    assert server.received[-1].query["filter[description]"] == PURCHASE.key
    assert calls(server, "POST /orders") == []


async def test_a_top_up_and_its_recovery(server, adapter):
    server.reply(f"{SIM}/packages", "history_two-packages.200")
    server.reply("POST /orders/topups", "topup_completed.200")
    server.reply("GET /orders", "orders_page.200", "orders_none.200")
    top_up, done = adapter.top_up, Done(Delivery(reference="5003", cost=usd("1.40")))

    assert await top_up.prepare(TOP_UP) == {"history": "902,901"}
    assert await top_up.send(TOP_UP, {}) == done
    assert server.received[-1].json["iccid"] == ESIM.iccid
    assert await top_up.recover(TOP_UP, sent()) == done
    with pytest.raises(OutcomeUnknown):
        await top_up.recover(TOP_UP, sent(29, history="901"))
    assert isinstance(await top_up.recover(TOP_UP, sent(31, history="901")), NeedsReview)
    assert await top_up.recover(TOP_UP, sent(31, history="902,901")) == NeverLanded()


async def test_a_202_is_neither_money_nor_a_cancelled_esim(server, adapter):
    refunded = "order-lookup_refunded-assumed.200"
    server.reply("GET /orders/5001", changed(refunded, status={"slug": "completed"}))
    server.reply("POST /refund", "refund_accepted.202", status=202)
    refund, pending = adapter.refund, Accepted("3001", poll_after=3600)
    accepted = replace(sent(), reference="3001")

    assert await refund.send(REFUND, {}) == pending
    asked = parse_qs(server.received[-1].body.decode())
    assert (asked["iccids[]"], asked["reason"], len(asked["notes"])) == (
        [ESIM.iccid],
        ["OTHERS"],
        1,
    )
    assert await refund.poll(REFUND, accepted) == pending
    assert isinstance(await refund.recover(REFUND, sent(11)), NeedsReview)

    server.reply("POST /refund", "refund_not-ours.422", status=422)
    for request in (REFUND, replace(REFUND, reference="5001/7101")):
        with pytest.raises(Rejected) as raised:
            await refund.send(request, await refund.prepare(request))
        assert raised.value.reason is Reason.NOT_REFUNDABLE

    server.reply("GET /orders/5001", refunded)
    for step in (
        refund.poll(REFUND, accepted),
        refund.recover(REFUND, sent()),
        refund.send(REFUND, {}),
    ):
        assert await step == Done(Credit(usd("2.60")))
    assert len(calls(server, "POST /refund")) == 2


async def test_a_401_that_a_new_token_gets_too_means_not_ours(server, adapter):
    server.reply("GET /orders/5001", "order-lookup_not-ours.401", status=401)
    with pytest.raises(Rejected) as raised:
        await adapter.refund.send(REFUND, {})
    assert raised.value.reason is Reason.NOT_FOUND
    assert len(calls(server, "POST /token")) == len(calls(server, "GET /orders/5001")) == 2


async def test_usage(server, adapter):
    async def read(usage, history=None):
        server.reply(f"{SIM}/usage", usage)
        server.reply(f"{SIM}/packages", history or {"data": []})
        return (await adapter.read([ESIM]))[ESIM.handle]

    def zeros(status, is_unlimited):
        return changed(
            "usage_active.200", total=0, remaining=0, status=status, is_unlimited=is_unlimited
        )

    for usage, expected in (
        ("usage_not-active-assumed.200", (EsimStatus.READY, None, 2 * GB)),
        ("usage_active.200", (EsimStatus.ACTIVE, 512 * MB, 1536 * MB)),
        ("usage_finished.200", (EsimStatus.DEPLETED, 2 * GB, 0)),
        (zeros("ACTIVE", True), (EsimStatus.ACTIVE, None, None)),
        (zeros("RECYCLED", None), (EsimStatus.TERMINATED, None, None)),
        (changed("usage_active.200", status="NEW_WORD"), (EsimStatus.UNKNOWN, None, 2 * GB)),
    ):
        seen = await read(usage)
        assert (seen.status, seen.used_bytes, seen.remaining_bytes) == expected
    assert (await read("usage_active.200")).expires_at == datetime(2026, 12, 17, 8, tzinfo=UTC)

    # The cached usage knows nothing of the top-up.
    both = await read("usage_finished.200", "history_two-packages.200")
    assert (both.status, both.total_bytes, both.used_bytes) == (EsimStatus.ACTIVE, 3 * GB, 512 * MB)
    assert [each.state for each in both.packages] == [PackageState.ACTIVE, PackageState.PENDING]
    assert (both.activated_at.day, both.expires_at) == (2, None)

    first = {"data": sample("airalo", "history_two-packages.200")["data"][1:]}
    assert (await read("usage_finished.200", first)).used_bytes == 2 * GB
    assert (await read("usage_not-active-assumed.200", first)).used_bytes == 512 * MB


async def test_a_429_for_one_esim_pauses_no_other(server, adapter):
    other = EsimRef("7102", "8900000000000000102")
    server.reply(f"{SIM}/usage", "any_rate-limited.429", status=429, headers={"Retry-After": "50"})
    server.reply(f"GET /sims/{other.iccid}/usage", "usage_active.200")
    server.reply(f"GET /sims/{other.iccid}/packages", {"data": []})

    for _ in range(2):
        assert isinstance((await adapter.read([ESIM]))[ESIM.handle], RateLimited)
        assert (await adapter.read([other]))[other.handle].used_bytes == 512 * MB
    assert len(calls(server, f"{SIM}/usage")) == 1


async def test_esims_and_sales(server, adapter):
    odd = {"qrcode": None, "apn_value": "N/A", "confirmation_code": "4711", "msisdn": "12025550101"}
    server.reply(SIM, "sim_ready.200", changed("sim_ready.200", recycled=True, **odd))
    server.reply("GET /sims", "sims_page.200")
    server.reply("GET /sims/8900000000000000999", "sim_not-found.404", status=404)

    profile = await adapter.describe(ESIM.iccid)
    assert (profile.order_key, profile.offer_code) == (PURCHASE.key, "tejo-15days-2gb")
    assert (profile.status, profile.partial) == (EsimStatus.UNKNOWN, False)
    listed = await adapter.list_profiles(None)
    assert (listed.items, listed.cursor) == ([profile], None)
    assert "user" not in server.received[-1].query["include"]
    assert await adapter.describe(ESIM.iccid, ESIM.handle) == replace(
        profile,
        status=EsimStatus.TERMINATED,
        apn=None,
        install_pin="4711",
        phone_number="+12025550101",
    )
    with pytest.raises(Rejected, match="no such record"):
        await adapter.describe("8900000000000000999")

    page = sample("airalo", "orders_page.200")
    top_up, purchase = page["data"]
    two = purchase | {"sims": [*purchase["sims"], {"id": 7102, "iccid": "8900000000000000102"}]}
    by_hand = top_up | {"description": f"Topup ({ESIM.iccid})"}
    server.reply("GET /orders", "orders_page.200", page | {"data": [two, by_hand]})
    sales = [sale for _ in range(2) for sale in (await adapter.list_sales(None)).items]
    assert [(each.reference, each.kind, each.iccid, each.cost) for each in sales] == [
        ("5003", OrderKind.TOP_UP, None, usd("1.40")),
        ("5001", OrderKind.PURCHASE, ESIM.iccid, usd("2.60")),
        ("5001/7101", OrderKind.PURCHASE, ESIM.iccid, usd("2.60")),
        ("5001/7102", OrderKind.PURCHASE, "8900000000000000102", usd("2.60")),
        ("5003", OrderKind.TOP_UP, ESIM.iccid, usd("1.40")),
    ]
    assert {each.state for each in sales} == {SaleState.DELIVERED}


async def test_devices(server, adapter):
    server.reply("GET /compatible-devices-lite", "devices_lite.200")
    assert await adapter.compatible_devices() == [
        Device("Examplephone", "One Pro", "android"),
        Device("EXAMPLE", "Phone 15", "ios"),
    ]


async def test_webhooks(server, adapter):
    server.reply("POST /notifications/opt-in", "opt-in_saved.200")
    registered = await adapter.register_webhook("https://gateway.example.com/webhooks/airalo")
    assert [each.json["type"] for each in server.received[1:]] == registered.events

    vector = sample("airalo", "signature_vector")
    body = vector["raw_body"].encode()
    assert json.loads(body) == sample("airalo", "webhook-event_low-data")
    hint = adapter.read_webhook(vector["headers"], body)
    assert (hint.event, hint.iccid, hint.recurs) == ("low_data", ESIM.iccid, True)
    for headers, content in ((vector["headers"], body + b" "), ({}, body)):
        with pytest.raises(BadSignature):
            adapter.read_webhook(headers, content)

    body = json.dumps(sample("airalo", "webhook-event_credit-limit")).encode()
    signature = hmac.digest(vector["secret"].encode(), body, "sha512").hex()
    hint = adapter.read_webhook({"airalo-signature": signature}, body)
    assert (hint.event, hint.iccid) == ("credit_limit", None)


ODD_VALUES = [
    None,
    True,
    0,
    -1,
    1.5,
    10**30,
    "",
    "\0",
    "NaN",
    "1e999999999",
    "<![x",
    [],
    [None],
    {},
]
CALLS = [
    ("GET /packages", "packages_page.200", lambda a: a.offers()),
    ("GET /balance", "balance_usd.200", lambda a: a.balance()),
    ("GET /orders", "orders_page.200", lambda a: a.list_sales(None)),
    ("GET /orders", "orders_page.200", lambda a: a.purchase.recover(PURCHASE, sent())),
    ("GET /sims", "sims_page.200", lambda a: a.list_profiles(None)),
    (f"{SIM}/usage", "usage_active.200", lambda a: a.read([ESIM])),
    (f"{SIM}/packages", "history_two-packages.200", lambda a: a.read([ESIM])),
    (f"{SIM}/topups", "topup-packages_list.200", lambda a: a.top_up_offers(ESIM)),
    ("POST /orders", "order_completed.200", lambda a: a.purchase.send(PURCHASE, {})),
]


def places(value):
    for key in range(len(value)) if isinstance(value, list) else value:
        yield value, key
        if isinstance(value[key], list | dict):
            yield from places(value[key])


async def test_only_provider_errors_escape_and_no_odd_reply_fails_an_order(server, adapter):
    random = Random(1)
    for route, name, call in CALLS * 30:
        for other_route, other_name, _ in CALLS:
            server.reply(other_route, other_name)
        body = sample("airalo", name)
        for holder, key in random.sample(list(places(body)), 3):
            holder[key] = copy.copy(random.choice(ODD_VALUES))
        server.reply(route, body)
        adapter.http.breaker.succeeded()
        with suppress(ProviderError):
            assert not isinstance(await call(adapter), Failed | NeverLanded)
