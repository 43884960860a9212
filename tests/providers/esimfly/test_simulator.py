"""The catalogue, support calls, webhooks and limits, against the simulator."""

import time

import pytest

from app.core import clock
from app.core.errors import InvalidInput
from app.core.sizes import GB, MB
from app.providers.diagnostics import DailyUsage
from app.providers.errors import BadSignature, OutcomeUnknown, RateLimited, Reason, Rejected
from app.providers.protocol import capabilities_of
from app.providers.values import Allowance, Capability, InstallState, Quota
from app.sandbox.esimfly import Simulator
from app.sandbox.simulator import CannotDo, NotHere, Options
from tests.providers.esimfly.steps import RESOLD_JAPAN, SLUG, buy
from tests.support.waiting import eventually


def test_capabilities(adapter):
    assert capabilities_of(adapter) == {
        Capability.PURCHASE,
        Capability.TOP_UP,
        Capability.SUSPEND,
        Capability.REFUND,
        Capability.USAGE,
        Capability.WEBHOOKS,
        Capability.USAGE_HISTORY,
        Capability.LIVE_STATUS,
        Capability.NETWORK_EVENTS,
        Capability.SMS,
        Capability.ADMINISTRATION,
    }


def test_the_simulator_serves_every_endpoint(adapter, options):
    served = {(route.name, route.write) for route in Simulator(options).table}
    assert served == {(endpoint.name, endpoint.write) for endpoint in adapter.endpoints}


async def test_the_catalogue(sandbox, adapter):
    await sandbox.fault(SLUG, "bad_entry", "catalog")
    offers = await adapter.offers()
    assert len(offers) == 195
    own = {(each.countries, each.data_bytes) for each in offers if not each.lacks}
    assert {((code,), gb * GB) for code in ("JP", "PT", "GB", "US") for gb in (1, 5)} <= own
    assert {each.region for each in offers} == {None, "Europe", "Asia", "Americas", "Global"}
    assert {each.allowance for each in offers} == {Allowance.LIMITED, Allowance.UNLIMITED}
    assert max(each.cost for each in offers) * 500 <= await adapter.balance()

    line = next(each for each in offers if each.code == "us-line-20gb")
    assert (line.countries, line.voice_minutes) == (("US",), Quota(None))
    assert set(line.lacks) == {Capability.SUSPEND, Capability.TOP_UP}


async def test_a_failed_page_fails_the_catalogue(sandbox, adapter):
    await sandbox.request("POST", f"/{SLUG}/packages", count=100)
    assert len(await adapter.offers()) == 295
    await sandbox.fault(SLUG, "server_error", "catalog", skip=2, times=None)
    with pytest.raises(OutcomeUnknown):
        await adapter.offers()


async def test_catalogue_pages_are_a_second_apart(sandbox, connect):
    adapter = connect(**sandbox.settings_for(SLUG) | {"rate_limits": True})
    started = time.monotonic()
    await adapter.offers()
    assert time.monotonic() - started >= 1
    assert await sandbox.calls(SLUG) == 2


@pytest.mark.parametrize("options", [Options(limits=True)])
async def test_the_published_limit_is_enforced(sandbox, connect):
    heedless = connect(**sandbox.settings_for(SLUG), rate_limits=False)
    for _ in range(100):
        await heedless.balance()
    with pytest.raises(RateLimited) as raised:
        await heedless.balance()
    assert 30 < raised.value.retry_after <= 60
    assert (await sandbox.books(SLUG))["rate_limited"] == 1


async def test_suspension_can_be_repeated_and_no_read_shows_it(sandbox, adapter):
    esim = (await buy(adapter)).profile.ref
    await sandbox.fault(SLUG, "drop_reply", "suspend")
    with pytest.raises(OutcomeUnknown):
        await adapter.set_suspended(esim, True)
    await adapter.set_suspended(esim, True)
    assert (await sandbox.inspect(esim.iccid))["suspended"]
    assert (await adapter.read([esim]))[esim.handle].suspended is None
    await adapter.set_suspended(esim, False)
    assert not (await sandbox.inspect(esim.iccid))["suspended"]


