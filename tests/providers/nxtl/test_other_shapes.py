"""The vendor's documents leave several shapes of reply open. Each must be survived."""

from dataclasses import replace
from decimal import Decimal

import pytest
from aiohttp import web
from pydantic import ValidationError

from app.core import clock
from app.core.money import Money
from app.providers.errors import HalfRead, InFlight, RateLimited, Reason, Rejected
from app.providers.operations import Accepted
from app.providers.values import EsimStatus, SaleState
from tests.providers.nxtl.support import ESIM, ICCID, purchase, run, settle, trail
from tests.support.samples import sample

KEY = "ORDER-1001"
OTHER = "89359000000000000025"
CODE = "LPA:1$smdp.example.com$MINE"
THEIRS = {"iccid": OTHER, "client_reference": "ORDER-2", "activation_code": CODE + "-NOT"}
OURS = {"iccid": ICCID, "client_reference": KEY}


def job(*rows, **fields):
    return sample("nxtl", "get_job.200.complete.assumed") | {"result": {"rows": rows}} | fields


async def polled(server, adapter, body, age=0):
    server.reply("GET /jobs/4401", body)
    return await adapter.purchase.poll(purchase(KEY), trail("4401", age))


async def test_install_data_is_taken_in_any_form_but_only_from_its_own_row(server, sampled):
    parts = {"smdp_address": "smdp.example.com", "matching_id": "MINE"}
    for body, expected in (
        (job(OURS | parts), CODE),
        (job(OURS | {"install": parts | {"smdp_address": "https://smdp.example.com/"}}), CODE),
        (job(OURS | {"smdp_address": "smdp.example.com", "activation_code": "MINE"}), CODE),
        (job(OURS | {"activation_code": CODE.removeprefix("LPA:")}), CODE),
        (job(OURS, lpa=CODE), CODE),
        (job(THEIRS, OURS | parts), CODE),
        (job(THEIRS, OURS), None),
        (job({"activation_code": CODE}, OURS), None),
        (job(OURS | {"nickname": CODE, "replaces": THEIRS}), None),
    ):
        profile = (await polled(server, sampled, body)).result.profile
        assert profile.ref == ESIM
        assert (profile.activation_code and profile.activation_code.text) == expected, body


async def test_a_finished_job_without_our_row_is_settled_by_the_list(server, sampled):
    server.reply("GET /esims", [THEIRS, OURS | {"status": "pre_service"}])
    for body in (job(), job(result=None), job(result={}, summary=None), job(THEIRS)):
        profile = (await polled(server, sampled, body)).result.profile
        assert (profile.ref, profile.status, profile.activation_code) == (
            ESIM,
            EsimStatus.READY,
            None,
        )


async def test_install_data_in_parts_is_read_from_the_esims_own_record_too(server, sampled):
    parts = {"smdp_address": "smdp.example.com", "matching_id": "MINE"}
    server.reply(f"GET /esims/{ICCID}", sample("nxtl", "get_esim.200.ready") | parts)
    assert (await sampled.describe(ICCID)).activation_code.text == CODE


async def test_pre_service_counts_as_issued_once_no_job_can_still_be_running(server, sampled):
    waiting = OURS | {"status": "pre_service"}
    server.reply("POST /esims", "post_esims.202", status=202)
    server.reply("GET /esims", {"esims": [waiting], "pages": 1})
    assert isinstance(await sampled.purchase.recover(purchase(KEY), trail()), Accepted)
    assert (await sampled.purchase.recover(purchase(KEY), trail(age=601))).result.reference == ICCID

    young, old = ({"created_at": at} for at in (str(clock.now()), "2026-01-01T00:00:00Z"))
    server.reply("GET /esims", {"esims": [waiting | young, waiting | old], "pages": 1})
    assert len((await sampled.list_profiles(None)).items) == 1
    states = [each.state for each in (await sampled.list_sales(None)).items]
    assert states == [SaleState.PENDING, SaleState.DELIVERED]


@pytest.mark.parametrize("end", ["empty", "repeats", "missing", "total"])
async def test_a_list_with_no_page_count_is_read_to_its_end(server, sampled, end):
    rows = [{"iccid": f"8935900000000000{number:04}"} for number in range(5)]
    pages = [rows[:2], rows[2:4], rows[4:]]
    bodies = [{"esims": each, **({"total": 5} if end == "total" else {})} for each in pages]
    server.reply("GET /esims", *bodies, *([[]] if end == "empty" else []))
    found, cursor = [], None
    for number in range(1, 5):
        if number == 4 and end == "missing":
            server.reply("GET /esims", "error.404", status=404)
        page = await sampled.list_profiles(cursor)
        found += [each.ref.iccid for each in page.items]
        if (cursor := page.cursor) is None:
            break
    assert (found, cursor) == ([row["iccid"] for row in rows], None)
    assert len(server.received) == (3 if end == "total" else 4)


