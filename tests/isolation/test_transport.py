"""One exchange: whether a failed request can have been sent, and how large a reply may be."""

import asyncio
import gzip
import socket
from contextlib import asynccontextmanager, suppress
from datetime import timedelta
from email.utils import format_datetime

import httpx
import pytest

from app.core import clock
from app.core.sizes import MB
from app.providers.errors import Garbled, OutcomeUnknown, Unreachable
from app.providers.transport import MAX_REPLY_BYTES, Reply, exchange, new_client

TOKEN = "token-in-the-address"


def reply(body, *headers, length=None):
    lines = ["HTTP/1.1 200 OK", f"Content-Length: {length or len(body)}", *headers]
    return "\r\n".join([*lines, "", ""]).encode() + body


@asynccontextmanager
async def serving(*answers, then=None, tls=None):
    """Answers the requests of a connection in turn. Yields its address and what it received."""
    received = []

    async def handle(reader, writer):
        with suppress(OSError, asyncio.IncompleteReadError):
            for answer in answers:
                received.append(await reader.readuntil(b"{}"))
                writer.write(answer)
                await writer.drain()
            if then:
                await then(writer)
        writer.close()

    async with await asyncio.start_server(handle, "127.0.0.1", 0, ssl=tls) as server:
        yield (
            f"{'https' if tls else 'http'}://127.0.0.1:{server.sockets[0].getsockname()[1]}",
            received,
        )


async def post(url, times=1, deadline=30, long_list=False):
    async with new_client(httpx.Auth(), 30) as client:
        for _ in range(times):
            request = client.build_request(
                "POST", f"{url}/orders", params={"token": TOKEN}, json={}
            )
            answer = await exchange(
                client, request, deadline=deadline, signed=True, long_list=long_list
            )
        return answer


async def test_a_refused_connection_was_never_sent():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(Unreachable) as raised:
            await post(f"http://127.0.0.1:{unheard.getsockname()[1]}")
    assert TOKEN not in str(raised.value)


@pytest.mark.parametrize(
    "answers",
    [[b""], [b"not HTTP\r\n\r\n"], [reply(b'{"id":', length=99)], [reply(b"{}"), b""]],
    ids=["dropped", "nonsense", "cut short", "dropped on a kept connection"],
)
async def test_any_failure_after_connecting_is_unknown_and_is_not_sent_again(answers):
    async with serving(*answers) as (url, received):
        with pytest.raises(OutcomeUnknown) as raised:
            await post(url, times=len(answers))
    assert len(received) == len(answers)
    assert TOKEN not in str(raised.value)


async def test_a_slow_drip_ends_at_the_deadline():
    async def drip(writer):
        for _ in range(500):
            writer.write(b" ")
            await writer.drain()
            await asyncio.sleep(0.01)

    async with serving(reply(b"", length=10**6), then=drip) as (url, _):
        with pytest.raises(OutcomeUnknown, match=r"no answer within 1 s"):
            await post(url, deadline=1)


async def test_the_size_cap_counts_unpacked_bytes():
    largest, packed = b"{}".ljust(MAX_REPLY_BYTES), "Content-Encoding: gzip"
    async with serving(reply(gzip.compress(largest, 1), packed)) as (url, _):
        assert (await post(url)).body == {}

    too_large = gzip.compress(largest + b" ", 1)
    for answer, problem in (
        (reply(largest + b" "), "larger than 16 MB"),
        (reply(too_large, packed), "larger than 16 MB"),
        (reply(gzip.compress(too_large), packed, packed), "more than once"),
    ):
        async with serving(answer) as (url, _):
            with pytest.raises(Garbled, match=problem):
                await post(url)


async def test_a_long_list_has_a_cap_of_its_own(monkeypatch):
    monkeypatch.setattr("app.providers.transport.MAX_LONG_LIST_BYTES", 2 * MB)
    largest = b"[1]".ljust(2 * MB)
    async with serving(reply(largest)) as (url, _):
        assert list((await post(url, long_list=True)).body) == [1]

    async with serving(reply(largest + b" ")) as (url, _):
        with pytest.raises(Garbled, match="larger than 2 MB"):
            await post(url, long_list=True)


def test_retry_after_is_seconds_or_a_date():
    def seconds(value):
        return Reply(429, httpx.Headers({"Retry-After": value}), None).retry_after

    assert [seconds(text) for text in ("7", "-1", "inf", "soon", "")] == [7, 0, None, None, None]
    assert 3000 < seconds(format_datetime(clock.now() + timedelta(hours=1), usegmt=True)) <= 3600
