"""Usage reads and lists against the simulator, and what they cost in calls."""

import asyncio

import pytest

from app.core.sizes import GB, MB
from app.providers.errors import OutcomeUnknown, Reason, Rejected
from app.providers.values import Allowance, EsimStatus, InstallState, Reading
from app.sandbox.simulator import Options
from tests.providers.esimfly.steps import SLUG, buy, refs
from tests.support.waiting import eventually

LIST, QUERY = "GET /esims", "GET /esims/usage/query"
STRANGERS = refs(f"89000000000000000{number:02d}" for number in range(20))


@pytest.fixture
def options():
    return Options(limits=False, existing_esims=0)


async def calls(sandbox):
    return (await sandbox.books(SLUG))["calls"]


async def leave_together(sandbox, reading, route, count, skip=0):
    """Whether `count` calls arrive while none of them has been answered."""
    await sandbox.fault(SLUG, "hang", route, times=None, skip=skip)
    task = asyncio.create_task(reading)

    async def arrived():
        return (await calls(sandbox)).get(route) == skip + count

    try:
        return await eventually(arrived)
    finally:
        task.cancel()


async def test_a_reading_follows_the_life_of_an_esim(sandbox, adapter):
    esim = (await buy(adapter)).profile.ref
    assert (await adapter.read([esim]))[esim.handle] == Reading(
        allowance=Allowance.LIMITED,
        total_bytes=GB,
        status=EsimStatus.READY,
        install_state=InstallState.NOT_INSTALLED,
    )
    await sandbox.use(esim.iccid, 2 * GB)
    reading = (await adapter.read([esim]))[esim.handle]
    assert (reading.status, reading.used_bytes) == (EsimStatus.DEPLETED, GB)
    assert (reading.expires_at - reading.activated_at).days == 7


async def test_nothing_remaining_on_an_unlimited_plan_is_not_depleted(sandbox, adapter):
    esim = (await buy(adapter, "Japan Unlimited 7 Days")).profile.ref
    await sandbox.use(esim.iccid, 300 * MB)
    reading = (await adapter.read([esim]))[esim.handle]
    assert (reading.allowance, reading.status) == (Allowance.UNLIMITED, EsimStatus.ACTIVE)
    assert (reading.used_bytes, reading.total_bytes) == (300 * MB, None)


async def test_five_esims_of_an_unknown_fleet_are_one_round_trip(sandbox, adapter):
    esims = refs(await sandbox.sell(SLUG, 5))
    assert await leave_together(sandbox, adapter.read(esims), QUERY, 5)
    assert await calls(sandbox) == {QUERY: 5}


async def test_a_fleet_known_to_be_small_is_read_in_one_call(sandbox, adapter):
    esims = refs(await sandbox.sell(SLUG, 30))
    await adapter.list_profiles(None)
    assert len(await adapter.read(esims[:5])) == 30
    assert await calls(sandbox) == {LIST: 2}


async def test_a_thousand_esims_take_ten_calls(sandbox, adapter):
    esims = refs(await sandbox.sell(SLUG, 1000))
    readings = await adapter.read(esims)
    assert all(readings[esim.handle].used_bytes for esim in esims)
    assert await calls(sandbox) == {LIST: 10}


async def test_the_pages_after_the_first_are_fetched_together(sandbox, adapter):
    esims = refs(await sandbox.sell(SLUG, 500))
    assert await leave_together(sandbox, adapter.read(esims), LIST, 4, skip=1)


async def test_a_handful_in_a_large_fleet_are_queried(sandbox, adapter):
    oldest = refs(await sandbox.sell(SLUG, 1000))[:7]
    await adapter.read(oldest)
    assert await calls(sandbox) == {LIST: 1, QUERY: 7}
    assert len(await adapter.read(oldest)) == 7
    assert await calls(sandbox) == {LIST: 1, QUERY: 14}


async def test_a_fleet_that_has_grown_is_still_read_whole(sandbox, adapter):
    esims = refs(await sandbox.sell(SLUG, 10))
    await adapter.read(esims)
    esims += refs(await sandbox.sell(SLUG, 290))
    assert len(await adapter.read(esims)) == 300
    assert await calls(sandbox) == {LIST: 4}


async def test_a_failed_page_spoils_only_its_own_esims(sandbox, adapter):
    esims = refs(await sandbox.sell(SLUG, 150))
    await sandbox.fault(SLUG, "server_error", LIST, skip=1, times=None)
    kinds = [type(each) for each in (await adapter.read(esims)).values()]
    assert (kinds.count(Reading), kinds.count(OutcomeUnknown)) == (100, 50)
    assert QUERY not in await calls(sandbox)


@pytest.mark.parametrize(("strangers", "queries"), [(2, 2), (20, 0)])
async def test_esims_of_another_account_do_not_drain_the_budget(
    sandbox, adapter, strangers, queries
):
    readings = await adapter.read(refs(await sandbox.sell(SLUG, 10)) + STRANGERS[:strangers])
    assert {readings[each.handle].reason for each in STRANGERS[:strangers]} == {Reason.NOT_FOUND}
    assert (await calls(sandbox)).get(QUERY, 0) == queries


async def test_lists_resume_from_a_cursor_and_skip_a_bad_entry(sandbox, adapter):
    iccids = await sandbox.sell(SLUG, 130)
    await sandbox.fault(SLUG, "bad_entry", times=None)
    for fetch, iccid_of in (
        (adapter.list_profiles, lambda profile: profile.ref.iccid),
        (adapter.list_sales, lambda sale: sale.iccid),
    ):
        first = await fetch(None)
        last = await fetch(first.cursor)
        assert sorted(map(iccid_of, [*first.items, *last.items])) == iccids
        assert last.cursor is None
        with pytest.raises(Rejected):
            await fetch("page two")


async def test_ten_thousand_esims_can_be_sold_and_found(sandbox, adapter):
    iccids = await sandbox.sell(SLUG, 10_000)
    assert (await adapter.describe(iccids[0])).ref.iccid == iccids[0]
    assert len(set(iccids)) == 10_000
    assert all(iccid.startswith("899902") and len(iccid) == 19 for iccid in iccids)
