from decimal import Decimal

import pytest
from pydantic import ValidationError

from app.core.money import Money
from app.core.sizes import GB
from app.providers.errors import Rejected, Unauthorized
from app.sandbox.nxtl import Simulator
from app.sandbox.simulator import Options
from tests.providers.nxtl.support import buy, run


async def test_the_simulator_has_exactly_the_adapters_endpoints(adapter):
    assert {(each.name, each.write, each.signed) for each in adapter.endpoints} == {
        (route.name, route.write, not route.public) for route in Simulator(Options()).table
    }


async def test_queries_about_the_account(adapter):
    esim = await buy(adapter)
    await adapter.fund_pool(Money(2500, "USD"), "key")
    assert (await run(adapter, "health"))["ok"]
    assert (await run(adapter, "partner"))["budget_usd"] == 4975
    assert (await run(adapter, "quotas"))["issued"] == 4
    assert [each["total_usd"] for each in (await run(adapter, "invoices"))["invoices"]] == [25]
    assert (await run(adapter, "estimate", quantity=3))["total_usd"] == Decimal("5.97")
    [job] = (await run(adapter, "jobs", per_page=5))["jobs"]
    assert await run(adapter, "job", id=job["id"]) == job
    history = (await run(adapter, "balance_history", per_page=2))["history"]
    assert [row["entry_type"] for row in history] == ["topup", "issue_fee"]
    [entry] = (await run(adapter, "audit", action="esim.", since="2020-01-01"))["entries"]
    assert entry["target_id"] == esim.iccid


async def test_queries_about_usage_and_one_esim(sandbox, adapter):
    iccid = (await buy(adapter)).iccid
    await sandbox.use(iccid, GB, "JP")
    assert (await run(adapter, "usage_summary", days=30))["events"] == 4
    assert sum(day["events"] for day in (await run(adapter, "usage_timeseries"))["series"]) == 5
    [line] = (await run(adapter, "usage_rollups", iccid=iccid, since="2020-01-01"))["lines"]
    assert (line["usage_eur"], line["usage_usd"]) == ("1.0000", "0.0000")
    usage, fee = (await run(adapter, "esim_ledger", iccid=iccid))["usage"]
    assert (usage["amount_eur"], fee["amount_usd"]) == (-1, Decimal("-1.99"))
    assert (await run(adapter, "esim_wallet", iccid=iccid))["wallet_balance_usd"] == 0
    [event] = (await run(adapter, "esim_events", iccid=iccid))["events"]
    assert event["event"] == "esim.provisioned"
    renamed = await run(adapter, "set_esim_nickname", iccid=iccid, nickname="Tokyo")
    assert renamed["nickname"] == "Tokyo"


async def test_thresholds(adapter):
    made = await run(adapter, "create_threshold", metric="balance_below", threshold_value=25.5)
    await run(adapter, "update_threshold", id=made["id"], enabled=False)
    [rule] = (await run(adapter, "thresholds"))["rules"]
    assert (rule["threshold_value"], rule["enabled"]) == (Decimal("25.5"), 0)
    await run(adapter, "delete_threshold", id=made["id"])
    with pytest.raises(Rejected):
        await run(adapter, "delete_threshold", id=made["id"])


async def test_a_revoked_key_stops_working(adapter):
    await run(adapter, "revoke_api_key", public_id="key_spare")
    key, _ = (await run(adapter, "api_keys"))["keys"]
    await run(adapter, "revoke_api_key", public_id=key["public_id"])
    with pytest.raises(Unauthorized):
        await adapter.balance()


async def test_webhook_deliveries(sandbox, adapter):
    assert (await run(adapter, "webhook_settings"))["webhook_url"] is None
    await run(adapter, "test_webhook")
    [delivery] = (await run(adapter, "webhook_deliveries", status="pending"))["deliveries"]
    assert (await run(adapter, "webhook_delivery", id=delivery["id"]))["event"] == "test.ping"
    await run(adapter, "replay_webhook_delivery", id=delivery["id"])
    first, again = await sandbox.webhooks("nxtl")
    assert first["body"] == again["body"]


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        (
            "create_threshold",
            {"metric": "balance_below", "threshold_value": 1, "action": "suspend"},
        ),
        ("create_threshold", {"metric": "balance_below", "threshold_value": "nan"}),
        ("update_threshold", {"id": 1, "action": "suspend"}),
        ("webhook_delivery", {"id": "../secret"}),
        ("usage_summary", {"currency": "EUR"}),
        ("audit", {"since": "0001-01-01T00:00:00+14:00"}),
    ],
)
async def test_arguments_that_are_refused(adapter, name, arguments):
    with pytest.raises(ValidationError):
        await run(adapter, name, **arguments)
