"""Each support feature at every provider: it works where declared, and is refused where not."""

from datetime import UTC, datetime

import pytest

from app.core.sizes import MB
from tests.support.client import PROVIDERS, codes

NO_CALLS = {"data": True, "outgoingCalls": False, "incomingCalls": True, "outgoingSms": False}


class Desk:
    """One eSIM that has used 300 MB in Japan. Each feature returns its first error codes."""

    def __init__(self, operator, sandbox, esim):
        self.operator, self.sandbox, self.esim = operator, sandbox, esim

    async def read(self, selection):
        query = f"query($id: ID!) {{ esim(id: $id) {{ iccid it: {selection} }} }}"
        result = await self.operator.raw(query, id=self.esim["id"])
        assert result["data"]["esim"]["iccid"] == self.esim["iccid"]
        return codes(result), result["data"]["esim"]["it"]

    async def change(self, name, **input):
        return codes(await self.operator.mutate(name, esimId=self.esim["id"], **input))

    async def at_provider(self):
        return await self.sandbox.inspect(self.esim["iccid"])


async def usage_history(desk):
    selection = "usageHistory(days: 30) { days { day usedBytes } countries { country usedBytes } }"
    refused, history = await desk.read(selection)
    if not refused:
        used = [day for day in history["days"] if day["usedBytes"]]
        assert [day["usedBytes"] for day in used] == [300 * MB]
        assert used[0]["day"] <= f"{datetime.now(UTC):%F}"
        assert history["countries"] == [{"country": "JP", "usedBytes": 300 * MB}]
        assert (await desk.read(selection.replace("30", "91")))[0] == ["INVALID_INPUT"]
    return refused


async def live_status(desk):
    refused, status = await desk.read("liveStatus { state installState lastNetwork { mcc } }")
    if not refused:
        assert status["state"]
        assert (status["installState"], status["lastNetwork"]) == ("ENABLED", {"mcc": "440"})
    return refused


async def network_events(desk):
    refused, events = await desk.read("networkEvents { at kind network { country } }")
    if not refused:
        assert {event["network"]["country"] for event in events} == {"JP"}
        assert events == sorted(events, key=lambda event: event["at"], reverse=True)
    return refused


async def location(desk):
    refused, fix = await desk.read("location { latitude longitude }")
    if not refused:
        assert -90 <= fix["latitude"] <= 90
        assert -180 <= fix["longitude"] <= 180
    return refused


async def sms(desk):
    if refused := await desk.change("sendSms", message="Welcome to Japan"):
        return refused
    assert await desk.change("sendSms", message="x" * 999) == ["INVALID_INPUT"]
    assert await desk.change("sendSms", message=" ") == ["INVALID_INPUT"]
    assert str(await desk.at_provider()).count("Welcome to Japan") == 1
    return []


async def speed_limit(desk):
    if refused := await desk.change("setSpeedLimit", kbps=512):
        assert await desk.read("speedLimitKbps") == (refused, None)
        return refused
    assert await desk.change("setSpeedLimit", kbps=-1) == ["INVALID_INPUT"]
    assert await desk.read("speedLimitKbps") == ([], 512)
    assert (await desk.at_provider())["speed_limit_kbps"] == 512
    assert await desk.change("setSpeedLimit") == []
    assert await desk.read("speedLimitKbps") == ([], None)
    return []


async def traffic(desk):
    refused = await desk.change("setTraffic", **NO_CALLS)
    shown = await desk.read(f"traffic {{ {' '.join(NO_CALLS)} }}")
    assert shown == (refused, None if refused else NO_CALLS)
    return refused


async def tier(desk):
    await desk.operator.usage(desk.esim)  # a reading with the old tier, which must not be served
    if refused := await desk.change("setTier", tier="best_coverage"):
        assert await desk.read("tier") == ([], None)
        return refused
    assert await desk.change("setTier", tier="gold") == ["INVALID_INPUT"]
    assert (await desk.at_provider())["tier"] == "best_coverage"
    assert await desk.read("tier") == ([], "best_coverage")
    return []


