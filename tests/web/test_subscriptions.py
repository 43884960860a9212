import pytest
from websockets.exceptions import ConnectionClosed

from app.core.sizes import MB
from app.esims.inventory import read_esim
from app.esims.tables import ESIM, Esim
from app.infra.hub import Hub
from tests.support.client import Client, amount, codes
from tests.support.waiting import eventually
from tests.web.links import redis_link
from tests.web.streams import WALLET, both_transports, over_multipart, over_websocket, socket_of

ORDER = """subscription($id: ID!) {
    orderUpdated(orderId: $id) { status refund { status } esim { status } } }"""
ESIMS = """subscription($id: ID, $of: ID) {
    esimUpdated(esimId: $id, subscriberId: $of) { id status nickname } }"""
WALLET_OF = "subscription($of: ID) { walletUpdated(subscriberId: $of) { balance { amount } } }"


@both_transports
async def test_a_stream_begins_with_the_present_and_each_event_is_read_afresh(
    follow, operator, subscriber
):
    query = """subscription { walletUpdated { balance { amount }
                 transactions { nodes { amount { amount } } } } }"""
    async with follow(subscriber, query) as events:
        assert amount((await events.next())["balance"]) == 100
        for entries, balance in enumerate([105, 110], 2):
            await operator.credit(subscriber, 5)
            wallet = await events.next()
            assert amount(wallet["balance"]) == balance
            assert len(wallet["transactions"]["nodes"]) == entries


@both_transports
async def test_an_order_is_followed_from_pending_to_refunded(follow, sandbox, operator, subscriber):
    await sandbox.fault("esimdatastore", "stay_pending", "writes")
    package = await operator.package("esimdatastore")
    order = (await subscriber.purchase(package, waitSeconds=0))["order"]

    async with follow(subscriber, ORDER, id=order["id"]) as events:
        assert await events.next() == {"status": "PENDING", "refund": None, "esim": None}
        await eventually(lambda: sandbox.release("esimdatastore"))
        done = await events.until(lambda order: order["status"] != "PENDING")
        assert (done["status"], done["esim"]) == ("COMPLETED", {"status": "READY"})
        await subscriber.refund(order)
        # The first event to show one of these may not show the other, but another event follows.
        ended = {"refund": {"status": "COMPLETED"}, "esim": {"status": "TERMINATED"}}
        await events.until(lambda order: order == done | ended)


async def test_esims_are_followed_through_purchase_renaming_and_use(sandbox, operator, subscriber):
    package = await operator.package("esimfly")
    first = (await subscriber.buy(package))["esim"]
    query = "subscription { esimUpdated { id nickname usage { usedBytes } } }"

    async with over_websocket(subscriber, query) as events:
        assert (await events.next())["id"] == first["id"]
        second = (await subscriber.buy(package))["esim"]
        await events.until(lambda esim: esim["id"] == second["id"])
        await subscriber.must("renameEsim", esimId=first["id"], nickname="Tokyo")
        assert (await events.until(lambda esim: esim["nickname"]))["id"] == first["id"]
        for total in (100 * MB, 200 * MB):
            await sandbox.use(first["iccid"], 100 * MB)
            await operator.usage(first)
            await events.until(lambda esim, total=total: esim["usage"]["usedBytes"] == total)


@both_transports
async def test_streams_are_scoped_like_queries(follow, gateway, operator, subscriber):
    other = await operator.subscriber()
    package = await operator.package("esimtech")
    theirs, own = await other.buy(package), await subscriber.buy(package)

    for caller, query, variables, code in [
        (subscriber, ORDER, {"id": theirs["id"]}, "NOT_FOUND"),
        (subscriber, ESIMS, {"id": theirs["esim"]["id"]}, "NOT_FOUND"),
        (subscriber, ESIMS, {"of": other.id}, "NOT_FOUND"),
        (subscriber, WALLET_OF, {"of": other.id}, "NOT_FOUND"),
        (subscriber, ORDER, {}, "INVALID_INPUT"),
        (subscriber, "subscription { esimUpdated { provider { slug } } }", {}, "FORBIDDEN"),
        (operator, WALLET, {}, "INVALID_INPUT"),
        (gateway.anonymous, ORDER, {"id": own["id"]}, "UNAUTHENTICATED"),
        (gateway.anonymous, ESIMS, {}, "UNAUTHENTICATED"),
        (gateway.anonymous, WALLET, {}, "UNAUTHENTICATED"),
    ]:
        async with follow(caller, query, **variables) as events:
            assert codes(await events.result()) == [code], query

    async with follow(subscriber, ESIMS) as mine, follow(operator, ESIMS) as everyones:
        assert (await mine.next())["id"] == own["esim"]["id"]
        await everyones.next()
        await other.must("renameEsim", esimId=theirs["esim"]["id"], nickname="Theirs")
        await everyones.until(lambda esim: esim["nickname"] == "Theirs")
        await subscriber.must("renameEsim", esimId=own["esim"]["id"], nickname="Mine")
        assert (await mine.until(lambda esim: esim["nickname"]))["nickname"] == "Mine"


