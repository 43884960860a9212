"""Every sample reply, over real HTTP."""

import json
import random
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal

import httpx
import pytest

from app.core import clock
from app.core.errors import InvalidInput
from app.core.money import Money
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
from app.providers.esimaccess import Adapter, Settings
from app.providers.esimaccess.auth import signature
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
    EsimRef,
    EsimStatus,
    InstallState,
    Network,
    Offer,
    OrderKind,
    SaleState,
    ValidityStart,
)
from tests.providers.esimaccess.conftest import SLUG
from tests.support.samples import SAMPLES, sample

PACKAGES, QUERY, ORDER = "POST /package/list", "POST /esim/query", "POST /esim/order"
KEY, ORDER_NO = "00000000-0000-4000-8000-000000000001", "B26120109000201"
ESIM = EsimRef("26120109000201", "8900000000000000201")


def usd(amount):
    return Money.of(Decimal(amount), "USD")


def offer(code, price, size, days):
    facts = {"allowance": Allowance.LIMITED, "data_bytes": size, "validity_days": days}
    return Offer(
        code=code, name=code, cost=usd(price / 10_000), traits={"price": str(price)}, **facts
    )


PURCHASE = Purchase(key=KEY, offer=offer("EXA001", 18_000, 3 * GB, 15))
TOP_UP = TopUp(key="top-up", offer=offer("TOPUP_EXA004", 7000, GB, 7), esim=ESIM)
REFUND = Cancellation(kind=OrderKind.PURCHASE, reference=ORDER_NO, esim=ESIM, cost=usd("1.80"))


def trail(seconds_ago=0, reference=None, **notes):
    return Trail(notes=notes, sent_at=clock.in_seconds(-seconds_ago), reference=reference)


def row(name="query_ready", **changes):
    return sample(SLUG, f"{name}.200")["obj"]["esimList"][0] | changes


def rows(*listed, **pager):
    pager = {"pageSize": 500, "total": len(listed)} | pager
    return {"success": True, "errorCode": "0", "obj": {"esimList": listed, "pager": pager}}


def packages(*changes):
    first = sample(SLUG, "packages_base.200")["obj"]["packageList"][0]
    return {"success": True, "obj": {"packageList": [first | each for each in changes]}}


def refusal(code):
    return {"success": False, "errorCode": code, "errorMsg": "no", "obj": None}


async def test_requests_are_signed_only_when_there_is_a_secret(server, sampled):
    for vector in sample(SLUG, "signature_vector")["vectors"]:
        headers = httpx.Headers(vector["headers"])
        made = signature(vector["secret"], headers, vector["raw_body"].encode())
        assert made == headers["RT-Signature"]
    server.reply("POST /balance/query", "balance_usd.200")
    plain = Adapter(Settings(base_url=server.url, access_code="only"), None)

    assert [await each.balance() for each in (sampled, sampled, plain)] == [usd("1250.40")] * 3

    await plain.http.close()
    first, second, unsigned = (httpx.Headers(each.headers) for each in server.received)
    assert first["RT-Signature"] == signature("example-secret-key", first, b"{}")
    assert first["RT-RequestID"] != second["RT-RequestID"]
    assert abs(int(first["RT-Timestamp"]) / 1000 - clock.now().timestamp()) < 60
    assert (unsigned["RT-AccessCode"], unsigned.get("RT-Signature")) == ("only", None)
    with pytest.raises(ValueError, match="access_code is required"):
        Settings(secret_key="alone")


