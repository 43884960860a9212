"""Uvicorn's HTTP connection, with a bound on a request's head and notice of a shutdown."""

import asyncio
from functools import cached_property

import orjson
from starlette.types import Scope
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from app.web.limits import MAX_HEAD_BYTES, exceeded
from app.web.requests import new_request_id

_REFUSAL = (
    b"HTTP/1.1 431 Request Header Fields Too Large\r\ncontent-type: application/json\r\n"
    b"content-length: %d\r\nconnection: close\r\n\r\n%b"
)


async def server_stopping(scope: Scope) -> None:
    """Returns when the server wants the request to end, which ASGI has no message for."""
    await scope.get("state", {}).get("stopping", asyncio.Event()).wait()


class HttpConnection(HttpToolsProtocol):
    _buffered = 0  # bytes since the parser last handed anything on, which covers trailers too

    @cached_property
    def _stopping(self) -> asyncio.Event:
        return asyncio.Event()

    def data_received(self, data: bytes) -> None:
        """The parser itself would buffer an address or header of any length."""
        self._buffered += len(data)
        super().data_received(data)
        if self._buffered > MAX_HEAD_BYTES and not self.transport.is_closing():
            message = f"A request's address and headers may be {MAX_HEAD_BYTES // 1024} KiB."
            body = orjson.dumps({"errors": exceeded("HEADER", message).formatted(new_request_id())})
            self.transport.write(_REFUSAL % (len(body), body))
            self.transport.close()

    def on_headers_complete(self) -> None:
        self._buffered = 0
        self.scope["state"]["stopping"] = self._stopping
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._buffered = 0
        super().on_body(body)

    def shutdown(self) -> None:
        self._stopping.set()
        super().shutdown()
