import asyncio
from decimal import Decimal

import pytest
from pydantic import SecretStr

from app.core.money import Money
from app.core.sizes import GB
from app.providers.errors import BadSignature, Garbled
from app.providers.nxtl.webhooks import verify
from app.sandbox.nxtl.webhooks import sign
from tests.providers.nxtl.support import ICCID, SECRET, buy, purchase, run, settle, signed
from tests.support.samples import sample
from tests.support.waiting import eventually

VECTOR = sample("nxtl", "signature_vector")
PING = sample("nxtl", "webhook.test_ping")


def test_both_sides_agree_with_the_worked_signature():
    body, now, secrets = VECTOR["raw_body"].encode(), VECTOR["now"], [SecretStr(VECTOR["secret"])]
    assert sign(VECTOR["secret"], body, now) == VECTOR["headers"]
    headers = {name.lower(): value for name, value in VECTOR["headers"].items()}
    for drift in (-300, 0, 300):
        verify(headers, body, secrets, now + drift)
    for drift in (-301, 301):
        with pytest.raises(BadSignature, match="time"):
            verify(headers, body, secrets, now + drift)
    with pytest.raises(BadSignature, match="does not match"):
        verify(headers, body + b"\n", secrets, now)
    with pytest.raises(BadSignature, match="missing"):
        verify({"x-nxtl-signature": headers["x-nxtl-signature"]}, body, secrets, now)


async def test_either_secret_is_good_during_a_rotation(server, connect):
    account = {"base_url": server.url, "api_key": "key"}
    adapter = connect(**account, webhook_secret="new", previous_webhook_secret="old")
    assert adapter.read_webhook(*signed(PING, "new")) == adapter.read_webhook(*signed(PING, "old"))
    with pytest.raises(BadSignature):
        adapter.read_webhook(*signed(PING, SECRET))
    with pytest.raises(BadSignature, match="no webhook secret"):
        connect(**account).read_webhook(*signed(PING, ""))


@pytest.mark.parametrize(
    ("name", "pointers"),
    [
        ("esim_provisioned", ("4401", "ORDER-1001", ICCID)),
        ("esim_provision_failed", ("4401", "ORDER-1001", None)),
        ("esim_tier_changed", (None, None, ICCID)),
        ("esim_suspended", (None, None, ICCID)),
        ("esim_reactivated", (None, None, ICCID)),
        ("esim_terminated", (None, None, ICCID)),
        ("balance_topup", (None, None, None)),
        ("test_ping", (None, None, None)),
    ],
)
async def test_sample_events(sampled, name, pointers):
    event = sample("nxtl", f"webhook.{name}")
    hint = sampled.read_webhook(*signed(event))
    assert (hint.event_id, hint.event, hint.charge) == (event["id"], event["event"], None)
    assert (hint.reference, hint.order_key, hint.iccid) == pointers


async def test_the_sample_charge_is_the_same_by_webhook_and_by_poll(server, sampled):
    server.reply("GET /usage/cdrs", "get_usage_cdrs.200.accounting")
    hint = sampled.read_webhook(*signed(sample("nxtl", "webhook.usage_recorded")))
    assert hint.charge.amount == Decimal("0.42")
    assert [hint.charge] == (await sampled.charges_after(None)).items


@pytest.mark.parametrize("change", [{"ledger_id": None}, {"currency": ""}, {"amount_eur": -1}])
async def test_a_doubtful_charge_is_left_to_the_poll(sampled, change):
    event = sample("nxtl", "webhook.usage_recorded")
    event["data"] |= change
    hint = sampled.read_webhook(*signed(event))
    assert (hint.iccid, hint.charge) == (ICCID, None)


async def test_an_unknown_event_with_no_id_is_known_by_its_body(sampled):
    first, again, other = (
        sampled.read_webhook(*signed({"event": "esim.exchanged", "data": data}, age=age)).event_id
        for data, age in (([], 0), ([], 60), ({}, 0))
    )
    assert first == again != other
    with pytest.raises(Garbled):
        sampled.read_webhook(*signed(b"[]"))


async def test_the_simulator_delivers_every_documented_event(server, sandbox, adapter):
    server.reply("POST /in", {})
    assert "usage.recorded" in (await adapter.register_webhook(f"{server.url}/in")).events
    await run(adapter, "create_threshold", metric="balance_below", threshold_value=9997.5)
    await run(adapter, "create_threshold", metric="line_usage_eur_today", threshold_value=0.5)
    request = purchase()
    await sandbox.fault("nxtl", "fail_late", "purchase")
    await settle(adapter, request, await adapter.purchase.send(request, {}))
    esim = await buy(adapter)
    await sandbox.use(esim.iccid, GB, "JP")
    for suspended in (True, False):
        await adapter.set_suspended(esim, suspended)
    await adapter.set_tier(esim, "best_coverage")
    await adapter.terminate(esim)
    await asyncio.gather(adapter.fund_pool(Money(100, "USD"), "key"), run(adapter, "test_webhook"))

    sent = len(await sandbox.webhooks("nxtl"))
    await eventually(lambda: len(server.received) == sent)
    hints = (adapter.read_webhook(call.headers, call.body) for call in server.received)
    by_event = {hint.event: hint for hint in hints}
    offered = {each["event"] for each in (await run(adapter, "webhook_events"))["events"]}
    assert by_event.keys() | {"job.failed"} == offered
    assert by_event["esim.provision_failed"].order_key == request.key
    assert by_event["usage.recorded"].charge == (await adapter.charges_after(None)).items[-1]