async def test_the_catalogue_and_its_day_passes(server, sampled):
    server.reply(PACKAGES, "packages_base.200", "packages_topup.200")
    server.reply("POST /discountRule/list", "discount-rules_daily.200")

    local, regional, *passes = await sampled.offers()
    [top_up] = await sampled.top_up_offers(ESIM)

    assert (local.code, local.cost, local.retail_price) == ("EXA001", usd("1.80"), None)
    assert (local.data_bytes, local.validity_days, local.countries) == (3 * GB, 15, ("PT",))
    assert (local.starts, local.lacks, local.region) == (ValidityStart.FIRST_USE, {}, None)
    assert local.networks == (Network("Example PT", "PT", "5G"),)
    assert local.notes == ("Start using it within 180 days of buying it.",)
    assert (regional.countries, regional.region) == (("ES", "FR", "PT"), "Europe")
    assert {each.validity_days: str(each.cost.amount) for each in passes} == {
        1: "0.86",  # 0.855
        3: "2.57",
        5: "4.05",
        7: "5.67",
        10: "7.20",
        15: "10.80",
        30: "21.60",
    }
    week = passes[3]
    assert (week.name, week.allowance) == ("Japan 1GB/Day, 7 days", Allowance.UNLIMITED)
    assert (week.data_bytes, week.daily_bytes, week.throttled_kbps) == (None, GB, 384)
    assert (top_up.code, top_up.cost, top_up.data_bytes) == ("TOPUP_EXA004", usd("0.70"), GB)
    assert server.received[-1].json == {"type": "TOPUP", "iccid": ESIM.iccid}

    server.reply(ORDER, "order_accepted.200")
    await sampled.purchase.send(Purchase(key=KEY, offer=week), {})
    line = {"packageCode": "EXA003", "periodNum": 7, "count": 1}
    assert server.received[-1].json == {"transactionId": KEY, "packageInfoList": [line]}


async def test_unusual_packages(server, sampled):
    fine = {"packageCode": "A", "price": 18_001, "supportTopUpType": 1, "smsStatus": 0}
    cut_off = {"packageCode": "B", "name": "Portugal", "dataType": 3, "duration": 1}
    unsellable = ({"price": 0}, {"dataType": 9}, {"durationUnit": "HOUR"}, {"currencyCode": "EUR"})
    server.reply(PACKAGES, packages(fine, cut_off | {"volume": 500 * MB}, *unsellable))

    first, _, three_days, *others = await sampled.offers()

    assert (first.cost, first.exact_cost) == (usd("1.81"), Decimal("1.8001"))
    assert set(first.lacks) == {Capability.TOP_UP, Capability.SMS}
    assert three_days.name == "Portugal (500 MB a day), 3 days"
    assert (three_days.data_bytes, three_days.cost) == (1500 * MB, usd("5.40"))
    assert {each.day_pass_of for each in others} == {"B"}


async def test_a_purchase_waits_out_the_allocation(server, sampled):
    server.reply(PACKAGES, "packages_base.200")
    server.reply(ORDER, "order_accepted.200")
    unissued = (rows(), rows(row(ac="")), rows(row(iccid=None)), rows(row(esimStatus="PAID")))
    server.reply(QUERY, "query_allocating.200", *unissued, "query_ready.200")

    notes = await sampled.purchase.prepare(PURCHASE)
    accepted = await sampled.purchase.send(PURCHASE, notes)
    line = {"packageCode": "EXA001", "count": 1, "price": 18_000}
    sent = {"transactionId": KEY, "amount": 18_000, "packageInfoList": [line]}
    assert server.received[-1].json == sent
    *waiting, done = [await sampled.purchase.poll(PURCHASE, trail(0, ORDER_NO)) for _ in range(6)]

    assert [accepted, *waiting] == [Accepted(ORDER_NO, poll_after=3)] * 6
    profile = done.result.profile
    assert (done.result.reference, done.result.cost) == (ORDER_NO, usd("1.80"))
    assert (profile.ref, profile.status, profile.apn) == (ESIM, EsimStatus.READY, "exampledata")
    assert profile.activation_code.text == "LPA:1$smdp.example.com$EXAMPLE0201"
    assert (profile.order_key, profile.offer_code, profile.sim_pin) == (KEY, "EXA001", None)

    server.reply(QUERY, "query_allocating.200", "query_no-order.200")
    assert isinstance(await sampled.purchase.poll(PURCHASE, trail(601, ORDER_NO)), NeedsReview)
    with pytest.raises(Rejected, match="310272"):
        await sampled.purchase.poll(PURCHASE, trail(0, ORDER_NO))


