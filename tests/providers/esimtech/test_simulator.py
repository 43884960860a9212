import logging

import pytest
from pydantic import ValidationError

from app.core import clock
from app.core.errors import InvalidInput
from app.core.money import Money
from app.core.sizes import GB, MB
from app.providers.diagnostics import CountryUsage, DailyUsage, Traffic
from app.providers.errors import RateLimited, Reason, Rejected, Unauthorized
from app.providers.esimtech import Settings
from app.providers.protocol import capabilities_of
from app.providers.values import Allowance, Capability, InstallState, Recurrence
from app.sandbox.esimtech import Simulator
from app.sandbox.simulator import Options
from tests.providers.esimtech.shop import JAPAN, MONTHLY, everything
from tests.support.sandbox import controlled_sandbox


@pytest.fixture
def adapter(sandbox, connect):
    return connect(**sandbox.settings_for("esimtech"))


async def test_capabilities(adapter):
    assert set(Capability) - capabilities_of(adapter) == {
        Capability.DEVICE_LIST,
        Capability.METERING,
        Capability.WEBHOOKS,
        Capability.TIER,
        Capability.POOL_FUNDING,
    }


async def test_the_catalogue(shop):
    await shop.fault("bad_entry", "catalog")
    offers = {each.name: each for each in await shop.adapter.offers()}

    assert 55 <= len(offers) <= 65
    assert (offers[JAPAN].data_bytes, offers[JAPAN].countries) == (GB, ("JP",))
    assert (offers[JAPAN].retail_price, offers[JAPAN].cost) == (Money(299, "EUR"), None)
    assert offers["Europe Unlimited 10d"].allowance is Allowance.UNLIMITED
    assert offers[MONTHLY].recurrence == Recurrence(1, "MONTH", 6)
    assert offers["Egypt 20GB 30d"].retail_price is None
    assert "France 2GB 14d" not in offers


async def test_the_balance_pays_for_usage_and_not_for_packages(shop):
    esim, _ = await shop.buy()
    assert await shop.adapter.balance() == Money(50_000_00, "EUR")
    await shop.sandbox.use(esim.iccid, GB)
    assert await shop.adapter.balance() == Money(49_999_34, "EUR")


async def test_an_unlimited_package_has_no_total(shop):
    esim, _ = await shop.buy("Europe Unlimited 10d")
    await shop.sandbox.use(esim.iccid, 50 * GB)
    reading = await shop.read(esim)
    assert (reading.allowance, reading.total_bytes) == (Allowance.UNLIMITED, None)
    assert reading.used_bytes == 50 * GB


async def test_a_capped_list_is_split_and_resumes_in_another_process(sandbox, connect):
    await sandbox.sell("esimtech", 300)
    sold = sorted(sale["iccid"] for sale in (await sandbox.books("esimtech"))["sales"])
    settings = sandbox.settings_for("esimtech") | {"account_id": 40}

    profiles = await everything(lambda cursor: connect(**settings).list_profiles(cursor))
    sales = await everything(lambda cursor: connect(**settings).list_sales(cursor))

    assert sorted(each.ref.iccid for each in profiles) == sold
    assert sorted(each.iccid for each in sales) == sold


async def test_stock_behind_a_list_of_sold_esims_is_found(sandbox, adapter):
    offer = (await adapter.offers())[0]
    await sandbox.fault("esimtech", "no_stock", "listSubscriber")
    await sandbox.sell("esimtech", 600)
    assert len(await adapter.free_profiles(offer)) >= 200


async def test_unsold_stock_is_not_described(shop):
    free = (await shop.order()).profile
    with pytest.raises(Rejected) as caught:
        await shop.adapter.describe(free.iccid)
    assert caught.value.reason is Reason.NOT_FOUND


