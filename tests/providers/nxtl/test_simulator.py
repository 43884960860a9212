from decimal import Decimal

import pytest

from app.core import clock
from app.core.money import Money
from app.core.sizes import GB, MB
from app.providers.errors import OutcomeUnknown, RateLimited, Reason, Rejected, Unauthorized
from app.providers.values import EsimStatus, Page
from app.sandbox.nxtl import Simulator
from app.sandbox.simulator import CannotDo, NotHere, Options
from tests.providers.nxtl.support import ESIM, buy, ref
from tests.support.sandbox import controlled_sandbox


async def reading_of(adapter, esim):
    return (await adapter.read([esim]))[esim.handle]


async def calls_to_read(sandbox, adapter, iccids):
    before = await sandbox.calls("nxtl")
    readings = await adapter.read([ref(iccid) for iccid in iccids])
    assert all(readings[iccid].used_bytes for iccid in iccids)
    return await sandbox.calls("nxtl") - before


async def test_the_life_of_an_esim(sandbox, adapter):
    esim = await buy(adapter)
    fresh = await reading_of(adapter, esim)
    assert (fresh.status, fresh.used_bytes, fresh.suspended) == (EsimStatus.READY, None, False)

    await sandbox.use(esim.iccid, 300 * MB)
    await adapter.set_tier(esim, "best_coverage")
    await adapter.set_suspended(esim, True)
    await adapter.set_suspended(esim, True)
    used = await reading_of(adapter, esim)
    assert (used.status, used.used_bytes) == (EsimStatus.ACTIVE, 300 * MB)
    assert (used.suspended, used.tier) == (True, "best_coverage")

    await sandbox.change(esim.iccid, "resume")
    assert (await reading_of(adapter, esim)).suspended is False

    await sandbox.fault("nxtl", "drop_reply", "writes")
    with pytest.raises(OutcomeUnknown):
        await adapter.terminate(esim)
    await adapter.terminate(esim)
    assert (await reading_of(adapter, esim)).status is EsimStatus.TERMINATED
    with pytest.raises(Rejected, match="already_terminated"):
        await adapter.set_suspended(esim, False)


async def test_an_empty_pool_keeps_an_esim_suspended(sandbox, adapter):
    esim = ref(*await sandbox.sell("nxtl", 1))
    await adapter.set_suspended(esim, True)
    await sandbox.set_balance("nxtl", 0)
    with pytest.raises(Rejected) as caught:
        await adapter.set_suspended(esim, False)
    assert caught.value.reason is Reason.NO_FUNDS
    assert (await sandbox.inspect(esim.iccid))["suspended"]


async def test_what_cannot_be_right_is_not_sent(sandbox, adapter):
    with pytest.raises(Rejected):
        await adapter.set_tier(ESIM, "comfort")
    with pytest.raises(Rejected):
        await adapter.fund_pool(Money(100, "EUR"), "key")
    assert await adapter.read([]) == {}
    assert await sandbox.calls("nxtl") == 0


async def test_an_unknown_esim_spoils_only_its_own_reading(sandbox, adapter):
    known = ref(*await sandbox.sell("nxtl", 1))
    readings = await adapter.read([known, ESIM])
    assert readings[known.handle].used_bytes == (await sandbox.inspect(known.iccid))["used_bytes"]
    assert readings[ESIM.handle].reason is Reason.NOT_FOUND
    with pytest.raises(Rejected):
        await adapter.describe(ESIM.iccid)


async def test_reads_take_the_way_with_fewer_calls(sandbox, adapter):
    iccids = await sandbox.sell("nxtl", 150)
    assert await calls_to_read(sandbox, adapter, iccids[:1]) == 1 + 1
    assert await calls_to_read(sandbox, adapter, iccids) == 2 + 1

    iccids = await sandbox.sell("nxtl", 2000)
    # The first page shows that the ledger has grown to five, which is remembered.
    assert await calls_to_read(sandbox, adapter, iccids[:2]) == 1 + 1 + 2
    assert await calls_to_read(sandbox, adapter, iccids[:2]) == 1 + 2
    assert await calls_to_read(sandbox, adapter, iccids[-50:]) == 1 + 5