@pytest.mark.parametrize(
    ("reply", "status", "error", "reason"),
    [
        ("order_insufficient-balance.200", 200, Rejected, Reason.NO_FUNDS),
        ("order_invalid-package.200", 200, Rejected, Reason.PACKAGE_UNAVAILABLE),
        ("order_no-stock.200", 200, Rejected, Reason.NO_STOCK),
        ("order_price-changed.200", 200, Rejected, Reason.PRICE_CHANGED),
        (refusal(105), 200, Rejected, Reason.INVALID_REQUEST),
        ("order_duplicate-assumed.200", 200, InFlight, None),
        ("query_allocating.200", 200, InFlight, None),
        ("any_bad-signature.200", 200, Unauthorized, None),
        ("any_busy.200", 200, OutcomeUnknown, None),
        (refusal("200009"), 200, OutcomeUnknown, None),
        (refusal("777777"), 200, OutcomeUnknown, None),
        (refusal(None), 200, Garbled, None),
        ({"success": True, "obj": {}}, 200, Garbled, None),
        ("order_no-stock.200", 502, OutcomeUnknown, None),
        (b"slow down", 429, RateLimited, None),
    ],
)
async def test_what_a_failed_order_says(server, sampled, reply, status, error, reason):
    server.reply(ORDER, reply, status=status)
    with pytest.raises(error) as raised:
        await sampled.purchase.send(PURCHASE, {})
    assert getattr(raised.value, "reason", None) is reason


async def test_a_refused_repeat_is_believed_only_after_a_search_for_its_key(server, sampled):
    others = rows(row(transactionId=KEY + "1", orderNo="B1"), pageSize=1, total=2)
    for refused in ("order_duplicate-assumed.200", "order_insufficient-balance.200"):
        server.reply(ORDER, refused)
        server.reply(QUERY, others, "query_ready.200")
        assert (await sampled.purchase.recover(PURCHASE, trail())).result.reference == ORDER_NO
        assert server.received[-1].json["startTime"].endswith("+00:00")
        server.reply(QUERY, "query_none-assumed.200")
        with pytest.raises(OutcomeUnknown):
            await sampled.purchase.recover(PURCHASE, trail(10))
    assert (await sampled.purchase.recover(PURCHASE, trail(301))).reason is Reason.NO_FUNDS
    server.reply(ORDER, "order_duplicate-assumed.200")
    with pytest.raises(InFlight):
        await sampled.purchase.recover(PURCHASE, trail(9999))


async def test_readings(server, sampled):
    async def read(reply):
        server.reply(QUERY, reply)
        return (await sampled.read([ESIM]))[ESIM.handle]

    ready = await read("query_ready.200")
    assert (ready.status, ready.used_bytes, ready.expires_at) == (EsimStatus.READY, None, None)
    assert (ready.total_bytes, ready.suspended, ready.unrefundable) == (3 * GB, False, None)
    assert server.received[-1].json["esimTranNo"] == ESIM.handle
    used = await read("query_in-use.200")
    assert (used.status, used.used_bytes) == (EsimStatus.ACTIVE, 512 * MB)
    assert used.expires_at == datetime(2026, 12, 17, 8, tzinfo=UTC)
    suspended = await read("query_suspended.200")
    assert (suspended.status, suspended.suspended) == (None, True)
    downloading = await read(rows(row(smdpStatus="DOWNLOAD")))
    assert downloading.install_state is InstallState.NOT_INSTALLED
    assert "has been installed" in downloading.unrefundable
    deleted = await read(rows(row("query_in-use", smdpStatus="DELETED")))
    assert (deleted.status, deleted.install_state) == (EsimStatus.ACTIVE, InstallState.DELETED)
    slowed = await read(rows(row("query_in-use", dataType=2, orderUsage=9 * GB)))
    assert (slowed.status, slowed.used_bytes, slowed.total_bytes) == (
        EsimStatus.ACTIVE,
        9 * GB,
        None,
    )
    assert (await read(rows(row("query_in-use", orderUsage=4 * GB)))).remaining_bytes == 0
    for word, status in {"USED_UP": "DEPLETED", "UNUSED_EXPIRED": "EXPIRED", "NEW": None}.items():
        assert (await read(rows(row(esimStatus=word)))).status == status
    for elsewhere in ("query_none-assumed.200", "query_cancelled.200"):
        assert (await read(elsewhere)).reason is Reason.NOT_FOUND