async def test_a_gateway_that_stops_ends_its_streams_and_says_so(gateway, subscriber, caplog):
    async with (
        over_websocket(subscriber, WALLET) as socket,
        over_multipart(subscriber, WALLET) as parts,
    ):
        assert await socket.next() == await parts.next()
        await gateway.stop()
        assert await socket.close_code() == 1012
        assert codes(await parts.result()) == ["SERVICE_UNAVAILABLE"]
        assert await parts.result() is None
    assert "Exception in ASGI application" not in caplog.text


async def test_streams_end_when_the_token_expires(gateway, operator, subscriber):
    issued = await operator.must(
        "createSubscriberToken", "token", subscriberId=subscriber.id, ttlSeconds=4
    )
    brief = Client(gateway.http, gateway.url, issued["token"])

    async with (
        over_websocket(brief, WALLET) as socket,
        socket_of(brief) as idle,
        over_multipart(brief, WALLET) as parts,
    ):
        assert await socket.next() == await parts.next()
        assert (await socket.close_code(), await idle.close_code()) == (4403, 4403)
        assert codes(await parts.result()) == ["UNAUTHENTICATED"]
        assert await parts.result() is None


async def test_a_revoked_key_gets_no_further_event(gateway, operator, subscriber):
    made = await operator.must("createApiKey", "secret apiKey { id }", name="k", scopes=["READ"])
    reader = Client(gateway.http, gateway.url, made["secret"])

    async with over_websocket(reader, WALLET_OF, of=subscriber.id) as socket:
        await socket.next()
        await operator.must("revokeApiKey", apiKeyId=made["apiKey"]["id"])
        await operator.credit(subscriber, 1)
        with pytest.raises(ConnectionClosed, match="4403"):
            await socket.receive()


@pytest.mark.servers
async def test_changes_cross_gateways_through_redis_and_outlast_its_loss(world, monkeypatch):
    monkeypatch.setattr("app.infra.hub._RECONNECT_SECONDS", 0.1)
    async with redis_link() as link:
        here, there = [await world.gateway(redis_url=link.url) for _ in range(2)]
        subscriber = await here.operator.subscriber()

        async with over_websocket(subscriber, WALLET) as socket:
            await socket.next()
            for balance, step in [(101, link.mend), (102, link.cut), (103, link.mend)]:
                step()
                await there.operator.credit(subscriber, 1)
                await socket.until(lambda wallet, due=balance: amount(wallet["balance"]) == due)

            async def listens_again():
                channel = here.services.redis.key("changes")
                return (await here.services.redis.client.pubsub_numsub(channel))[0][1] == 2

            await eventually(listens_again)
            await there.operator.credit(subscriber, 1)
            await socket.until(lambda wallet: amount(wallet["balance"]) == 104)
        for gateway in (here, there):
            await gateway.stop()


@pytest.mark.servers
@pytest.mark.slow
async def test_catching_up_reaches_beyond_the_newest_hundred_esims(world, monkeypatch):
    monkeypatch.setattr("app.infra.hub._RECONNECT_SECONDS", 0.3)
    query = "subscription { esimUpdated { id status } }"
    async with redis_link() as link:
        here, there = [await world.gateway(redis_url=link.url) for _ in range(2)]
        subscriber = await here.operator.subscriber()
        oldest = (await subscriber.buy(await here.operator.package("esimtech")))["esim"]
        async with here.services.db.transaction() as tx:
            row = (await read_esim(tx, oldest["id"])).to_row()
            await tx.add(*(Esim(**row | {"id": ESIM.new(), "handle": f"{n}"}) for n in range(110)))

        async with (
            over_websocket(subscriber, query) as own,
            over_websocket(here.operator, query) as fleet,
        ):
            await own.until(lambda esim: esim == {"id": oldest["id"], "status": "READY"})
            await fleet.next()
            link.cut()
            await there.operator.suspend(oldest)
            for stream in (own, fleet):
                await stream.until(lambda e: e == {"id": oldest["id"], "status": "SUSPENDED"})
        for gateway in (here, there):
            await gateway.stop()


async def test_notices_for_a_busy_reader_merge_and_stay_bounded():
    hub = Hub(None)
    with hub.listen("all") as changes:
        for subject in "abab":
            hub.publish(subject, "all")
        assert await changes.next() == ["a", "b"]
        for number in range(5000):
            hub.publish(str(number), "all")
        assert await changes.next() is None
