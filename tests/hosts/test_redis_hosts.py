import asyncio
import re

import pytest

from app.infra.hub import Hub
from app.infra.redis import RedisDown, SharedRedis
from tests.hosts.steps import RECOVERY_SECONDS, readiness, until_readiness
from tests.support.client import amount
from tests.support.gateway import free_port
from tests.support.waiting import eventually
from tests.web.streams import over_websocket

pytestmark = pytest.mark.slow

WALLET = "subscription { walletUpdated { balance { amount } } }"


async def listeners_on(server, prefix="esim"):
    return (await server.send("PUBSUB NUMSUB", f"{prefix}:changes"))[0][1]


async def test_after_a_fail_over_no_change_is_missed(hosted, servers):
    old, new = await servers.redis(), await servers.redis()
    await new.follow(old)
    name = await servers.switchboard(old)
    # One gateway has connections to the old server. The other starts later, on the new one.
    stayed = await hosted.gateway(redis_url=name.url)
    subscriber = await stayed.operator.subscriber()
    await new.promote()
    await old.follow(new)
    moved = await hosted.gateway(redis_url=new.url)

    async with over_websocket(subscriber.at(moved), WALLET) as socket:
        await socket.next()
        await stayed.operator.credit(subscriber, 1)
        await until_readiness(stayed, code=200, redis="down")
        name.target = new
        async with asyncio.timeout(RECOVERY_SECONDS):
            await socket.until(lambda wallet: amount(wallet["balance"]) == 101)

    async def both_listen():
        return await listeners_on(new) == 2

    await eventually(both_listen, RECOVERY_SECONDS, every=0.2)
    assert (await readiness(stayed))["redis"] == "ok"


@pytest.mark.parametrize("old_server", ["goes silent", "carries on"])
async def test_a_subscription_that_leads_nowhere_is_replaced(servers, monkeypatch, old_server):
    monkeypatch.setattr("app.infra.hub._ECHO_SECONDS", 1)
    monkeypatch.setattr("app.infra.hub._RECONNECT_SECONDS", 0.1)
    old, new = await servers.redis(), await servers.redis()
    name = await servers.switchboard(old)
    stores = [SharedRedis(url, "esim") for url in (name.url, new.url)]
    stayed, moved = hubs = [Hub(each) for each in stores]
    relays = [asyncio.create_task(hub.relay()) for hub in hubs]
    await stores[0].ping()
    await eventually(lambda: listeners_on(old))

    name.target = new
    if old_server == "goes silent":
        name.silence()

    async with asyncio.timeout(RECOVERY_SECONDS):
        for sender, receiver in ((moved, stayed), (stayed, moved)):
            with receiver.listen("news") as changes:
                sender.publish("news")
                while await changes.next() != ["news"]:  # None: it says that some were lost
                    sender.publish("news")
    for relay in relays:
        relay.cancel()
    await asyncio.wait(relays)
    for store in stores:
        await store.close()


async def test_a_cluster_is_refused_in_one_line(hosted, servers):
    cluster = await servers.redis("--cluster-enabled", "yes", "--cluster-port", free_port())
    await cluster.send("CLUSTER", "ADDSLOTSRANGE", 0, 16383)

    checked, served = await asyncio.gather(
        hosted.command("check", redis_url=cluster.url),
        hosted.command("serve", "--port", 0, redis_url=cluster.url),
    )

    assert (checked.status, served.status) == (1, 2)
    assert re.search(r"^FAIL +cache .*Redis Cluster", checked.out, re.MULTILINE)
    assert re.fullmatch(r"ESIM_REDIS_URL: it is a Redis Cluster.*\n", served.err)


async def test_each_failure_to_connect_says_why(servers, certificate):
    crt, key = certificate
    tls = ("--tls-cert-file", crt, "--tls-key-file", key, "--tls-auth-clients", "no")
    server = await servers.redis("--tls-port", port := free_port(), *tls)
    secure = f"rediss://localhost:{port}"

    for url, reason in {
        f"{secure}?ssl_ca_certs={crt}": "ok",
        server.url.replace("redis", "valkey"): "ok",
        secure: "its certificate is not trusted: self.signed",
        f"rediss://127.0.0.1:{port}?ssl_ca_certs={crt}": "not trusted: IP address mismatch",
        f"redis://127.0.0.1:{port}": "TLS",
        server.url.replace("//", "//me:wrong@"): "refuses the user or password",
        server.url.replace("/0", "/99"): "DB index is out of range",
        f"redis://127.0.0.1:{free_port()}": "cannot be reached: connection refused",
    }.items():
        redis, outcome = SharedRedis(url, "esim"), "ok"
        try:
            await redis.ping()
        except RedisDown as error:
            outcome = str(error)
        await redis.close()
        assert re.search(reason, outcome), url