async def test_lists_with_a_reused_iccid_and_an_order_of_several(server, sampled):
    cancelled = row("query_cancelled", iccid=ESIM.iccid)
    server.reply(QUERY, rows(cancelled, row(), row(esimTranNo=None, orderNo="B9", iccid="")))

    assert (await sampled.describe(ESIM.iccid)).ref == ESIM
    ended, live = (await sampled.list_profiles(None)).items
    assert (ended.ref.handle, ended.status) == ("26120109000202", EsimStatus.TERMINATED)
    sales = list((await sampled.list_sales(None)).items)
    assert [each.state for each in sales] == [
        SaleState.REFUNDED,
        SaleState.DELIVERED,
        SaleState.PENDING,
    ]
    assert (sales[1].reference, sales[1].handle, sales[1].cost) == (ORDER_NO, live.ref.handle, None)

    server.reply(QUERY, rows(row(), pageSize=1, total=2), rows(row(), row(esimTranNo="7")))
    page = await sampled.list_sales(None)
    assert ([each.reference for each in page.items], page.cursor) == (
        [f"{ORDER_NO}:{ESIM.handle}"],
        "2",
    )


async def test_a_top_up_is_recovered_by_the_growth_of_its_esim(server, sampled):
    server.reply(PACKAGES, "packages_topup.200")
    server.reply(QUERY, "query_in-use.200")
    server.reply("POST /esim/topup", "topup_completed.200", "order_duplicate-assumed.200")
    done = Done(Delivery(reference="top-up", cost=usd("0.70")))

    notes = await sampled.top_up.prepare(TOP_UP)
    assert await sampled.top_up.send(TOP_UP, notes) == done
    named = {"esimTranNo": ESIM.handle, "transactionId": "top-up"}
    assert server.received[-1].json == {"packageCode": "TOPUP_EXA004", "amount": 7000} | named
    assert isinstance(await sampled.top_up.send(TOP_UP, notes), NeedsReview)

    with pytest.raises(OutcomeUnknown):
        await sampled.top_up.recover(TOP_UP, trail(290, **notes))
    assert await sampled.top_up.recover(TOP_UP, trail(301, **notes)) == NeverLanded()
    server.reply(QUERY, *(rows(row(totalVolume=n * GB, totalDuration=22)) for n in (4, 5)))
    assert await sampled.top_up.recover(TOP_UP, trail(**notes)) == done
    assert isinstance(await sampled.top_up.recover(TOP_UP, trail(**notes)), NeedsReview)


async def test_a_cancellation(server, sampled):
    server.reply("POST /esim/cancel", "cancel_done.200", "cancel_wrong-status.200")
    server.reply(QUERY, "query_ready.200")
    repaid = Done(Credit(usd("1.80")))

    assert await sampled.refund.send(REFUND, await sampled.refund.prepare(REFUND)) == repaid
    assert server.received[-1].json == {"esimTranNo": ESIM.handle}
    with pytest.raises(Rejected) as refused:
        await sampled.refund.send(REFUND, {})
    assert refused.value.reason is Reason.NOT_REFUNDABLE

    with pytest.raises(OutcomeUnknown):
        await sampled.refund.recover(REFUND, trail(50))
    assert await sampled.refund.recover(REFUND, trail(61)) == NeverLanded()
    server.reply(QUERY, "query_in-use.200", "query_cancelled.200")
    assert isinstance(await sampled.refund.recover(REFUND, trail()), Failed)
    cancelled = replace(REFUND, esim=EsimRef("26120109000202", ESIM.iccid))
    assert await sampled.refund.recover(cancelled, trail()) == repaid
    assert await sampled.refund.send(cancelled, await sampled.refund.prepare(cancelled)) == repaid


