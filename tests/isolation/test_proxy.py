"""A provider's calls go through its proxy, and what the proxy refuses was never sent."""

import asyncio
import base64
import shutil
import ssl
import subprocess
from contextlib import asynccontextmanager, suppress
from urllib.parse import urlsplit

import httpx
import pytest
from pydantic import SecretStr

from app.core.faults import BadSetting
from app.providers.errors import OutcomeUnknown, Unreachable
from app.providers.transport import exchange, new_client, trust_store
from app.settings import load_settings
from tests.isolation.test_transport import reply, serving
from tests.usage.steps import buy_esim, health

CREDENTIALS = b": Basic " + base64.b64encode(b"shop:p@ss word")


@asynccontextmanager
async def proxy(answer=None):
    """Forwards to loopback, or gives every request this answer. Yields what it saw."""
    heads = []

    async def carry(reader, writer):
        with suppress(OSError):
            while data := await reader.read(65536):
                writer.write(data)
        writer.close()

    async def handle(reader, writer):
        heads.append(head := await reader.readuntil(b"\r\n\r\n"))
        if answer is not None:
            writer.write(answer)
            writer.close()
            return
        method, target = head.decode().split()[:2]
        port = urlsplit(f"//{target}" if method == "CONNECT" else target).port
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
        if method == "CONNECT":
            writer.write(b"HTTP/1.1 200 Connection established\r\n\r\n")
        else:
            far_writer.write(head)
        await asyncio.gather(carry(reader, far_writer), carry(far_reader, writer))

    server = await asyncio.start_server(handle, "127.0.0.1", 0)
    try:
        yield f"http://shop:p%40ss%20word@127.0.0.1:{server.sockets[0].getsockname()[1]}", heads
    finally:
        server.close()


async def send(method, url, proxy_url=None, times=1):
    async with new_client(httpx.Auth(), 30, proxy_url and SecretStr(proxy_url)) as client:
        for _ in range(times):
            request = client.build_request(method, url, json={})
            await exchange(client, request, deadline=30, signed=True)


@pytest.mark.parametrize(
    ("answer", "told"),
    [
        (b"HTTP/1.1 403 Forbidden\r\n\r\n", r"the proxy refused the tunnel \(HTTP 403\)"),
        (b"HTTP/1.1 407 Who\r\nContent-Length: 0\r\n\r\n", r"refused the tunnel \(HTTP 407\)"),
        (b"HTTP/1.1 502 Bad Gateway\r\n\r\n", r"refused the tunnel \(HTTP 502\)"),
        (b"", "could not connect"),
        (b"SSH-2.0\r\n\r\n", "could not connect"),
        (b"HTTP/1.1 200 OK\r\n\r\n", "could not connect"),  # and then no TLS
    ],
)
async def test_a_tunnel_that_is_not_made_was_never_sent(answer, told):
    async with proxy(answer) as (proxy_url, heads):
        with pytest.raises(Unreachable, match=told) as raised:
            await send("POST", "https://127.0.0.1:1/orders", proxy_url)
    assert heads[0].startswith(b"CONNECT 127.0.0.1:1 ")
    assert CREDENTIALS in heads[0]
    assert "shop" not in str(raised.value)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
async def test_a_call_goes_through_a_tunnel_to_a_provider_that_is_trusted(tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -nodes -subj /CN=provider -addext subjectAltName=IP:127.0.0.1"
    await asyncio.to_thread(
        subprocess.run,
        [*command.split(), "-newkey", "rsa:2048", "-keyout", key, "-out", certificate],
        check=True,
        capture_output=True,
    )
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    tls.load_cert_chain(certificate, key)

    async with proxy() as (proxy_url, heads), serving(reply(b"{}"), tls=tls) as (url, received):
        with pytest.raises(Unreachable, match="the certificate is not trusted"):
            await send("POST", url, proxy_url)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        monkeypatch.setattr("app.providers.transport.trust_store", trust_store.__wrapped__)
        await send("POST", url, proxy_url)

    assert [head.startswith(b"CONNECT ") and CREDENTIALS in head for head in heads] == [True] * 2
    [request] = received
    assert request.startswith(b"POST / ")
    assert CREDENTIALS not in request


async def test_a_delete_whose_connection_drops_is_not_sent_again():
    async with serving(reply(b"{}"), b"") as (url, received):
        with pytest.raises(OutcomeUnknown):
            await send("DELETE", url, times=2)
    assert len(received) == 2


async def test_only_that_provider_uses_it_and_a_refusal_frees_the_money(world):
    refusal = b"HTTP/1.1 407 Who\r\nContent-Length: 0\r\n\r\n"
    async with proxy() as (working, heads), proxy(refusal) as (refusing, _):
        gateway = await world.gateway(
            providers__esimtech__proxy_url=working,
            providers__esimfly__proxy_url=refusing,
            order_give_up_seconds=0.1,
        )
        operator, subscriber = gateway.operator, await gateway.operator.subscriber()
        refused = (await subscriber.purchase(await operator.package("esimfly")))["order"]
        assert (refused["status"], await subscriber.wallet()) == ("FAILED", (100, 0))
        assert "proxy" in (await health(operator, "esimfly"))["cause"]

        await buy_esim(operator, subscriber, "esimtech")
        await buy_esim(operator, subscriber, "esimdatastore")
        await gateway.stop()
    assert heads
    assert all(b"/esimtech" in head.split()[1] and CREDENTIALS in head for head in heads)


def test_a_proxy_that_cannot_work_is_refused_without_repeating_it(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for url in (
        "socks5://u:hush@h:1",
        "hush.example:3128",
        "http://u:hush/@h",
        "http://hush:99999",
    ):
        monkeypatch.setenv("ESIM_PROVIDERS__ESIMTECH__PROXY_URL", url)
        with pytest.raises(
            BadSetting, match=r"^ESIM_PROVIDERS__ESIMTECH__PROXY_URL: must"
        ) as raised:
            load_settings()
        assert "hush" not in str(raised.value)
