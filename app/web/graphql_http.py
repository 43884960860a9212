"""GraphQL over HTTP: reads a request, and picks the form of its answer."""

from collections.abc import AsyncGenerator
from contextlib import aclosing
from typing import Any

import orjson
from graphql import OperationType
from starlette.requests import Request
from starlette.responses import Response

from app.web.admission import Admission
from app.web.batches import check_batch_size, run_batch
from app.web.catalog_cache import CatalogCache
from app.web.engine import Engine, Params, Task
from app.web.errors import Formatted, RequestError, bad_request
from app.web.event_stream import Events, single_event
from app.web.graphiql import GraphiQL
from app.web.incremental import with_paths
from app.web.multipart import DeferredParts, SubscriptionParts
from app.web.negotiation import EVENT_STREAM, MULTIPART, Accepted, accepted_by
from app.web.requests import (
    GRAPHQL_JSON,
    JSON,
    error_response,
    json_response,
    read_body,
    refusal,
    request_id,
)
from app.web.streaming import StreamResponse


class GraphQLOverHttp:
    def __init__(
        self, engine: Engine, admission: Admission, cache: CatalogCache, graphiql: GraphiQL | None
    ) -> None:
        self._engine = engine
        self._admission = admission
        self._cache = cache
        self._graphiql = graphiql

    async def handle(self, request: Request) -> Response:
        accepted = accepted_by(request.headers.get("accept", "")[:500])
        posted = request.method == "POST"
        if not posted and self._graphiql and accepted.html and not _has_operation(request):
            return self._graphiql.page()
        try:
            if not (accepted.json or accepted.streams):
                raise bad_request(f"Accept {GRAPHQL_JSON} or {JSON}.", 406)
            try:
                given = await _from_body(request) if posted else _from_address(request)
                if isinstance(given, list):
                    check_batch_size(given)
            except RequestError:  # even a request that cannot be read counts against its sender
                await self._admission.admit(request, request.headers.get("authorization"))
                raise
            if isinstance(given, list):
                return await self._answer_batch(request, given, accepted.json or JSON)
            return await self._answer(request, given, accepted)
        except Exception as error:
            # graphql-sse reads no body after a bad status, so its protocol sends these as an event.
            is_graphql = isinstance(error, RequestError) and error.status in (None, 200)
            if is_graphql and accepted.needs_event_stream:
                return single_event(refusal(error, request_id(request)))
            return error_response(request, error, accepted.json or JSON)

    async def _answer(self, request: Request, given: object, accepted: Accepted) -> Response:
        caller = await self._admission.admit(request, request.headers.get("authorization"))
        task = await self._engine.prepare(Params.parse(given), caller, request_id(request))
        operation = task.operation
        request.scope["summary"] = {"actor": caller.actor, "field": operation.first_field}
        # By GET too, which is how EventSource and Apollo's useGETForHashedQueries subscribe.
        if operation.type is OperationType.SUBSCRIPTION and accepted.streams:
            return self._subscribe(request, task, accepted)
        if operation.type is not OperationType.QUERY and request.method != "POST":
            raise RequestError("METHOD_NOT_ALLOWED", "Only queries may be sent by GET.", 405)
        if operation.type is OperationType.SUBSCRIPTION:
            message = f"Subscribe over a WebSocket, or accept {EVENT_STREAM} or {MULTIPART}."
            raise bad_request(message, 406)
        if operation.defers and accepted.streams:
            return await self._answer_in_parts(task, accepted)
        if self._cache.serves(task) and not accepted.needs_event_stream:
            media_type = accepted.json or JSON
            return await self._cache.respond(request, task, media_type, self._engine.execute)
        return _whole(await self._engine.execute(task), accepted)

    def _subscribe(self, request: Request, task: Task, accepted: Accepted) -> Response:
        return StreamResponse(
            self._engine.stream(task, request.headers.get("authorization")),
            SubscriptionParts() if accepted.streams[0] == MULTIPART else Events(resumable=True),
            self._admission.long_connection(task.caller, request),
        )

    async def _answer_in_parts(self, task: Task, accepted: Accepted) -> Response:
        # Before the response begins, so that a client that hangs up cannot stop a mutation halfway.
        rest = self._engine.execute_in_parts(task)
        first = await anext(rest)
        if not first.get("hasNext"):
            await rest.aclose()
            return _whole(first, accepted)
        parts = _joined(first, rest)
        if MULTIPART not in accepted.streams:
            return StreamResponse(parts, Events())
        parts = parts if accepted.pending_ids else with_paths(parts)
        return StreamResponse(parts, DeferredParts(accepted.pending_ids))

    async def _answer_batch(self, request: Request, batch: list[Any], media_type: str) -> Response:
        try:
            authorization = request.headers.get("authorization")
            caller = await self._admission.admit(request, authorization, operations=len(batch))
            request.scope["summary"] = {"actor": caller.actor, "operations": len(batch)}
            results = await run_batch(self._engine, batch, caller, request_id(request))
        except Exception as error:
            return error_response(request, error, media_type, batch_size=len(batch))
        return json_response(results, media_type=media_type)


def _whole(result: Formatted, accepted: Accepted) -> Response:
    if accepted.needs_event_stream:
        return single_event(result)
    return json_response(result, media_type=accepted.json or JSON)


async def _joined(
    first: Formatted, rest: AsyncGenerator[Formatted, None]
) -> AsyncGenerator[Formatted, None]:
    async with aclosing(rest):
        yield first
        async for part in rest:
            yield part


def _has_operation(request: Request) -> bool:
    return "query" in request.query_params or "extensions" in request.query_params


def _from_address(request: Request) -> dict[str, Any]:
    given: dict[str, Any] = dict(request.query_params)
    for name in ("variables", "extensions"):
        given[name] = _json(given[name], f"`{name}`") if given.get(name) else None
    return given


async def _from_body(request: Request) -> Any:
    """Only JSON, which a form on another site cannot send."""
    content_type = request.headers.get("content-type", "")
    if content_type != JSON and not _is_utf8_json(content_type):
        raise bad_request(f"Send the body as {JSON}, in UTF-8.", 415)
    return _json(await read_body(request), "The body")


def _is_utf8_json(content_type: str) -> bool:
    media_type, *options = content_type.lower().replace(" ", "").split(";")
    charsets = {each.strip('"')[8:].strip('"') for each in options if each.startswith("charset=")}
    return media_type == JSON and charsets <= {"utf-8", "utf8"}


def _json(text: str | bytes, what: str) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        raise bad_request(f"{what} is not valid JSON.") from None
