"""Subscriptions over Apollo's multipart HTTP protocol."""

import asyncio
from collections.abc import AsyncGenerator
from contextlib import AbstractContextManager, ExitStack, aclosing

import orjson
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from app.web.connections import server_stopping
from app.web.errors import Formatted, RequestError
from app.web.limits import SLOW_READER_SECONDS
from app.web.requests import error_response, request_id

_HEARTBEAT_SECONDS = 5.0
_HEADERS = [
    (b"content-type", b'multipart/mixed;boundary="graphql";subscriptionSpec="1.0"'),
    (b"cache-control", b"no-store"),
    (b"x-accel-buffering", b"no"),
]
# A part ends with the next boundary, because a client shows it only once it has seen that.
_BOUNDARY = b"\r\n--graphql"
_PART = b"\r\nContent-Type: application/json\r\n\r\n%b" + _BOUNDARY


class MultipartResponse(Response):
    def __init__(
        self, events: AsyncGenerator[Formatted, None], place: AbstractContextManager[None]
    ) -> None:
        self._events = events
        self._place = place

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope, receive)

        async def write(chunk: bytes, more: bool = True) -> None:
            async with asyncio.timeout(SLOW_READER_SECONDS):
                await send({"type": "http.response.body", "body": chunk, "more_body": more})

        async def end(error: RequestError | None = None) -> None:
            errors = error.formatted(request_id(request)) if error else None
            last = _PART % orjson.dumps({"payload": None, "errors": errors}) if errors else b""
            await write(last + b"--\r\n", more=False)

        async def relay() -> None:
            try:
                async with aclosing(self._events):
                    async for event in self._events:
                        await write(_PART % orjson.dumps({"payload": event}))
            except TimeoutError:
                return
            except Exception as error:
                await end(RequestError.of(error))
            else:
                await end()

        async def make_way() -> None:
            await server_stopping(scope)
            await end(RequestError("SERVICE_UNAVAILABLE", "This gateway is stopping.", 503))

        async def beat() -> None:
            while True:
                await asyncio.sleep(_HEARTBEAT_SECONDS)
                await write(_PART % b"{}")

        async def hang_up() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass

        with ExitStack() as stack:
            try:
                stack.enter_context(self._place)
            except RequestError as error:
                return await error_response(request, error)(scope, receive, send)
            await send({"type": "http.response.start", "status": 200, "headers": _HEADERS})
            await write(_BOUNDARY + _PART % b"{}")
            tasks = [asyncio.create_task(each()) for each in (relay, make_way, beat, hang_up)]
            try:
                await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            finally:
                for task in tasks:
                    task.cancel()
                await asyncio.gather(*tasks, return_exceptions=True)
