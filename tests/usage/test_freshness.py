"""What a reading says, when it is asked for again, and what it may never undo."""

import asyncio
import uuid

from app.core.sizes import GB, MB
from app.esims.tables import Esim
from tests.support.client import PROVIDERS, codes
from tests.support.waiting import eventually
from tests.usage.steps import age_readings, ask_usage, buy_esim, calls_to, until_faulted

DATA_STORE_USAGE = "GET /esims/{id}/usage"


def figures(usage):
    return usage["allowance"], usage["usedBytes"], usage["totalBytes"], usage["remainingBytes"]


async def test_empty_unlimited_and_unknown_are_three_answers(sandbox, operator, subscriber):
    offered = await operator.packages(provider="esimfly", countries=["JP"])
    endless = next(each for each in offered if each["allowance"] == "UNLIMITED")
    unlimited = (await subscriber.buy(endless))["esim"]
    empty = await buy_esim(operator, subscriber, "esimfly")
    unknown = await buy_esim(operator, subscriber, "esimdatastore")
    await sandbox.use(unlimited["iccid"], 7 * GB)
    await sandbox.use(empty["iccid"], 6 * GB)
    await sandbox.fault("esimdatastore", "server_error", "usage", times=2)

    assert figures(await operator.usage(empty)) == ("LIMITED", 5 * GB, 5 * GB, 0)
    assert figures(await operator.usage(unlimited)) == ("UNLIMITED", 7 * GB, None, None)
    unread = await ask_usage(operator, unknown)
    assert (unread["data"]["esim"]["usage"], codes(unread)) == (None, ["PROVIDER_UNAVAILABLE"])
    assert figures(await operator.usage(unknown)) == ("LIMITED", None, 5 * GB, 5 * GB)
    statuses = [(await subscriber.esim(each))["status"] for each in (empty, unlimited, unknown)]
    assert statuses == ["DEPLETED", "ACTIVE", "READY"]


async def test_an_old_reading_is_served_at_once_and_refreshed_behind(
    gateway, sandbox, operator, subscriber
):
    esim = await buy_esim(operator, subscriber, "esimdatastore")
    await sandbox.use(esim["iccid"], 250 * MB)
    first = await subscriber.usage(esim, None)
    await sandbox.use(esim["iccid"], 250 * MB)
    assert await subscriber.usage(esim, None) == first
    assert not first["stale"]

    await age_readings(gateway, 301)
    old = await subscriber.usage(esim, None)
    assert (old["usedBytes"], old["stale"]) == (250 * MB, True)

    async def refreshed():
        usage = await subscriber.usage(esim, None)
        return not usage["stale"] and usage

    assert (await eventually(refreshed))["usedBytes"] == 500 * MB
    assert await calls_to(sandbox, "esimdatastore", DATA_STORE_USAGE) == 2


async def test_subscribers_have_a_floor_and_the_operator_has_none(
    gateway, sandbox, operator, subscriber
):
    esim = await buy_esim(operator, subscriber, "esimdatastore")
    await sandbox.use(esim["iccid"], 250 * MB)
    await subscriber.usage(esim)
    await sandbox.use(esim["iccid"], 250 * MB)

    await age_readings(gateway, 20)
    floored = await subscriber.usage(esim, 0)
    assert (floored["usedBytes"], floored["stale"]) == (250 * MB, False)
    assert (await operator.usage(esim, 10))["usedBytes"] == 500 * MB

    await sandbox.use(esim["iccid"], 250 * MB)
    await age_readings(gateway, 61)
    assert (await subscriber.usage(esim, 0))["usedBytes"] == 750 * MB
    assert codes(await ask_usage(subscriber, esim, -1)) == ["INVALID_INPUT"]
    assert await calls_to(sandbox, "esimdatastore", DATA_STORE_USAGE) == 3


