import asyncio
import json
import socket as sockets
from contextlib import AsyncExitStack

from app.web.admission import MAX_CONNECTIONS
from app.web.limits import MAX_BODY_BYTES, MAX_SUBSCRIPTIONS
from tests.support.client import Client, codes, key
from tests.support.waiting import eventually
from tests.web.heavy import aliased
from tests.web.streams import (
    MULTIPART,
    WALLET,
    bare_socket,
    over_event_stream,
    over_multipart,
    socket_of,
    streamed,
)

INIT = json.dumps({"type": "connection_init"})
SUBSCRIBE = json.dumps({"type": "subscribe", "id": "1", "payload": {"query": WALLET}})


async def test_each_breach_of_the_websocket_protocol_has_its_close_code(subscriber, monkeypatch):
    login = json.dumps({"type": "connection_init", "payload": {"headers": subscriber.headers}})
    wrong = json.dumps({"type": "connection_init", "payload": {"authorization": "Bearer no"}})
    for messages, code in [
        (["not JSON"], 4400),
        ([b"{}"], 4400),
        (['{"type": "start"}'], 4400),
        (['{"type": "connection_init", "payload": [1]}'], 4400),
        ([INIT, '{"type": "subscribe", "id": 1, "payload": {}}'], 4400),
        ([SUBSCRIBE], 4401),
        ([wrong], 4403),
        ([login, SUBSCRIBE, SUBSCRIBE], 4409),
        ([INIT, INIT], 4429),
        ([" " * (MAX_BODY_BYTES + 1)], 1009),
    ]:
        async with bare_socket(subscriber) as socket:
            for message in messages:
                await socket.connection.send(message)
            assert await socket.close_code() == code, messages[-1][:100]

    async with bare_socket(subscriber, subprotocols=["graphql-ws"]) as legacy:
        assert await legacy.close_code() == 4406
    monkeypatch.setattr("app.web.websocket._INIT_SECONDS", 0.05)
    async with bare_socket(subscriber) as silent:
        assert await silent.close_code() == 4408


async def test_a_socket_runs_queries_under_the_same_limits_and_outlives_a_refusal(subscriber):
    async with socket_of(subscriber) as socket:
        for query, code in [
            ("{ nothing }", "GRAPHQL_VALIDATION_FAILED"),
            (f"{{ {aliased('__typename', 51)} }}", "ALIAS_LIMIT_EXCEEDED"),
        ]:
            await socket.subscribe(query)
            assert codes(await socket.result()) == [code]
        await socket.subscribe("{ me { id } }")
        assert await socket.next() == {"id": subscriber.id}
        assert await socket.receive() == {"type": "complete", "id": "1"}
        await socket.send("ping")
        assert await socket.receive() == {"type": "pong"}

        for number in range(MAX_SUBSCRIPTIONS):
            await socket.subscribe(WALLET, name=str(number))
            await socket.next()
        await socket.subscribe(WALLET, name="more")
        assert codes(await socket.result()) == ["SUBSCRIPTION_LIMIT_EXCEEDED"]
        await socket.send("complete", id="0")
        await socket.subscribe(WALLET, name="0")
        assert await socket.next() == {"balance": {"amount": "100.00"}}


async def test_hanging_up_does_not_stop_a_mutation_halfway(sandbox, operator, subscriber):
    await sandbox.fault("esimdatastore", "stay_pending", "writes")
    package = await operator.package("esimdatastore")
    buy = "mutation($in: PurchaseEsimInput!) { purchaseEsim(input: $in) { order { id } } }"
    given = {"packageId": package["id"], "subscriberId": subscriber.id, "idempotencyKey": key()}
    async with socket_of(operator) as socket:
        await socket.subscribe(buy, **{"in": given | {"waitSeconds": 30}})
        await eventually(lambda: sandbox.sales("esimdatastore"))
    await sandbox.release("esimdatastore")

    async def audited():
        query = '{ auditLog(action: "purchaseEsim") { nodes { subjectId } } }'
        return any(e["subjectId"] for e in (await operator.data(query))["auditLog"]["nodes"])

    await eventually(audited)


async def status_of_a_stream(caller):
    async with over_multipart(caller, WALLET) as parts:
        return parts.response.status_code


async def test_a_caller_holds_only_so_many_streams_of_any_kind(operator, subscriber, monkeypatch):
    async with AsyncExitStack() as held:
        for _ in range(MAX_CONNECTIONS - 1):
            await held.enter_async_context(socket_of(subscriber))
        async with over_multipart(subscriber, WALLET):
            async with over_multipart(subscriber, WALLET) as refused:
                assert refused.response.status_code == 429
                body = json.loads(await refused.response.aread())
                assert codes(body) == ["CONNECTION_LIMIT_EXCEEDED"]
            async with bare_socket(subscriber) as socket:
                await socket.send("connection_init", payload=subscriber.headers)
                assert await socket.close_code() == 1013
            async with over_event_stream(subscriber, WALLET) as refused:
                assert refused.response.status_code == 429
            assert await status_of_a_stream(await operator.subscriber(credit=0)) == 200

        async def has_room():
            return await status_of_a_stream(subscriber) == 200

        await eventually(has_room)

        monkeypatch.setattr("app.web.admission.MAX_HANDSHAKES", 1)
        async with bare_socket(subscriber) as nameless, bare_socket(subscriber) as another:
            assert await another.close_code() == 1013
            await nameless.send("ping")
            assert await nameless.receive() == {"type": "pong"}