async def test_a_failed_page_gives_no_reading(sandbox, adapter):
    iccids = (await sandbox.sell("nxtl", 600))[:10]
    await sandbox.fault("nxtl", "server_error", "GET /usage/cdrs", skip=1, times=2)
    readings = await adapter.read([ref(iccid) for iccid in iccids])
    assert [type(each.cause) for each in readings.values()] == [OutcomeUnknown] * 10


async def test_metering_gives_each_charge_once(sandbox, adapter):
    iccids = await sandbox.sell("nxtl", 600)
    first = await adapter.charges_after(None)
    await sandbox.fault("nxtl", "bad_entry", "usage")
    second = await adapter.charges_after(first.cursor)
    assert len({charge.id for charge in [*first.items, *second.items]}) == 603
    assert await adapter.charges_after(second.cursor) == Page([], second.cursor)

    esim, before = await buy(adapter), await adapter.balance()
    await sandbox.use(esim.iccid, 2 * GB, "JP")
    [charge] = (await adapter.charges_after(second.cursor)).items
    assert charge.iccid == esim.iccid not in iccids
    assert (charge.amount, charge.currency, charge.country) == (Decimal(2), "EUR", "JP")
    assert await adapter.balance() == before - Money(220, "USD")


async def test_usage_history(sandbox, adapter):
    esim = await buy(adapter)
    for size, country in ((MB, "PT"), (5 * MB, "TR"), (2 * MB, "PT")):
        await sandbox.use(esim.iccid, size, country)
    history = await adapter.usage_history(esim, 7)
    assert sum(day.used_bytes for day in history.days) == 8 * MB
    assert (clock.now().date() - history.days[-1].day).days <= 1
    assert [(each.country, each.used_bytes) for each in history.countries] == [
        ("TR", 5 * MB),
        ("PT", 3 * MB),
    ]


async def test_a_fleet_is_listed_page_by_page(sandbox, adapter):
    await sandbox.sell("nxtl", 397)
    await sandbox.fault("nxtl", "bad_entry", "GET /esims")
    first = await adapter.list_profiles(None)
    second = await adapter.list_profiles(first.cursor)
    assert second.cursor is None
    assert [profile.ref.handle for profile in [*first.items, *second.items]] == [
        sale["reference"] for sale in (await sandbox.books("nxtl"))["sales"]
    ]


async def test_the_pool_is_funded_once_per_key(sandbox, adapter):
    before, amount = await adapter.balance(), Money(2510, "USD")
    await sandbox.fault("nxtl", "drop_reply", "POST /topup")
    with pytest.raises(OutcomeUnknown):
        await adapter.fund_pool(amount, "once")
    await adapter.fund_pool(amount, "once")
    assert await adapter.balance() == before + amount
    with pytest.raises(Rejected) as caught:
        await adapter.fund_pool(amount * 1000, "too much")
    assert caught.value.reason is Reason.NO_FUNDS


async def test_a_wrong_key(sandbox, connect):
    with pytest.raises(Unauthorized):
        await connect(**sandbox.settings_for("nxtl") | {"api_key": "wrong"}).balance()


async def test_the_sixty_first_call_in_a_minute_is_refused(connect):
    async with controlled_sandbox(Simulator(Options())) as sandbox:
        adapter = connect(**sandbox.settings_for("nxtl"), rate_limits=False)
        for _ in range(60):
            await adapter.balance()
        with pytest.raises(RateLimited) as caught:
            await adapter.balance()
    assert 0 < caught.value.retry_after <= 60


def test_the_control_api_keeps_to_what_an_esim_can_do():
    simulator = Simulator(Options())
    [iccid] = simulator.sell(1)
    assert (iccid[:6], len(iccid)) == ("899903", 20)
    with pytest.raises(NotHere):
        simulator.inspect(ESIM.iccid)
    with pytest.raises(CannotDo):
        simulator.change(iccid, "top_up")
    for action in ("suspend", "terminate"):
        simulator.change(iccid, action)
        with pytest.raises(CannotDo):
            simulator.use(iccid, MB, None)


def test_the_same_seed_gives_the_same_account():
    twins = [Simulator(Options(seed=7)) for _ in range(2)]
    first, second = (twin.inspect(*twin.sell(1)) for twin in twins)
    assert first == second