async def test_polling_an_unreadable_esim_does_not_drain_the_budget(sandbox, operator, subscriber):
    esim = await buy_esim(operator, subscriber, "esimdatastore")
    await sandbox.fault("esimdatastore", "garbled", "usage", times=None)

    for _ in range(4):
        assert codes(await ask_usage(subscriber, esim)) == ["PROVIDER_UNAVAILABLE"]

    assert await calls_to(sandbox, "esimdatastore", DATA_STORE_USAGE) == 2  # a read tries twice


async def test_a_refused_read_is_not_repeated_until_the_operator_insists(
    gateway, sandbox, operator, subscriber
):
    esim = await buy_esim(operator, subscriber, "esimdatastore")
    async with gateway.services.db.transaction() as tx:  # as if the provider had dropped it
        await tx.update(Esim, handle=str(uuid.uuid4()))

    for _ in range(4):
        assert codes(await ask_usage(subscriber, esim))
    assert await calls_to(sandbox, "esimdatastore", DATA_STORE_USAGE) == 1

    assert codes(await ask_usage(operator, esim))
    assert await calls_to(sandbox, "esimdatastore", DATA_STORE_USAGE) == 2


async def test_a_slower_older_read_never_undoes_a_top_up(world):
    gateway = await world.gateway(usage_deadline_seconds=60)
    operator, sandbox = gateway.operator, world.sandbox
    subscriber = await operator.subscriber()
    esim = await buy_esim(operator, subscriber, "esimfly")
    await sandbox.use(esim["iccid"], 5 * GB)
    extra = (await subscriber.top_up_packages(esim))[0]
    await eventually(lambda: subscriber.esim(esim, "installation { apn }"))

    await sandbox.fault("esimfly", "delay", "usage", seconds=2)
    slow = asyncio.create_task(operator.usage(esim))
    await until_faulted(sandbox, "esimfly", "delay")
    assert (await subscriber.top_up(esim, extra))["order"]["status"] == "COMPLETED"
    assert (await subscriber.usage(esim, None))["remainingBytes"] == extra["dataBytes"]
    assert (await slow)["remainingBytes"] == 0

    for client in (subscriber, subscriber.at(await world.gateway())):
        usage = await client.usage(esim, None)
        assert (usage["remainingBytes"], usage["stale"]) == (extra["dataBytes"], False)
        assert (await client.esim(esim))["status"] == "ACTIVE"


async def test_a_failing_provider_spoils_only_its_own_fields(world):
    gateway = await world.gateway(usage_deadline_seconds=2)
    operator, sandbox = gateway.operator, world.sandbox
    subscriber = await operator.subscriber()
    esims = {slug: await buy_esim(operator, subscriber, slug) for slug in PROVIDERS}
    for esim in esims.values():
        await sandbox.use(esim["iccid"], 250 * MB)
    await operator.usage(esims["esimtech"])
    await sandbox.fault("esimdatastore", "hang", "usage", times=None)
    await sandbox.fault("nxtl", "html_502", "usage", times=None)
    await sandbox.fault("esimtech", "unauthorized", times=None)

    result = await operator.raw(
        "{ esims { nodes { id status usage(maxAgeSeconds: 0) { usedBytes stale } } } }"
    )

    shown = {node["id"]: node["usage"] for node in result["data"]["esims"]["nodes"]}
    assert {slug: shown[esim["id"]] for slug, esim in esims.items()} == {
        "esimdatastore": None,
        "esimfly": {"usedBytes": 250 * MB, "stale": False},
        "nxtl": None,
        "esimtech": {"usedBytes": 250 * MB, "stale": True},
    }
    assert codes(result) == ["PROVIDER_UNAVAILABLE"] * 2
    assert {error["path"][-1] for error in result["errors"]} == {"usage"}
    assert "edge-proxy" not in str(result)


async def test_without_its_usage_records_an_esim_keeps_its_last_figure(
    sandbox, operator, subscriber
):
    esim = await buy_esim(operator, subscriber, "nxtl")
    await sandbox.use(esim["iccid"], 250 * MB)
    known = await operator.usage(esim)
    await sandbox.fault("nxtl", "server_error", "GET /usage/cdrs", times=None)

    assert known["usedBytes"] == 250 * MB
    assert await operator.usage(esim) == known | {"stale": True}