async def terminate(desk):
    refused = await desk.change("terminateEsim", reason="Stolen")
    assert (await desk.at_provider())["terminated"] == (not refused)
    if not refused:
        assert await desk.read("status") == ([], "TERMINATED")
        assert await desk.change("terminateEsim", reason="Stolen") == []
        assert await desk.change("resumeEsim") == ["INVALID_STATE"]
    return refused


FEATURES = {
    "USAGE_HISTORY": (usage_history, {"esimfly", "nxtl", "esimtech"}),
    "LIVE_STATUS": (live_status, {"esimfly", "esimtech"}),
    "NETWORK_EVENTS": (network_events, {"esimfly", "esimtech"}),
    "LOCATION": (location, {"esimtech"}),
    "SMS": (sms, {"esimfly", "esimtech"}),
    "SPEED_LIMIT": (speed_limit, {"esimtech"}),
    "TRAFFIC_RESTRICTIONS": (traffic, {"esimtech"}),
    "TIER": (tier, {"nxtl"}),
    "TERMINATE": (terminate, {"nxtl", "esimtech"}),
}


@pytest.mark.parametrize(
    ("capability", "feature", "able"),
    [pytest.param(name, *rest, id=name.lower()) for name, rest in FEATURES.items()],
)
async def test_a_feature_works_exactly_where_it_is_declared(
    capability, feature, able, sandbox, operator, subscriber
):
    providers = (await operator.data("{ providers { slug capabilities } }"))["providers"]
    assert {each["slug"] for each in providers if capability in each["capabilities"]} == able

    for provider in PROVIDERS:
        esim = (await subscriber.buy(await operator.package(provider)))["esim"]
        await sandbox.use(esim["iccid"], 300 * MB, "JP")
        refused = await feature(Desk(operator, sandbox, esim))
        assert refused == ([] if provider in able else ["NOT_SUPPORTED"]), provider


async def test_a_resold_esim_lacks_what_its_provider_has(sandbox, operator, subscriber):
    packages = await operator.packages(provider="esimfly", countries=["JP"], minValidityDays=15)
    resold = next(each for each in packages if each["dataBytes"] == 2048 * MB)
    desk = Desk(operator, sandbox, (await subscriber.buy(resold))["esim"])

    for feature in (usage_history, network_events, sms):
        assert await feature(desk) == ["NOT_SUPPORTED"]


async def test_an_sms_whose_answer_is_lost_is_not_sent_again(sandbox, operator, subscriber):
    esim = (await subscriber.buy(await operator.package("esimfly")))["esim"]
    await sandbox.install(esim["iccid"])
    await sandbox.fault("esimfly", "drop_reply", "POST /esims/send-sms")

    [error] = (await operator.mutate("sendSms", esimId=esim["id"], message="Hello"))["errors"]

    assert error["code"] == "PROVIDER_UNAVAILABLE"
    assert "could send it twice" in error["message"]
    assert len((await sandbox.inspect(esim["iccid"]))["messages"]) == 1


async def test_location_needs_its_own_scope_and_every_read_is_audited(
    sandbox, operator, subscriber
):
    esim = (await subscriber.buy(await operator.package("esimtech")))["esim"]
    locator, support = await operator.api_key("LOCATION"), await operator.api_key("SUPPORT")

    async def locate(caller):
        return await Desk(caller, sandbox, esim).read("location { latitude }")

    assert await locate(locator) == ([], None)  # it has never been on a network
    await sandbox.install(esim["iccid"])
    assert (await locate(locator))[1] is not None
    assert await locate(support) == await locate(subscriber) == (["FORBIDDEN"], None)

    query = '{ auditLog(action: "Esim.location") { nodes { actor arguments outcome subjectId } } }'
    first, second = (await operator.data(query))["auditLog"]["nodes"]
    assert first == second
    assert first.pop("actor").startswith("key_")
    assert first == {"arguments": {"esimId": esim["id"]}, "outcome": "OK", "subjectId": esim["id"]}
