"""GraphQL over graphql-transport-ws.

Strawberry's handler is not used: it shares one context, and so one set of loaders, between a
socket's operations, and would run them past the engine's limits, allow-list and error masking.
"""

import asyncio
from collections.abc import Awaitable, Coroutine, Mapping
from contextlib import ExitStack, aclosing, suppress
from typing import Any

import orjson
from graphql import OperationType
from starlette.websockets import WebSocket, WebSocketDisconnect

from app.access.caller import Caller, Unauthenticated
from app.core import clock
from app.web.admission import Admission
from app.web.engine import Engine, Params
from app.web.errors import Formatted, RequestError
from app.web.limits import MAX_SUBSCRIPTIONS, SLOW_READER_SECONDS, exceeded
from app.web.requests import refusal, request_id

PROTOCOL = "graphql-transport-ws"
_INIT_SECONDS = 10.0
_MAX_ID_LENGTH = 100
_TRY_AGAIN_LATER = 1013

_running: set[asyncio.Task[Formatted]] = set()  # the event loop holds its tasks only weakly


class _Close(Exception):
    def __init__(self, code: int, reason: str) -> None:
        self.code = code
        self.reason = reason


class Socket:
    """Credentials come in `connection_init`, never from cookies, so any origin may connect."""

    def __init__(self, engine: Engine, admission: Admission, websocket: WebSocket) -> None:
        self._engine = engine
        self._admission = admission
        self._websocket = websocket
        self._authorization = websocket.headers.get("authorization")
        self._caller: Caller | None = None
        self._operations: dict[str, asyncio.Task[None]] = {}

    async def serve(self) -> None:
        offered = PROTOCOL in self._websocket.scope["subprotocols"]
        await self._websocket.accept(PROTOCOL if offered else None)
        close = _Close(4406, f"Use the {PROTOCOL} subprotocol")
        try:
            if offered:
                with ExitStack() as place:
                    async with asyncio.TaskGroup() as group:
                        await self._converse(group, place)
        except* _Close as closes:
            close = next(each for each in closes.exceptions if isinstance(each, _Close))
        with suppress(RuntimeError, WebSocketDisconnect, TimeoutError):
            async with asyncio.timeout(1):
                await self._websocket.close(close.code, close.reason)

    async def _converse(self, group: asyncio.TaskGroup, place: ExitStack) -> None:
        try:
            place.enter_context(self._admission.handshake(self._websocket))
        except RequestError as error:
            raise _Close(_TRY_AGAIN_LATER, str(error)) from None
        waiting = group.create_task(_close_after(_INIT_SECONDS, 4408, "Initialisation timeout"))
        while True:
            match await self._receive():
                case {"type": "connection_init"} if self._caller:
                    raise _Close(4429, "Too many initialisation requests")
                case {"type": "connection_init", **rest}:
                    waiting.cancel()
                    caller = await self._initialise(rest.get("payload") or {}, place)
                    if caller.expires_at:  # clients reconnect on 4403, with a new token
                        left = -clock.seconds_since(caller.expires_at)
                        group.create_task(_close_after(left, 4403, "The token has expired."))
                case {"type": "subscribe"} if not self._caller:
                    raise _Close(4401, "Unauthorized")
                case {"type": "subscribe", "id": str(name), "payload": dict(payload)} if (
                    len(name) <= _MAX_ID_LENGTH
                ):
                    await self._start(group, name, payload)
                case {"type": "complete", "id": str(name)}:
                    if task := self._operations.pop(name, None):
                        task.cancel()
                case {"type": "ping"}:
                    await self._send({"type": "pong"})
                case {"type": "pong"}:
                    pass
                case _:
                    raise _Close(4400, "Invalid message")

    async def _initialise(self, payload: object, place: ExitStack) -> Caller:
        if not isinstance(payload, dict):
            raise _Close(4400, "Invalid message")
        self._authorization = _authorization_in(payload) or self._authorization
        try:
            caller = await self._admission.admit(self._websocket, self._authorization)
            place.close()
            place.enter_context(self._admission.long_connection(caller, self._websocket))
        except Exception as error:
            told = RequestError.of(error)
            raise _Close(4403 if told.status == 401 else _TRY_AGAIN_LATER, str(told)) from None
        self._caller = caller
        await self._send({"type": "connection_ack"})
        return caller

    async def _start(self, group: asyncio.TaskGroup, name: str, payload: dict[str, Any]) -> None:
        if name in self._operations:
            raise _Close(4409, "A subscriber with this id already exists")
        if len(self._operations) >= MAX_SUBSCRIPTIONS:
            message = f"A connection may run {MAX_SUBSCRIPTIONS} operations at once."
            await self._refuse(name, exceeded("SUBSCRIPTION", message))
        else:
            self._operations[name] = group.create_task(self._run(name, payload))

    async def _run(self, name: str, payload: dict[str, Any]) -> None:
        try:
            caller = await self._admission.admit(self._websocket, self._authorization)
            task = await self._engine.prepare(
                Params.parse(payload), caller, request_id(self._websocket)
            )
            if task.operation.type is OperationType.SUBSCRIPTION:
                async with aclosing(self._engine.stream(task, self._authorization)) as events:
                    async for event in events:
                        await self._send({"type": "next", "id": name, "payload": event})
            else:
                result = await _even_if_abandoned(self._engine.execute(task))
                await self._send({"type": "next", "id": name, "payload": result})
        except _Close:
            raise
        except Unauthenticated as error:
            raise _Close(4403, str(error)) from None
        except Exception as error:
            self._operations.pop(name, None)
            await self._refuse(name, error)
        else:
            self._operations.pop(name, None)
            await self._send({"type": "complete", "id": name})

    async def _refuse(self, name: str, error: Exception) -> None:
        errors = refusal(error, request_id(self._websocket))["errors"]
        await self._send({"type": "error", "id": name, "payload": errors})

    async def _receive(self) -> object:
        message = await self._websocket.receive()
        if message["type"] == "websocket.disconnect":
            raise _Close(1000, "")
        try:
            return orjson.loads(message.get("text") or "")
        except orjson.JSONDecodeError:
            return None

    async def _send(self, message: Mapping[str, Any]) -> None:
        try:
            async with asyncio.timeout(SLOW_READER_SECONDS):
                await self._websocket.send_text(orjson.dumps(message).decode())
        except (TimeoutError, RuntimeError, WebSocketDisconnect):
            raise _Close(_TRY_AGAIN_LATER, "Reading too slowly") from None


def _even_if_abandoned(work: Coroutine[Any, Any, Formatted]) -> Awaitable[Formatted]:
    """As over HTTP, a client that hangs up does not stop a mutation halfway."""
    running = asyncio.create_task(work)
    _running.add(running)
    running.add_done_callback(_running.discard)
    return asyncio.shield(running)


async def _close_after(seconds: float, code: int, reason: str) -> None:
    await asyncio.sleep(seconds)
    raise _Close(code, reason)


def _authorization_in(payload: dict[str, Any]) -> str | None:
    """Clients put it at the top or under `headers`, in either case."""
    for place in (payload, payload.get("headers")):
        for name, value in place.items() if isinstance(place, dict) else ():
            if name.lower() == "authorization" and isinstance(value, str):
                return value
    return None
