"""Subscription clients for each transport."""

import asyncio
import json
from contextlib import asynccontextmanager

import pytest
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed

PROTOCOL = "graphql-transport-ws"
MULTIPART = 'multipart/mixed;subscriptionSpec="1.0", application/json'
WALLET = "subscription { walletUpdated { balance { amount } } }"


class Events:
    async def until(self, wanted):
        """Skips events until the root field's value will do."""
        while not wanted(value := await self.next()):
            pass
        return value

    async def next(self):
        result = await self.result()
        assert "errors" not in result, result
        [value] = result["data"].values()
        return value


class Socket(Events):
    def __init__(self, connection):
        self.connection = connection

    async def send(self, type, **rest):
        await self.connection.send(json.dumps({"type": type, **rest}))

    async def receive(self):
        return json.loads(await asyncio.wait_for(self.connection.recv(), 30))

    async def subscribe(self, query, name="1", **variables):
        await self.send("subscribe", id=name, payload={"query": query, "variables": variables})

    async def result(self):
        message = await self.receive()
        return {"errors": message["payload"]} if message["type"] == "error" else message["payload"]

    async def close_code(self):
        with pytest.raises(ConnectionClosed) as closed:  # noqa: PT012
            while True:
                await self.receive()
        return closed.value.rcvd and closed.value.rcvd.code


@asynccontextmanager
async def bare_socket(client, subprotocols=(PROTOCOL,), **options):
    url = f"{client.url.replace('http', 'ws')}/graphql"
    async with connect(url, subprotocols=subprotocols, proxy=None, **options) as connection:
        yield Socket(connection)


@asynccontextmanager
async def socket_of(client, **options):
    async with bare_socket(client, **options) as socket:
        await socket.send("connection_init", payload=client.headers)
        assert await socket.receive() == {"type": "connection_ack"}
        yield socket


@asynccontextmanager
async def over_websocket(client, query, **variables):
    async with socket_of(client) as socket:
        await socket.subscribe(query, **variables)
        yield socket


class Parts(Events):
    def __init__(self, response):
        self.response = response
        self._chunks = response.aiter_bytes()
        self._buffer = b""

    async def part(self):
        """None after the last. Like Apollo, shows a part only once its boundary has come."""
        while True:
            part, boundary, rest = self._buffer.partition(b"\r\n--graphql")
            if boundary:
                self._buffer = rest
                if part:
                    head, _, body = part.partition(b"\r\n\r\n")
                    assert head.strip().lower() == b"content-type: application/json"
                    return json.loads(body)
            elif chunk := await asyncio.wait_for(anext(self._chunks, None), 30):
                self._buffer += chunk
            else:
                assert self._buffer == b"--\r\n"
                return None

    async def result(self):
        while (part := await self.part()) == {}:
            pass
        return part and (part["payload"] or {"errors": part["errors"]})


class ServerEvents(Events):
    def __init__(self, response):
        self.response = response
        self._lines = response.aiter_lines()

    async def event(self):
        """(name, data); (":", None) for a heartbeat, and None once the connection has closed."""
        lines = []
        while line := await asyncio.wait_for(anext(self._lines, None), 30):
            lines.append(line)
        match lines:
            case [name, data]:
                return name.removeprefix("event: "), json.loads(data[5:] or "null")
            case [":"]:
                return ":", None
        assert lines == []
        return None

    async def result(self):
        while (event := await self.event()) == (":", None):
            pass
        return event and event[1]


def streamed(client, accept, query, variables):
    body, headers = {"query": query, "variables": variables}, client.headers | {"Accept": accept}
    return client.http.stream("POST", f"{client.url}/graphql", json=body, headers=headers)


@asynccontextmanager
async def over_multipart(client, query, accept=MULTIPART, **variables):
    async with streamed(client, accept, query, variables) as response:
        yield Parts(response)


@asynccontextmanager
async def over_event_stream(client, query, **variables):
    async with streamed(client, "text/event-stream", query, variables) as response:
        yield ServerEvents(response)


both_transports = pytest.mark.parametrize("follow", [over_websocket, over_multipart])
