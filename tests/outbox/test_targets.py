import asyncio

import pytest

from app.outbox.targets import RefusedTarget, is_public, parse_target
from tests.outbox.receiver import add_endpoint, ping


def test_only_globally_routed_addresses_are_public():
    private = """127.0.0.1 0.0.0.0 10.1.2.3 172.16.0.1 192.168.1.1 169.254.1.1 100.64.0.1 224.0.0.1
        240.0.0.1 255.255.255.255 :: ::1 fe80::1 fe80::1%1 fec0::1 fd00::1 ff02::1 ::ffff:10.0.0.1
        ::127.0.0.1 64:ff9b::10.0.0.1 64:ff9b:1::1 2002:7f00:1:: 2001::1"""
    public = "93.184.216.34 2606:2800::1 ::ffff:93.184.216.34 64:ff9b::93.184.216.34"

    assert [each for each in f"{private} {public}".split() if is_public(each)] == public.split()


@pytest.mark.parametrize(
    "url",
    [
        "example.com",
        "http://example.com",
        "ftp://example.com",
        "https://",
        "https://[",
        "https://example.com:99999",
        "https://example.com:0",
        "https://user:word@example.com",
    ],
)
def test_a_target_is_a_plain_https_url(url):
    with pytest.raises(RefusedTarget):
        parse_target(url, allow_private=False)


async def test_loopback_is_refused_when_registered_and_again_when_sending(world):
    connections = []
    server = await asyncio.start_server(lambda *ends: connections.append(ends), "127.0.0.1", 0)
    async with server:
        port = server.sockets[0].getsockname()[1]
        lenient = await world.gateway(webhook_allow_private=True)
        endpoint, _ = await add_endpoint(lenient.operator, f"https://127.0.0.1:{port}")
        await lenient.stop()
        operator = (await world.gateway(webhook_retry_seconds=0.00001)).operator

        for host in ("127.0.0.1", "localhost", "[::ffff:127.0.0.1]"):
            url = f"https://{host}:{port}"
            for refused in (
                await operator.mutate("createWebhookEndpoint", url=url),
                await operator.mutate("updateWebhookEndpoint", endpointId=endpoint, url=url),
            ):
                assert "private or loopback" in refused["errors"][0]["message"]
        assert "private or loopback" in (await ping(operator, endpoint))["error"]
    assert connections == []