async def test_multipart_has_heartbeats_is_never_compressed_and_works_by_get(
    subscriber, monkeypatch
):
    monkeypatch.setattr("app.web.multipart._HEARTBEAT_SECONDS", 0.05)
    async with over_multipart(subscriber, WALLET) as parts:
        headers = parts.response.headers
        assert headers["content-type"].startswith('multipart/mixed;boundary="graphql"')
        assert (headers["cache-control"], headers.get("content-encoding")) == ("no-store", None)
        await parts.next()
        assert [await parts.part(), await parts.part()] == [{}, {}]

    url, asked = f"{subscriber.url}/graphql", {"query": WALLET}
    headers = subscriber.headers | {"Accept": MULTIPART}
    async with subscriber.http.stream("GET", url, params=asked, headers=headers) as response:
        assert response.status_code == 200


async def test_no_empty_part_comes_before_the_first_result(subscriber, monkeypatch):
    """urql fails on one. This subscriber has no eSIM, so the stream has nothing to begin with."""
    monkeypatch.setattr("app.web.multipart._HEARTBEAT_SECONDS", 0.01)
    async with streamed(subscriber, MULTIPART, "subscription { esimUpdated { id } }", {}) as stream:
        received = b""
        async for chunk in stream.aiter_bytes():
            if (received := received + chunk).endswith(b"   "):
                break
    assert received.rstrip(b" ") == b"\r\n--graphql\r\nContent-Type: application/json\r\n\r\n"


async def test_server_sent_events_carry_every_kind_of_operation(
    gateway, operator, subscriber, monkeypatch
):
    monkeypatch.setattr("app.web.event_stream._HEARTBEAT_SECONDS", 0.05)
    async with over_event_stream(subscriber, WALLET) as events:
        headers = events.response.headers
        assert headers["content-type"] == "text/event-stream; charset=utf-8"
        assert (headers["cache-control"], headers.get("content-encoding")) == ("no-store", None)
        assert await events.next() == {"balance": {"amount": "100.00"}}
        assert await events.event() == (":", None)
        await operator.credit(subscriber, 1)
        await events.until(lambda wallet: wallet["balance"]["amount"] == "101.00")

    # From here on, no heartbeat may come between a result and its `complete`.
    monkeypatch.setattr("app.web.event_stream._HEARTBEAT_SECONDS", 600)
    rename = 'mutation { renameEsim(input: {esimId: "x"}) { errors { code } } }'
    for query, expected in [
        ("{ me { id } }", []),
        ("{ destinations { code } }", []),
        (rename, []),
        ("{ subscribers { totalCount } }", ["FORBIDDEN"]),
        ("{ nothing }", ["GRAPHQL_VALIDATION_FAILED"]),
        (f"{{ {aliased('__typename', 51)} }}", ["ALIAS_LIMIT_EXCEEDED"]),
        ("subscription($id: ID!) { orderUpdated(orderId: $id) { id } }", ["INVALID_INPUT"]),
    ]:
        async with over_event_stream(subscriber, query) as events:
            assert events.response.status_code == 200
            assert codes(await events.result()) == expected, query
            assert [await events.event(), await events.event()] == [("complete", None), None]

    async with over_event_stream(Client(gateway.anonymous.http, gateway.url, "no"), WALLET) as bad:
        assert bad.response.status_code == 401
    url, accept = f"{gateway.url}/graphql", subscriber.headers | {"Accept": "text/event-stream"}
    by_get = await subscriber.http.get(url, params={"query": rename}, headers=accept)
    assert by_get.status_code == 405


async def test_an_event_stream_that_may_be_opened_again_ends_without_complete(operator):
    key_holder = await operator.must(
        "createApiKey", "secret apiKey { id }", name="k", scopes=["READ"]
    )
    subscriber = await operator.subscriber(credit=0)
    reader = Client(operator.http, operator.url, key_holder["secret"])
    query = f'subscription {{ walletUpdated(subscriberId: "{subscriber.id}") {{ id }} }}'
    async with over_event_stream(reader, query) as events:
        await events.next()
        await operator.must("revokeApiKey", apiKeyId=key_holder["apiKey"]["id"])
        await operator.credit(subscriber, 1)
        while "errors" not in (result := await events.result()):
            pass
        assert codes(result) == ["UNAUTHENTICATED"]
        assert await events.event() is None


async def test_readers_that_take_nothing_are_dropped(gateway, operator, subscriber, monkeypatch):
    for module in ("websocket", "multipart"):
        monkeypatch.setattr(f"app.web.{module}.SLOW_READER_SECONDS", 0.1)
    bulky = f"""subscription {{ walletUpdated {{
                  transactions(first: 100) {{ nodes {{ {"x" * 40_000}: id }} }} }} }}"""

    def narrow_connection():
        connection = sockets.socket()
        connection.setsockopt(sockets.SOL_SOCKET, sockets.SO_RCVBUF, 4096)
        connection.connect(("127.0.0.1", int(gateway.url.rpartition(":")[2])))
        return connection

    def listeners():  # no API shows them, and a reader that has stopped cannot be told
        by_topic = gateway.services.hub._listeners
        return sum(len(each) for topic, each in by_topic.items() if subscriber.id in topic)

    body = json.dumps({"query": bulky})
    request = (
        f"POST /graphql HTTP/1.1\r\nHost: gateway\r\nAccept: {MULTIPART}\r\n"
        f"Authorization: Bearer {subscriber.credential}\r\nContent-Type: application/json\r\n"
        f"Content-Length: {len(body)}\r\n\r\n{body}"
    )
    with narrow_connection() as plain:
        await asyncio.to_thread(plain.sendall, request.encode())
        async with socket_of(subscriber, sock=narrow_connection()) as socket:
            socket.connection.transport.pause_reading()
            await socket.subscribe(bulky)
            await eventually(lambda: listeners() == 2)

            async def dropped():
                await operator.credit(subscriber, 1)
                return not listeners()

            await eventually(dropped)
            socket.connection.transport.abort()
