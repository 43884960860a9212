"""The public catalogue is the same for everyone, so an answer is made once per edition."""

import hashlib
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

import orjson
from cachetools import LRUCache
from starlette.requests import Request
from starlette.responses import Response

from app.infra.metrics import CACHE_LOOKUPS
from app.services import Services
from app.web.engine import Task
from app.web.errors import Formatted
from app.web.requests import json_response

# With the second that a worker takes to notice a change, one shows everywhere within five.
_MAX_AGE_SECONDS = 3
_ENTRY_OVERHEAD = 500


@dataclass(frozen=True, slots=True)
class _Answer:
    body: bytes
    etag: str


class CatalogCache:
    def __init__(self, services: Services, megabytes: int) -> None:
        self._services = services
        self._answers: LRUCache[bytes, _Answer] = LRUCache(
            megabytes * 2**20, getsizeof=lambda answer: len(answer.body) + _ENTRY_OVERHEAD
        )

    def serves(self, task: Task) -> bool:
        """Never the operator, whose answers may hold costs and suppliers."""
        caller = task.caller
        admitted = self._services.public_catalog or not caller.is_anonymous
        return task.operation.catalog_only and admitted and not caller.is_operator

    async def respond(
        self,
        request: Request,
        task: Task,
        media_type: str,
        execute: Callable[[Task], Awaitable[Formatted]],
    ) -> Response:
        asked = [self._services.catalog.edition.version, task.operation.text, task.operation.name]
        key = hashlib.sha256(orjson.dumps([*asked, task.variables])).digest()
        answer = self._answers.get(key)
        CACHE_LOOKUPS.labels("catalog", "hit" if answer else "miss").inc()
        if answer is None:
            result = await execute(task)
            if "errors" in result:
                return json_response(result, media_type=media_type)
            body = orjson.dumps(result)
            answer = _Answer(body, f'W/"{hashlib.sha256(body).hexdigest()[:32]}"')
            if len(body) + _ENTRY_OVERHEAD <= self._answers.maxsize:
                self._answers[key] = answer
        if request.method == "POST" or not task.caller.is_anonymous:
            return json_response(answer.body, media_type=media_type)
        headers = {
            "ETag": answer.etag,
            "Cache-Control": f"public, max-age={_MAX_AGE_SECONDS}",
            "Vary": "Accept, Authorization",
        }
        if answer.etag.removeprefix("W/") in request.headers.get("if-none-match", ""):
            return Response(status_code=304, headers=headers)
        return json_response(answer.body, 200, media_type, **headers)
