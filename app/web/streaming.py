"""An HTTP response that carries several results. A `Framing` says how they are written."""

import asyncio
from collections.abc import AsyncGenerator
from contextlib import AbstractContextManager, AsyncExitStack, aclosing
from typing import Protocol

from starlette.requests import Request
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from app.web.connections import server_stopping
from app.web.errors import Formatted, RequestError
from app.web.requests import error_response, request_id

# The second keeps nginx from holding results back.
_HEADERS = [(b"cache-control", b"no-store"), (b"x-accel-buffering", b"no")]


class Framing(Protocol):
    content_type: str
    heartbeat_seconds: float
    slow_reader_seconds: float

    def opening(self) -> bytes: ...

    def result(self, result: Formatted) -> bytes: ...

    def heartbeat(self) -> bytes: ...

    def ending(self) -> bytes: ...

    def failure(self, error: RequestError, request_id: str) -> bytes:
        """In place of the ending."""


class StreamResponse(Response):
    """A subscription holds a `place` among its caller's streams, and ends when the server stops.

    The parts of a deferred answer soon end by themselves, so they need neither.
    """

    def __init__(
        self,
        results: AsyncGenerator[Formatted, None],
        framing: Framing,
        place: AbstractContextManager[None] | None = None,
    ) -> None:
        self._results = results
        self._framing = framing
        self._place = place

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request, framing = Request(scope, receive), self._framing

        async def write(chunk: bytes, more: bool = True) -> None:
            async with asyncio.timeout(framing.slow_reader_seconds):
                await send({"type": "http.response.body", "body": chunk, "more_body": more})

        async def fail(error: RequestError) -> None:
            await write(framing.failure(error, request_id(request)), more=False)

        async def relay() -> None:
            try:
                async for result in self._results:
                    await write(framing.result(result))
            except TimeoutError:
                return
            except Exception as error:
                await fail(RequestError.of(error))
            else:
                await write(framing.ending(), more=False)

        async def make_way() -> None:
            await server_stopping(scope)
            await fail(RequestError("SERVICE_UNAVAILABLE", "This gateway is stopping.", 503))

        async def beat() -> None:
            while True:
                await asyncio.sleep(framing.heartbeat_seconds)
                await write(framing.heartbeat())

        async def hang_up() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass

        async with AsyncExitStack() as stack:
            await stack.enter_async_context(aclosing(self._results))
            duties = [relay, beat, hang_up]
            if self._place:
                try:
                    stack.enter_context(self._place)
                except RequestError as error:
                    return await error_response(request, error)(scope, receive, send)
                duties.append(make_way)
            headers = [(b"content-type", framing.content_type.encode()), *_HEADERS]
            await send({"type": "http.response.start", "status": 200, "headers": headers})
            await write(framing.opening())
            tasks = [asyncio.create_task(each()) for each in duties]
            try:
                await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            finally:
                for task in tasks:
                    task.cancel()
                await asyncio.gather(*tasks, return_exceptions=True)
