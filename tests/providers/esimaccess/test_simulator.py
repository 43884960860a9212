"""The simulator, as clients that are not our adapter see it."""

import asyncio
import socket
import time

import httpx
import pytest

from app.sandbox.esimaccess import Simulator
from app.sandbox.simulator import Options
from tests.providers.esimaccess.conftest import SLUG
from tests.support.samples import sample
from tests.support.sandbox import controlled_sandbox

PAGER = {"pageNum": 1, "pageSize": 5}
REAL_ADDRESS = "https://api.esimaccess.com/api/v1/open"


def fields_of(reply, name):
    return set(reply["obj"][name][0])


async def test_it_speaks_as_the_samples_do(http):
    async with controlled_sandbox(Simulator(Options(limits=False, settle_seconds=0))) as sandbox:
        settings = sandbox.settings_for(SLUG)

        async def post(path, headers=None, **body):
            given = {"RT-AccessCode": settings["access_code"]} | (headers or {})
            response = await http.post(settings["base_url"] + path, json=body, headers=given)
            assert response.status_code == 200
            return response.json()

        listed = await post("/package/list", slug="JP_1_7", locationCode="")
        assert fields_of(listed, "packageList") == fields_of(
            sample(SLUG, "packages_base.200"), "packageList"
        )
        line = {"packageCode": "JP_1_7", "count": 2}
        await sandbox.fault(SLUG, "stay_pending", "purchase")
        order = (await post("/esim/order", transactionId="k", packageInfoList=[line]))["obj"]
        assert (await post("/esim/query", pager=PAGER, **order))["errorCode"] == "200010"
        await sandbox.release(SLUG)
        found = await post("/esim/query", pager=PAGER, **order)
        assert fields_of(found, "esimList") >= fields_of(
            sample(SLUG, "query_in-use.200"), "esimList"
        )
        assert found["obj"]["pager"]["total"] == 2
        everything = await post("/esim/query", pager=PAGER, transactionId="k")  # not a filter
        assert everything["obj"]["pager"]["total"] == 5

        esim = {"esimTranNo": found["obj"]["esimList"][0]["esimTranNo"]}
        now = {"RT-RequestID": "r", "RT-Signature": "00", "RT-Timestamp": f"{time.time():.0f}000"}
        new = {"transactionId": "other", "packageInfoList": [line]}
        for code, path, body in (
            ("000101", "/balance/query", {"headers": {"RT-AccessCode": ""}}),
            ("401001", "/balance/query", {"headers": {"RT-AccessCode": "another"}}),
            ("101003", "/balance/query", {"headers": now}),
            ("101001", "/balance/query", {"headers": now | {"RT-Timestamp": "1628670421"}}),
            ("000105", "/esim/query", {}),
            ("000107", "/esim/query", {"pager": PAGER | {"pageSize": 4}}),
            ("310272", "/esim/query", {"pager": PAGER, "orderNo": "B1"}),
            ("200006", "/esim/order", new | {"amount": 1}),
            ("200005", "/esim/order", new | {"packageInfoList": [line | {"price": 185}]}),
            ("200008", "/esim/order", new | {"packageInfoList": [line] * 16}),
            ("310241", "/esim/topup", esim | {"transactionId": "t", "packageCode": "FR_1_7"}),
            ("200002", "/esim/unsuspend", esim),
            ("200002", "/esim/sendSms", esim | {"message": "It is not installed."}),
            ("000107", "/webhook/save", {"webhook": f"{sandbox.url}/nothing-here"}),
            ("0", "/esim/usage/query", {"esimTranNoList": [esim["esimTranNo"]]}),
            ("0", "/esim/cancel", esim),
            ("200002", "/esim/cancel", esim),
        ):
            assert (await post(path, **body))["errorCode"] == code, (path, body)


async def test_it_allows_eight_calls_a_second(http, endless_window):
    async with controlled_sandbox(Simulator(Options())) as sandbox:
        settings = sandbox.settings_for(SLUG)
        url, key = f"{settings['base_url']}/balance/query", settings["access_code"]
        replies = await asyncio.gather(
            *(http.post(url, headers={"RT-AccessCode": key}) for _ in range(40))
        )
    assert sorted(each.status_code for each in replies) == [200] * 8 + [429] * 32


@pytest.mark.slow
async def test_the_esimaccess_python_package_completes_a_purchase(monkeypatch):
    from esimaccess_python import Package, PageParam, authenticate

    look_up, connect = socket.getaddrinfo, socket.socket.connect

    def look_up_only_loopback(host, *arguments, **options):
        assert host == "127.0.0.1"
        return look_up(host, *arguments, **options)

    def connect_only_to_loopback(self, address):
        assert address[0] == "127.0.0.1"
        return connect(self, address)

    monkeypatch.setattr(socket, "getaddrinfo", look_up_only_loopback)
    monkeypatch.setattr(socket.socket, "connect", connect_only_to_loopback)

    def shop(settings):
        def redirect(request):
            assert str(request.url).startswith(REAL_ADDRESS)
            request.url = httpx.URL(str(request.url).replace(REAL_ADDRESS, settings["base_url"]))
            request.headers["Host"] = request.url.netloc.decode()

        with authenticate(settings["access_code"]) as session:
            session.event_hooks["request"].append(redirect)
            client = Package(session)
            before = client.balance()["obj"]["balance"]
            package = client.list(locationCode="JP")["obj"]["packageList"][0]
            line = {"packageCode": package["slug"], "count": 1, "price": package["price"]}
            order_no = client.order("sdk-1", [line], package["price"])["obj"]["orderNo"]
            while not (found := client.query(PageParam(20, 1), orderNo=order_no))["success"]:
                assert found["errorCode"] == "200010"
                time.sleep(0.05)
            [esim] = found["obj"]["esimList"]
            extra = client.list(type="TOPUP", iccid=esim["iccid"])["obj"]["packageList"][0]
            assert client.topup(esim["iccid"], extra["packageCode"], "sdk-2")["success"]
            assert client.suspend(esim["iccid"])["success"]
            assert client.unsuspend(esim["iccid"])["success"]
            assert before - client.balance()["obj"]["balance"] == package["price"] + extra["price"]
            return esim

    async with controlled_sandbox(Simulator(Options(limits=False, settle_seconds=0.1))) as sandbox:
        esim = await asyncio.to_thread(shop, sandbox.settings_for(SLUG))
        assert (await sandbox.inspect(esim["iccid"]))["activation_code"] == esim["ac"]
        sales = await sandbox.sales(SLUG)
    assert [(each["kind"], each["state"]) for each in sales] == [
        ("purchase", "delivered"),
        ("top_up", "delivered"),
    ]
