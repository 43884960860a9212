"""What every route shares: a request id, a capped body, and one form for errors."""

import asyncio
import re
import secrets
import time

import orjson
import structlog
from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.infra.logs import log_request
from app.infra.metrics import REQUESTS_REFUSED
from app.web.errors import Formatted, RequestError, bad_request
from app.web.limits import MAX_BODY_BYTES, SLOW_BODY_SECONDS, exceeded

JSON = "application/json"
GRAPHQL_JSON = "application/graphql-response+json"
NO_STORE = {"Cache-Control": "no-store"}

_GIVEN_ID = re.compile(rb"[\w.-]{8,64}", re.ASCII)
_UNLOGGED = ("/healthz", "/readyz", "/metrics")


class RequestIds:
    """Takes a proxy's X-Request-Id or makes one, and puts it in the logs and the response."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        given = next((value for name, value in scope["headers"] if name == b"x-request-id"), b"")
        scope["request_id"] = given.decode() if _GIVEN_ID.fullmatch(given) else new_request_id()
        structlog.contextvars.bind_contextvars(request_id=scope["request_id"])
        started = time.perf_counter()

        async def send_with_id(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [
                    *message["headers"],
                    (b"x-request-id", scope["request_id"].encode()),
                    (b"x-content-type-options", b"nosniff"),
                ]
                if scope["path"] not in _UNLOGGED:
                    log_request(
                        scope["request_id"],
                        scope["path"][:100],
                        method=scope["method"],
                        status=message["status"],
                        ms=round((time.perf_counter() - started) * 1000, 1),
                        **scope.get("summary", {}),
                    )
            await send(message)

        return await self._app(scope, receive, send_with_id)


def new_request_id() -> str:
    return secrets.token_hex(12)


def request_id(connection: HTTPConnection) -> str:
    return str(connection.scope["request_id"])


async def read_body(request: Request) -> bytes:
    body = bytearray()
    declared = request.headers.get("content-length", "")
    too_long = declared.isdecimal() and (len(declared) > 9 or int(declared) > MAX_BODY_BYTES)
    try:
        if not too_long:
            async with asyncio.timeout(SLOW_BODY_SECONDS):
                async for chunk in request.stream():
                    body += chunk
                    if too_long := len(body) > MAX_BODY_BYTES:
                        break
    except TimeoutError:
        raise bad_request("The body was too slow in coming.", 408) from None
    except ClientDisconnect:
        raise bad_request("The body was cut short.") from None
    if too_long:
        raise exceeded("BODY", f"A request's body may be {MAX_BODY_BYTES // 1024} KiB.", 413)
    return bytes(body)


def json_response(
    content: object, status: int = 200, media_type: str = JSON, **headers: str
) -> Response:
    body = content if isinstance(content, bytes) else orjson.dumps(content)
    return Response(body, status, NO_STORE | headers, f"{media_type}; charset=utf-8")


def refusal(error: Exception, request_id: str) -> Formatted:
    """The result of an operation that was refused before it ran."""
    told = RequestError.of(error)
    REQUESTS_REFUSED.labels(told.code).inc()
    return {"errors": told.formatted(request_id)}


def error_response(
    request: Request, error: Exception, media_type: str = JSON, batch_size: int | None = None
) -> Response:
    """A batch is told once for each operation, or Apollo would hide the error's code."""
    told = RequestError.of(error)
    # Older clients ask for plain JSON, and read the errors only if the status is 200.
    status = told.status or (400 if media_type == GRAPHQL_JSON else 200)
    headers = {"Retry-After": str(told.retry_after)} if told.retry_after else {}
    headers |= {401: {"WWW-Authenticate": "Bearer"}, 405: {"Allow": "POST"}}.get(status, {})
    result = refusal(told, request_id(request))
    body = [result] * batch_size if batch_size else result
    return json_response(body, status, media_type, **headers)