async def test_suspension_revocation_and_messages(server, sampled):
    server.reply("POST /esim/suspend", "suspend_done.200", "cancel_wrong-status.200")
    server.reply("POST /esim/unsuspend", "suspend_done.200", "cancel_wrong-status.200")
    server.reply("POST /esim/revoke", "revoke_done.200", "cancel_wrong-status.200")
    for change, same, other in (
        (lambda: sampled.set_suspended(ESIM, True), "SUSPENDED", "USED_EXPIRED"),
        (lambda: sampled.set_suspended(ESIM, False), "IN_USE", "SUSPENDED"),
        (lambda: sampled.terminate(ESIM), "REVOKED", "IN_USE"),
    ):
        server.reply(QUERY, rows(row(esimStatus=same)), rows(row(esimStatus=other)))
        await change()
        assert server.received[-1].json == {"esimTranNo": ESIM.handle}
        await change()
        with pytest.raises(Rejected):
            await change()

    server.reply("POST /esim/sendSms", "send-sms_sent.200")
    await sampled.send_sms(ESIM, "Olá 🌍", "ignored")
    assert server.received[-1].json == {"esimTranNo": ESIM.handle, "message": "Olá 🌍"}
    with pytest.raises(InvalidInput):
        await sampled.send_sms(ESIM, "x" * 501, None)


async def test_webhooks_only_point_at_things(server, sampled):
    def hint(name):
        return sampled.read_webhook(
            {}, (SAMPLES / SLUG / f"webhook-event_{name}.json").read_bytes()
        )

    order, health = hint("order-status"), hint("check-health")
    assert (order.reference, order.order_key, order.handle) == (ORDER_NO, KEY, None)
    assert (health.event, health.reference, health.handle) == ("CHECK_HEALTH", None, None)
    about_esim = [hint(name) for name in ("esim-status", "smdp", "data-usage", "validity")]
    assert {(each.handle, each.reference) for each in about_esim} == {(ESIM.handle, None)}
    assert [int(each.event_id) for each in about_esim] == [2, 3, 4, 5]
    older = sampled.read_webhook({}, b'{"notifyType": "BALANCE_LOW", "content": 25}')
    assert (older.event, older.recurs, len(older.event_id)) == ("BALANCE_LOW", True, 64)
    for body in (b"", b"[]", b"{}"):
        with pytest.raises(Garbled):
            sampled.read_webhook({}, body)

    server.reply("POST /webhook/save", "webhook-save_saved.200")
    assert (await sampled.register_webhook("https://example.com/hook")).secret is None
    assert server.received[-1].json == {"webhook": "https://example.com/hook"}


def spoiled(value, choose):
    """The JSON value with one of its parts replaced by something odd."""
    if isinstance(value, dict | list) and value and choose(range(12)):
        keys = list(value) if isinstance(value, dict) else range(len(value))
        copy, key = value.copy(), "obj" if "obj" in keys and choose(range(9)) else choose(keys)
        copy[key] = spoiled(value[key], choose)
        return copy
    return choose(
        [None, True, [], {}, [None], "", "\0", "\ud800", -1, 0.5, 10**30, "0001-01-01T00:00+23:00"]
    )


async def test_whatever_is_done_to_a_reply_only_provider_errors_leave(server, sampled):
    server.reply("POST /discountRule/list", "discount-rules_daily.200")
    choose, lost = random.Random(0).choice, trail(volume="1", days="1", packages="1")
    for route, name, call in (
        (PACKAGES, "packages_base", sampled.offers),
        (PACKAGES, "packages_base", lambda: sampled.purchase.prepare(PURCHASE)),
        ("POST /balance/query", "balance_usd", sampled.balance),
        (ORDER, "order_accepted", lambda: sampled.purchase.send(PURCHASE, {})),
        (QUERY, "query_ready", lambda: sampled.purchase.poll(PURCHASE, trail(0, ORDER_NO))),
        (QUERY, "query_in-use", lambda: sampled.top_up.recover(TOP_UP, lost)),
        (QUERY, "query_in-use", lambda: sampled.list_sales(None)),
        (QUERY, "query_in-use", lambda: sampled.list_profiles(None)),
    ):
        for _ in range(30):
            asked = len(server.received)
            body = json.dumps(spoiled(sample(SLUG, f"{name}.200"), choose)).encode()
            server.reply(route, body)
            with suppress(ProviderError):
                assert not isinstance(await call(), Failed)
            assert len(server.received) > asked
            server.reply(route, f"{name}.200")  # so that the circuit stays closed
            await call()