class Records:
    """A server of usage records, of one byte each, in one of the ways that it might page them."""

    def __init__(self, count, paging, size):
        self.count, self.paging, self.size = count, paging, size
        self.calls, self.fail_at, self.growing = 0, None, False

    async def handle(self, request):
        if request.path.endswith("bulk-status"):
            return web.json_response([{"iccid": ICCID, "status": "ready"}])
        self.calls += 1
        if self.calls == self.fail_at:
            return web.json_response({}, status=429, headers={"Retry-After": "0"})
        number, body = int(request.query["page"]), {}
        ids = range(self.count, 0, -1) if "newest" in self.paging else range(1, self.count + 1)
        if self.paging == "by id":
            ids = ids[int(request.query["after_id"]) :]
            body["next_cursor"] = ids[self.size - 1] if len(ids) > self.size else None
        if "counted" in self.paging:
            body["pages"] = -(-len(ids) // self.size)
        row = {"iccid": ICCID, "bytes": 1, "currency": "EUR", "amount_eur": -0.01}
        shown = ids[(number - 1) * self.size : number * self.size]
        self.count += self.growing
        return web.json_response(body | {"cdrs": [row | {"id": each} for each in shown]})


@pytest.fixture
async def serve(connect):
    runners = []

    async def serve(records):
        runners.append(web.ServerRunner(web.Server(records.handle, access_log=None)))
        await runners[-1].setup()
        await web.TCPSite(runners[-1], "127.0.0.1", 0).start()
        url = f"http://127.0.0.1:{runners[-1].addresses[0][1]}"
        return connect(base_url=url, api_key="key", rate_limits=False)

    yield serve
    for runner in runners:
        await runner.cleanup()


@pytest.mark.parametrize("paging", ["newest, counted", "newest", "oldest, counted", "oldest"])
async def test_numbered_pages_give_every_record_once(serve, paging):
    records = Records(11, paging, size=4)
    adapter = await serve(records)
    assert (await adapter.read([ESIM]))[ICCID].used_bytes == 11

    records.growing = True  # each call is followed by a new charge, which shifts the pages
    first = await adapter.charges_after("2")
    records.growing = False
    rest = await adapter.charges_after(first.cursor)

    charged = [int(each.id) for each in (*first.items, *rest.items)]
    assert charged == list(range(3, records.count + 1))


async def test_over_25_000_records_are_summed_across_tries_and_then_cost_one_call(serve):
    records = Records(25_100, "by id", size=500)
    adapter = await serve(records)
    records.fail_at = 37

    assert isinstance((await adapter.read([ESIM]))[ICCID].cause, RateLimited)
    assert (await adapter.read([ESIM]))[ICCID].used_bytes == 25_100
    records.count += 1
    assert (await adapter.read([ESIM]))[ICCID].used_bytes == 25_101
    assert records.calls == 51 + 1 + 1


async def test_the_state_is_told_though_the_records_cannot_be_read(server, sampled):
    server.reply("GET /usage/cdrs", "error.403", status=403)
    for word, status, suspended in (
        ("terminated", EsimStatus.TERMINATED, False),
        ("suspended", EsimStatus.UNKNOWN, True),
    ):
        server.reply("POST /esims/bulk-status", [{"iccid": ICCID, "status": word}])
        half = (await sampled.read([ESIM]))[ICCID]
        assert (type(half), half.status, half.suspended) == (HalfRead, status, suspended)


async def test_an_unknown_code_falls_back_on_its_type(server, sampled):
    body = sample("nxtl", "error.409.quota") | {"code": "lifetime_cap"}
    server.reply("POST /esims", body, status=409)
    with pytest.raises(Rejected) as caught:
        await sampled.purchase.send(purchase(), {})
    assert caught.value.reason is Reason.NO_STOCK

    server.reply("POST /esims", body | {"type": "CONFLICT"}, status=409)
    with pytest.raises(InFlight):
        await sampled.purchase.send(purchase(), {})


async def test_a_lower_fee_is_the_cost_and_a_higher_one_is_refused(sandbox, adapter):
    request = purchase()
    await sandbox.request("PUT", "/nxtl/packages/cheapest", price="2.00")
    with pytest.raises(Rejected) as caught:
        await adapter.purchase.prepare(request)
    assert caught.value.reason is Reason.PRICE_CHANGED

    await sandbox.request("PUT", "/nxtl/packages/cheapest", price="0")
    notes = await adapter.purchase.prepare(request)
    accepted = await adapter.purchase.send(request, notes)
    await settle(adapter, request, accepted)
    done = await adapter.purchase.poll(request, replace(trail(accepted.reference), notes=notes))
    assert done.result.cost == Money(0, "USD")


async def test_only_the_tier_with_published_rates_has_a_price_per_gb(adapter):
    cheapest, best = await adapter.offers()
    assert (cheapest.cost_per_gb["JP"], len(cheapest.cost_per_gb)) == (Decimal("1.00"), 30)
    assert best.cost_per_gb == {}


async def test_a_threshold_takes_every_documented_field(adapter):
    notes = {"cap_per_line_usd": 50, "cap_per_line_eur": 45, "cap_per_line_currency": "EUR"}
    rule = {"metric": "line_usage_pct", "threshold_value": 80, "period": "monthly"}
    with pytest.raises(ValidationError, match="cap_per_line_usd"):
        await run(adapter, "create_threshold", **rule)

    await run(adapter, "create_threshold", **rule, notes=notes | {"min_renotify_seconds": 0})

    [stored] = (await run(adapter, "thresholds"))["rules"]
    assert (stored["period"], stored["notes"]) == ("monthly", notes | {"min_renotify_seconds": 0})
