"""Airalo's own Python client buys from our simulator, which shows that it is no echo of ours."""

import asyncio
import socket
import urllib.request

import pytest
from airalo import Airalo
from airalo.constants.api_constants import ApiConstants
from airalo.exceptions import AiraloException
from airalo.helpers.cached import Cached

from app.sandbox.airalo import Simulator
from app.sandbox.simulator import Options
from tests.support.sandbox import controlled_sandbox

pytestmark = pytest.mark.slow


@pytest.fixture
def strays(monkeypatch):
    """Refuses, and lists, every look-up or connection that is not to loopback."""
    refused = []

    def loopback_only(real, host_of):
        def guarded(*arguments, **named):
            if (host := host_of(*arguments)) != "127.0.0.1":
                refused.append(host)
                raise OSError(f"{host} is not loopback")
            return real(*arguments, **named)

        return guarded

    look_up = loopback_only(socket.getaddrinfo, lambda host, *_: host)
    connect = loopback_only(socket.socket.connect, lambda _, address: address[0])
    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    monkeypatch.setattr(socket.socket, "connect", connect)
    no_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    monkeypatch.setattr(urllib.request, "_opener", no_proxy)
    return refused


def shop(credentials):
    client = Airalo(credentials)
    assert len(client.get_sim_packages(flat=True)["data"]) == 170  # over two pages
    in_japan = client.get_country_packages("jp", flat=True)["data"]
    package = next(each for each in in_japan if (each["type"], each["amount"]) == ("sim", 5120))
    order = client.order(package["package_id"], 1, "a first order")["data"]
    [sim] = order["sims"]

    assert order["net_price"] == package["net_price"]
    assert client.sim_usage(sim["iccid"])["data"]["remaining"] == 5120
    extra = client.get_sim_topups(sim["iccid"])["data"][0]
    assert client.topup(extra["id"], sim["iccid"])["data"]["type"] == "topup"
    assert len(client.get_sim_package_history(sim["iccid"])["data"]) == 2
    assert client.get_compatible_devices()["data"]
    with pytest.raises(AiraloException, match='"code":34'):
        client.order("test-out-of-stock-7days-1gb", 1)
    return sim


async def test_the_sdk_buys_and_tops_up(strays, monkeypatch, tmp_path):
    async with controlled_sandbox(Simulator(Options())) as sandbox:
        settings = sandbox.settings_for("airalo")
        monkeypatch.setattr(ApiConstants, "PRODUCTION_URL", f"{settings['base_url']}/")
        monkeypatch.setattr(Cached, "_cache_path", tmp_path)  # or it writes beside its own code

        sim = await asyncio.to_thread(
            shop, {k: settings[k] for k in ("client_id", "client_secret")}
        )

        sales = await sandbox.sales("airalo")
        assert [(each["kind"], each["iccid"]) for each in sales] == [
            ("purchase", sim["iccid"]),
            ("top_up", sim["iccid"]),
        ]
        assert sim["qrcode"] == (await sandbox.inspect(sim["iccid"]))["activation_code"]
    assert strays == []
