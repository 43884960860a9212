"""GraphQL over HTTP: GET and POST, both JSON media types, and cacheable catalogue reads."""

from functools import lru_cache
from typing import Any

import orjson
from graphql import OperationType
from starlette.requests import Request
from starlette.responses import Response

from app.web.admission import Admission
from app.web.catalog_cache import CatalogCache
from app.web.engine import Engine, Params
from app.web.errors import RequestError, bad_request
from app.web.graphiql import GraphiQL
from app.web.multipart import MultipartResponse
from app.web.requests import (
    GRAPHQL_JSON,
    JSON,
    error_response,
    json_response,
    read_body,
    request_id,
)

_MULTIPART = "multipart/mixed"
_ANSWERS = {GRAPHQL_JSON: GRAPHQL_JSON, JSON: JSON, "application/*": JSON, "*/*": JSON}


class GraphQLOverHttp:
    def __init__(
        self, engine: Engine, admission: Admission, cache: CatalogCache, graphiql: GraphiQL | None
    ) -> None:
        self._engine = engine
        self._admission = admission
        self._cache = cache
        self._graphiql = graphiql

    async def handle(self, request: Request) -> Response:
        accepted = _accepted(request.headers.get("accept", "")[:500])
        reading = request.method != "POST"
        if reading and self._graphiql and "text/html" in accepted and not _has_operation(request):
            return self._graphiql.page()
        media_type = next((_ANSWERS[each] for each in accepted if each in _ANSWERS), None)
        try:
            if media_type is None and _MULTIPART not in accepted:
                raise bad_request(f"Accept {GRAPHQL_JSON} or {JSON}.", 406)
            return await self._answer(request, media_type or JSON, _MULTIPART in accepted)
        except Exception as error:
            return error_response(request, error, media_type or JSON)

    async def _answer(self, request: Request, media_type: str, can_stream: bool) -> Response:
        authorization = request.headers.get("authorization")
        caller = await self._admission.admit(request, authorization)
        posted = request.method == "POST"
        params = Params.parse(await _from_body(request) if posted else _from_address(request))
        task = await self._engine.prepare(params, caller, request_id(request))
        operation = task.operation
        request.scope["summary"] = {"actor": caller.actor, "field": operation.first_field}
        # By GET too, which is how Apollo's useGETForHashedQueries sends a subscription.
        if operation.type is OperationType.SUBSCRIPTION and can_stream:
            events = self._engine.stream(task, authorization)
            return MultipartResponse(events, self._admission.long_connection(caller, request))
        if operation.type is not OperationType.QUERY and not posted:
            raise RequestError("METHOD_NOT_ALLOWED", "Only queries may be sent by GET.", 405)
        if operation.type is OperationType.SUBSCRIPTION:
            raise bad_request(f"Subscribe over a WebSocket, or accept {_MULTIPART}.", 406)
        if self._cache.serves(task):
            return await self._cache.respond(request, task, media_type, self._engine.execute)
        return json_response(await self._engine.execute(task), media_type=media_type)


@lru_cache(maxsize=256)
def _accepted(header: str) -> tuple[str, ...]:
    """Media types, the most wanted first."""
    ranked = []
    for entry in (header or "*/*").lower().split(","):
        media_type, *options = (part.strip() for part in entry.split(";"))
        try:
            quality = next((float(each[2:]) for each in options if each.startswith("q=")), 1.0)
        except ValueError:
            continue
        if quality > 0:
            ranked.append((quality, "*" not in media_type, media_type))
    return tuple(each[2] for each in sorted(ranked, key=lambda each: each[:2], reverse=True))


def _has_operation(request: Request) -> bool:
    return "query" in request.query_params or "extensions" in request.query_params


def _from_address(request: Request) -> dict[str, Any]:
    given: dict[str, Any] = dict(request.query_params)
    for name in ("variables", "extensions"):
        given[name] = _json(given[name], f"`{name}`") if given.get(name) else None
    return given


async def _from_body(request: Request) -> Any:
    """Only JSON, which a form on another site cannot send."""
    media_type, *options = (
        request.headers.get("content-type", "").lower().replace(" ", "").split(";")
    )
    charsets = {each.strip('"')[8:].strip('"') for each in options if each.startswith("charset=")}
    if media_type != JSON or not charsets <= {"utf-8", "utf8"}:
        raise bad_request(f"Send the body as {JSON}, in UTF-8.", 415)
    return _json(await read_body(request), "The body")


def _json(text: str | bytes, what: str) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        raise bad_request(f"{what} is not valid JSON.") from None