async def test_a_resold_esim_has_fewer_features(adapter):
    esim = (await buy(adapter, RESOLD_JAPAN)).profile.ref
    for call in (
        lambda: adapter.set_suspended(esim, True),
        lambda: adapter.usage_history(esim, 7),
        lambda: adapter.network_events(esim),
        lambda: adapter.send_sms(esim, "Hello", None),
    ):
        with pytest.raises(Rejected) as raised:
            await call()
        assert raised.value.reason is Reason.NOT_SUPPORTED


async def test_support_sees_where_data_was_used(sandbox, adapter):
    esim = (await buy(adapter)).profile.ref
    live = await adapter.live_status(esim)
    assert (live.install_state, live.last_network) == (InstallState.NOT_INSTALLED, None)

    await sandbox.use(esim.iccid, 10 * MB)
    await sandbox.use(esim.iccid, 30 * MB, "KR")
    live, history = await adapter.live_status(esim), await adapter.usage_history(esim, 1)
    assert (live.install_state, live.last_network.country) == (InstallState.ENABLED, "KR")
    assert history.days == (DailyUsage(clock.now().date(), 40 * MB),)
    assert [each.country for each in history.countries] == ["KR", "JP"]
    events = await adapter.network_events(esim)
    assert [(each.network.country, each.allowed) for each in events] == [
        ("KR", False),
        ("JP", True),
    ]


async def test_an_unreachable_network_does_not_open_the_circuit(sandbox, adapter):
    esim = (await buy(adapter)).profile.ref
    await sandbox.fault(SLUG, "refuse", "POST /esims/status")
    with pytest.raises(Rejected):
        await adapter.live_status(esim)
    assert adapter.http.breaker.failures == 0


async def test_sms(sandbox, adapter):
    esim = (await buy(adapter)).profile.ref
    await adapter.send_sms(esim, "ようこそ", None)
    for message in ("x" * 501, " ", "\ud800"):
        with pytest.raises(InvalidInput):
            await adapter.send_sms(esim, message, None)
    assert (await sandbox.inspect(esim.iccid))["messages"] == ["ようこそ"]


async def test_registering_rotates_the_secret_and_starts_deliveries(
    sandbox, adapter, server, connect
):
    server.reply("POST /hook", {})
    secret = (await adapter.register_webhook(f"{server.url}/hook")).secret
    esim = (await buy(adapter)).profile.ref
    await sandbox.use(esim.iccid, 900 * MB)
    await eventually(lambda: len(server.received) == 5)

    restarted = connect(**sandbox.settings_for(SLUG) | {"webhook_secret": secret})
    hints = [restarted.read_webhook(call.headers, call.body) for call in server.received]
    assert sorted(hint.event for hint in hints) == [
        "esim.installed",
        "esim.profile.updated",
        "esim.status.changed",
        "esim.usage.threshold",
        "esim.usage.threshold",
    ]
    assert {hint.iccid for hint in hints} == {esim.handle}
    with pytest.raises(BadSignature):
        adapter.read_webhook(server.received[0].headers, server.received[0].body)

    query = adapter.named_operations["webhooks"]
    shown = await adapter.run_named(query, query.arguments())
    assert (shown["webhook"]["url"], len(shown["recent_deliveries"])) == (f"{server.url}/hook", 5)


async def test_a_webhook_address_must_be_a_web_address(adapter):
    with pytest.raises(Rejected) as raised:
        await adapter.register_webhook("not an address")
    assert raised.value.reason is Reason.INVALID_REQUEST


@pytest.mark.parametrize("action", ["suspend", "terminate", "expire"])
def test_a_stopped_esim_passes_no_data(options, action):
    simulator = Simulator(options)
    [iccid] = simulator.sell(1)
    simulator.change(iccid, action)
    with pytest.raises(CannotDo):
        simulator.use(iccid, MB, None)
    with pytest.raises(NotHere):
        simulator.use("8900000000000000001", MB, None)


def test_a_seed_gives_the_same_esims(options):
    one, other = Simulator(options), Simulator(options)
    [iccid] = one.sell(1)
    assert other.sell(1) == [iccid]
    assert one.inspect(iccid) == other.inspect(iccid)
