"""Carries one HTTP request through a simulator, with whatever fault is armed for it."""

import asyncio
import math
import time
from decimal import Decimal
from typing import Any

import orjson
from aiohttp import web

from app.sandbox.faults import FaultKind
from app.sandbox.simulator import Answer, Call, Halt, SimulatedApi

_HANG_SECONDS = 600
_REFUSALS = {FaultKind.RATE_LIMIT: 429, FaultKind.UNAUTHORIZED: 401, FaultKind.SERVER_ERROR: 500}
_BAD_GATEWAY = "<html><body><h1>502 Bad Gateway</h1><hr>edge-proxy-7</body></html>"


def encode(body: Any) -> bytes:
    def number(value: object) -> orjson.Fragment:
        if isinstance(value, Decimal):
            return orjson.Fragment(format(value, "f"))
        raise TypeError(type(value))

    return orjson.dumps(body, default=number)


async def serve_call(simulator: SimulatedApi, request: web.Request) -> web.Response:
    call = Call(
        method=request.method,
        path=request.match_info["path"] or "/",
        query=request.query,
        query_pairs=list(request.query.items()),
        headers=request.headers,
        body=await request.read(),
    )
    seconds = 0.0
    try:
        route = simulator.match(call)
        simulator.calls[route.name] += 1
        call.fault, seconds = simulator.faults.take(route.labels)
        if call.fault:
            simulator.faulted[call.fault] += 1
        if call.fault is FaultKind.HANG:
            await asyncio.sleep(_HANG_SECONDS)
            return _drop(request)
        if call.fault in _REFUSALS:
            raise Halt(simulator.error(_REFUSALS[call.fault], math.ceil(seconds)))
        if call.fault is FaultKind.DELAY:
            call.busy_until = time.monotonic() + seconds
        answer = simulator.answer(route, call)
        if answer.deferred:
            answer = await answer.deferred()
    except Halt as halt:
        answer = halt.answer
    return await _respond(request, answer, call.fault, seconds)


async def _respond(
    request: web.Request, answer: Answer, fault: FaultKind | None, seconds: float
) -> web.Response:
    body = answer.body if isinstance(answer.body, bytes) else encode(answer.body)
    match fault:
        case FaultKind.DELAY:
            await asyncio.sleep(seconds)
        case FaultKind.DROP_REPLY:
            return _drop(request)
        case FaultKind.HTML_502:
            return web.Response(status=502, text=_BAD_GATEWAY, content_type="text/html")
        case FaultKind.GARBLED:
            body = body[: len(body) // 2]
        case FaultKind.OVERSIZED:
            body += b" " * 20 * 2**20
    headers = {"Content-Type": "application/json", **answer.headers}
    return web.Response(status=answer.status, body=body, headers=headers)


def _drop(request: web.Request) -> web.Response:
    if request.transport:
        request.transport.abort()
    return web.Response()
