"""Starting a demo takes seconds, so each test makes the most of one."""

import signal
from decimal import Decimal

import pytest

from app.core.sizes import GB, MB
from tests.demo.running import running_demo, tabs_in
from tests.support.client import ALL_PROVIDERS, PROVIDERS, Client, codes
from tests.support.waiting import eventually
from tests.test_contract import scan

CHANGES = ["Refund", "Resume", "Suspend", "TopUp", "Buy"]


async def stops_cleanly(demo, number, folder):
    assert [each.name[:10] for each in folder.iterdir()] == ["esim-demo-"]
    demo.process.send_signal(number)
    _, complaints = await demo.process.communicate()
    assert (demo.process.returncode, complaints.decode()) == (0, "")
    assert list(folder.iterdir()) == []


@pytest.mark.slow
async def test_every_tab_runs_as_it_is_in_any_order_and_more_than_once(http, tmp_path):
    async with running_demo(http, tmp_path) as demo:
        tabs = tabs_in((await demo.page()).text)
        assert set(tabs) == {
            "Browse",
            "Search",
            "Trip",
            "HomeScreen",
            "Subscribe",
            "Operator",
            *CHANGES,
        }

        me = (await demo.run(tabs["HomeScreen"]))["me"]
        esims = me["esims"]["nodes"]
        suppliers = [await demo.operator.esim(esim, "provider { slug }") for esim in esims]
        assert {each["provider"]["slug"] for each in suppliers} == set(PROVIDERS)
        assert {esim["nickname"]: esim["usage"]["usedBytes"] or 0 for esim in esims} == {
            "Tokyo trip": 1200 * MB,
            "Lisbon weekend": 4300 * MB,
            "New York": 2600 * MB,
            "Work phone": 350 * MB,
            "Rome, maybe": 0,
        }
        for esim in esims:
            assert esim["usage"]["stale"] is False
            code = esim["installation"]["activationCode"]
            assert code.startswith("LPA:1$")
            assert scan(esim["installation"]["qrCode"]) == code
        assert [order["status"] for order in me["orders"]["nodes"]] == ["COMPLETED"] * 5
        assert 0 < Decimal(me["wallet"]["available"]["formatted"].lstrip("$")) < 250

        assert (await http.get(demo.printed["Console"])).status_code == 200
        waiting = "{ orders(filter: {status: NEEDS_REVIEW}) { totalCount } }"
        assert (await demo.operator.data(waiting))["orders"]["totalCount"] == 1

        results = {}
        for name in CHANGES + CHANGES[::-1]:
            [payload] = (await demo.run(tabs[name])).values()
            assert payload["errors"] == [], name
            first = results.setdefault(name, payload.get("order") or payload["esim"])
            assert (payload.get("order") or payload["esim"])["id"] == first["id"]
        assert results["Buy"]["status"] == "COMPLETED"
        assert results["TopUp"]["esim"]["usage"]["totalBytes"] == 6 * GB
        assert results["Refund"]["refund"]["status"] == "COMPLETED"
        assert len((await demo.run(tabs["HomeScreen"]))["me"]["orders"]["nodes"]) == 7
        assert len((await demo.run(tabs["Browse"]))["packages"]["nodes"]) == 5
        assert (await demo.run(tabs["Search"]))["places"][0]["code"] == "ID"
        assert len((await demo.run(tabs["Trip"]))["planTrip"]["legs"]) > 1
        imported = 3 * len(ALL_PROVIDERS)
        assert (await demo.run(tabs["Operator"]))["unassignedEsims"]["totalCount"] == imported

        async with demo.subscribe(tabs["Subscribe"]) as events:
            assert (await anext(events))["esimUpdated"]["status"] == "ACTIVE"
            await demo.run(tabs["Suspend"])
            while (await anext(events))["esimUpdated"]["status"] != "SUSPENDED":
                pass
            await stops_cleanly(demo, signal.SIGINT, tmp_path)  # with a stream still open


@pytest.mark.slow
async def test_it_ignores_settings_but_the_assets_and_stands_in_for_a_login_and_a_phone(
    http, tmp_path
):
    settings = {
        "ESIM_DATABASE_URL": "not a database",
        "ESIM_CURRENCY": "JPY",
        "ESIM_GRAPHIQL_ASSETS": "/copies",
    }
    async with running_demo(http, tmp_path, **settings) as demo:
        assert 'src="/copies/graphiql@' in (await demo.page()).text
        from_elsewhere = await demo.page(Origin="https://elsewhere.example")
        assert from_elsewhere.status_code == 403
        assert demo.operator.credential not in from_elsewhere.text

        async def me(who):
            session = (await http.get(f"{demo.url}/demo/session", params={"as": who})).json()
            query = "{ me { id esims { nodes { id nickname } } } }"
            found = (await Client(http, demo.url, session["token"]).data(query))["me"]
            assert found["id"] == session["subscriberId"]
            return {esim["nickname"]: esim for esim in found["esims"]["nodes"]}

        async def use(**body):
            return (await http.post(f"{demo.url}/demo/use", json=body)).json()

        assert await me("newcomer") == {}
        assert (await http.get(f"{demo.url}/demo/session?as=operator")).status_code == 400

        lisbon = (await me("traveller"))["Lisbon weekend"]
        slug = (await demo.operator.esim(lisbon, "provider { slug }"))["provider"]["slug"]
        control = f"{demo.printed['Sandbox control']}/{slug}"

        async def is_being_read():
            return (await http.get(f"{control}/books")).json()["faulted"].get("delay")

        # The demo's own read, which began before the use, must not answer for it.
        await http.post(f"{control}/faults", json={"kind": "delay", "route": "usage"})
        await eventually(is_being_read)
        assert await use(esimId=lisbon["id"], bytes=100 * MB) == {"ok": True}
        assert (await demo.traveller.usage(lisbon, None))["usedBytes"] == 4400 * MB
        iccid = (await demo.traveller.esim(lisbon, "iccid"))["iccid"]
        await http.post(f"{demo.printed['Sandbox control']}/esims/{iccid}/use", json={"bytes": MB})

        async def shows_it():
            return (await demo.traveller.usage(lisbon, None))["usedBytes"] == 4401 * MB

        await eventually(shows_it)
        assert codes(await use(esimId=lisbon["id"], bytes=-1)) == ["BAD_REQUEST"]
        assert codes(await use(esimId="nonsense", bytes=1)) == ["INVALID_INPUT"]
        await demo.traveller.suspend(lisbon)
        assert codes(await use(esimId=lisbon["id"], bytes=1)) == ["INVALID_STATE"]

        await stops_cleanly(demo, signal.SIGTERM, tmp_path)