async def test_what_support_sees(shop):
    adapter, (esim, _) = shop.adapter, await shop.buy()
    new = await adapter.live_status(esim)
    assert (new.install_state, new.last_network) == (InstallState.NOT_INSTALLED, None)
    assert await adapter.locate(esim) is None
    assert await adapter.network_events(esim) == []

    await shop.sandbox.use(esim.iccid, 5 * MB)
    await shop.sandbox.use(esim.iccid, 7 * MB, "KR")

    live = await adapter.live_status(esim)
    assert (live.install_state, live.last_network.mcc) == (InstallState.ENABLED, "450")
    assert (await adapter.locate(esim)).accuracy_metres == 400
    assert {each.network.country for each in await adapter.network_events(esim)} == {"JP", "KR"}
    history = await adapter.usage_history(esim, 30)
    assert history.days == (DailyUsage(clock.now().date(), 12 * MB),)
    assert history.countries == (
        CountryUsage("KR", "South Korea", 7 * MB),
        CountryUsage("JP", "Japan", 5 * MB),
    )
    assert await shop.calls("subscriberUsageOverPeriod") == 5


async def test_what_support_changes(shop):
    adapter, (esim, _) = shop.adapter, await shop.buy()
    for kbps in (256, None):
        await adapter.set_speed_limit(esim, kbps)
        assert await adapter.speed_limit(esim) == kbps
    traffic = Traffic(data=True, outgoing_calls=False, incoming_calls=True, outgoing_sms=False)
    await adapter.set_traffic(esim, traffic)
    assert await adapter.traffic(esim) == traffic
    await adapter.send_sms(esim, "ようこそ\n", None)
    inbox = (await shop.sandbox.inspect(esim.iccid))["sms"]
    assert inbox == [{"sender": "eSIM", "message": "ようこそ\n"}]


async def test_what_the_network_cannot_carry_is_not_sent(shop):
    adapter, (esim, _) = shop.adapter, await shop.buy()
    before = await shop.sandbox.calls("esimtech")
    for message in ("a" * 161, "{" * 81, "あ" * 71, "🙂" * 36, " ", "a\0"):
        with pytest.raises(InvalidInput, match="message"):
            await adapter.send_sms(esim, message, None)
    with pytest.raises(InvalidInput, match="sender"):
        await adapter.send_sms(esim, "Hello", "A name that is too long")
    for kbps in (0, 300):
        with pytest.raises(InvalidInput, match="kbps"):
            await adapter.set_speed_limit(esim, kbps)
    assert await shop.sandbox.calls("esimtech") == before


@pytest.mark.parametrize(("dialect", "path"), [("vendor", "/ocs"), ("ocs", "")])
async def test_each_host_refuses_the_other_dialect(sandbox, connect, adapter, dialect, path):
    [iccid] = await sandbox.sell("esimtech", 1)
    esim = (await adapter.describe(iccid)).ref
    settings = sandbox.settings_for("esimtech") | {"dialect": dialect}
    settings["base_url"] += path
    error = (await connect(**settings).read([esim]))[esim.handle]
    assert error.reason is Reason.INVALID_REQUEST


@pytest.mark.parametrize("style", ["query", "header"])
async def test_a_wrong_token_is_refused_and_shown_nowhere(sandbox, connect, caplog, capsys, style):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.DEBUG, "httpx")  # which a gateway in an earlier test has silenced
    settings = sandbox.settings_for("esimtech") | {"token": "wrong-secret", "auth_style": style}
    adapter = connect(**settings)
    with pytest.raises(Unauthorized) as refused:
        await adapter.balance()
    assert "/esimtech" in caplog.text
    shown = f"{refused.value!r} {caplog.text} {capsys.readouterr()} {Settings(**settings)!r}"
    assert "wrong-secret" not in shown


async def test_the_rate_limit_is_reported(connect, endless_window):
    async with controlled_sandbox(Simulator(Options())) as sandbox:
        adapter = connect(**sandbox.settings_for("esimtech"), rate_limits=False)
        for _ in range(5):
            await adapter.balance()
        with pytest.raises(RateLimited, match="code 100") as caught:
            await adapter.balance()
    assert caught.value.retry_after == 1


def test_settings():
    assert not Settings(token=" ", usage_url="", account_id="").enabled
    assert Settings(token="t", account_id="40").account_id == 40
    with pytest.raises(ValidationError, match="token") as caught:
        Settings(token="two\nlines")
    assert "lines" not in str(caught.value)
