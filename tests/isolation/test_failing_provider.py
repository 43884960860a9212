"""The circuit breaker, the deadline and the concurrency cap."""

import asyncio
from pkgutil import resolve_name

import pytest
import stamina
from prometheus_client import REGISTRY

from app.providers.plugins import installed_plugins
from app.sandbox.esimdatastore import account as simulated
from app.sandbox.simulator import Answer
from tests.support.client import codes
from tests.support.waiting import eventually, until_idle
from tests.usage.steps import ask_usage, buy_esim, calls_to, health, import_fleet, until_faulted

SLUG, USAGE = "esimdatastore", "GET /esims/{id}/usage"


@pytest.mark.slow
@pytest.mark.both_stores
async def test_the_circuit_opens_and_closes_by_itself(gateway, sandbox, operator, subscriber):
    esim = await buy_esim(operator, subscriber, SLUG)
    await until_idle(gateway)
    await operator.usage(esim)
    assert (await health(operator, SLUG))["status"] == "UP"
    await sandbox.fault(SLUG, "server_error", times=None)

    assert (await operator.usage(esim))["stale"]
    assert (await health(operator, SLUG))["status"] == "DEGRADED"
    for _ in range(5):
        assert (await operator.usage(esim))["stale"]

    down = await health(operator, SLUG)
    assert (down["status"], down["retryAfterSeconds"] > 0) == ("DOWN", True)
    assert "HTTP 50" in down["cause"]
    assert await calls_to(sandbox, SLUG, USAGE) == 1 + 5
    await buy_esim(operator, subscriber, "esimfly")

    await sandbox.clear_faults(SLUG)

    async def fresh():
        return not (await operator.usage(esim))["stale"]

    await eventually(fresh, every=0.25)
    healed = await health(operator, SLUG)
    assert (healed["status"], healed["cause"], healed["retryAfterSeconds"]) == ("UP", None, None)


async def test_a_call_that_hangs_ends_at_the_deadline(world):
    gateway = await world.gateway(
        providers__esimdatastore__timeout_seconds=0.3, usage_deadline_seconds=60
    )
    await world.sandbox.fault(SLUG, "hang", "balance", times=None)

    result = await gateway.operator.raw("{ providers { slug wallet { balance { amount } } } }")

    assert [each["slug"] for each in result["data"]["providers"] if not each["wallet"]] == [SLUG]
    assert (await health(gateway.operator, SLUG))["cause"] == "no answer within 0.3 s"


@pytest.mark.slow
@pytest.mark.both_stores
async def test_hanging_reads_fill_only_their_own_slots_and_spend_no_more_budget(world):
    await world.prepare(limits=True, existing_esims=6)
    gateway = await world.gateway(providers__esimdatastore__concurrency=2, usage_deadline_seconds=8)
    operator, sandbox = gateway.operator, world.sandbox
    await import_fleet(gateway, SLUG)
    esims = (await operator.data("{ esims { nodes { id } } }"))["esims"]["nodes"]
    await sandbox.fault(SLUG, "hang", "usage", times=None)

    hanging = asyncio.gather(*(ask_usage(operator, esim) for esim in esims[:2]))
    await until_faulted(sandbox, SLUG, "hang", 2)
    *queued, _ = await asyncio.gather(
        *(ask_usage(operator, esim) for esim in esims[2:]),
        buy_esim(operator, await operator.subscriber(), SLUG),
    )

    assert [codes(each) for each in queued] == [["RATE_LIMITED"]] * 4
    assert await calls_to(sandbox, SLUG, USAGE) == 2
    await until_idle(gateway)
    budget = (await health(operator, SLUG))["budget"]
    assert {"bucket": "esim", "limit": 10, "remaining": 10 - 2 - 2} in budget
    assert [codes(each) for each in await hanging] == [["PROVIDER_UNAVAILABLE"]] * 2


@pytest.mark.parametrize(
    ("slug", "route", "answer"),
    [
        ("nxtl", "GET /usage/cdrs", Answer({"error": True, "code": "FORBIDDEN"}, 403)),
        ("esimtech", "hlrGetBitrate", Answer({"status": {"code": 15, "msg": "HLR API error"}})),
        ("esimfly", "POST /esims/status", Answer({"success": False}, 502)),
    ],
)
async def test_a_side_failure_holds_back_only_its_own_call(world, monkeypatch, slug, route, answer):
    simulator = resolve_name(installed_plugins()[slug].simulator)
    honest = simulator.answer
    monkeypatch.setattr(
        simulator, "answer", lambda it, r, call: answer if r.name == route else honest(it, r, call)
    )
    await world.prepare(providers=[slug])
    operator = (await world.gateway()).operator
    subscriber = await operator.subscriber()
    esim = await buy_esim(operator, subscriber, slug)
    field = {
        "nxtl": "usageHistory { days { usedBytes } }",
        "esimtech": "speedLimitKbps",
        "esimfly": "liveStatus { state }",
    }[slug]

    with stamina.set_testing(True, attempts=2, cap=True):
        for _ in range(8):
            result = await operator.raw(f'{{ esim(id: "{esim["id"]}") {{ {field} }} }}')
            assert codes(result) == ["PROVIDER_UNAVAILABLE"]

    assert await calls_to(world.sandbox, slug, route) < 8
    assert (await health(operator, slug))["status"] == "DEGRADED"
    await buy_esim(operator, subscriber, slug)
    attempts = (await operator.data("{ orders { nodes { attempts { outcome } } } }"))["orders"]
    assert "NOT_DONE" not in str(attempts)


async def test_failing_reads_do_not_hold_a_purchase_back(gateway, sandbox, operator, subscriber):
    esim, package = await buy_esim(operator, subscriber, SLUG), await operator.package(SLUG)
    await until_idle(gateway)
    await sandbox.fault(SLUG, "server_error", "usage", times=None)
    with stamina.set_testing(True, attempts=2, cap=True):
        for _ in range(3):
            await ask_usage(operator, esim)
    assert (await health(operator, SLUG))["status"] == "DOWN"

    # A call that was held back would wait out the circuit's five seconds.
    assert (await subscriber.purchase(package, waitSeconds=4))["order"]["status"] == "COMPLETED"


async def test_skipped_entries_and_unknown_words_are_counted(world, monkeypatch):
    def count(kind, what):
        labels = {"provider": SLUG, "kind": kind, "what": what}
        return REGISTRY.get_sample_value("esim_provider_unrecognized_total", labels) or 0

    gateway, before = (
        await world.gateway(),
        (count("entry", "ListedEsim"), count("word", "eSIM status")),
    )
    monkeypatch.setattr(simulated.Esim, "status", "HIBERNATING")
    await world.sandbox.fault(SLUG, "bad_entry", "GET /esims")

    page = await gateway.services.providers[SLUG].list_profiles(None)

    assert len(list(page.items)) == 3  # which are parsed only now, outside the adapter's call
    assert (count("entry", "ListedEsim"), count("word", "eSIM status")) == (
        before[0] + 1,
        before[1] + 3,
    )
