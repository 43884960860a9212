"""Runs a GraphQL request, whichever transport brought it."""

import asyncio
import time
from collections.abc import AsyncGenerator, Mapping
from contextlib import aclosing
from dataclasses import dataclass
from typing import Any, Self

import graphql
from graphql import VariableDefinitionNode
from opentelemetry import trace
from strawberry.types import ExecutionResult

from app.access.caller import Caller, Unauthenticated
from app.core import clock
from app.graphql.context import Context
from app.graphql.execution.run import execute
from app.graphql.schema import build_schema
from app.infra.metrics import OPERATION_SECONDS, SUBSCRIPTIONS
from app.services import Services
from app.web.documents import Documents, Operation
from app.web.errors import Formatted, RequestError, bad_request, format_errors
from app.web.limits import MAX_ERRORS, check_nesting, exceeded
from app.web.persisted import PersistedQueries

tracer = trace.get_tracer(__name__)

_OPERATOR_COST_FACTOR = 4


@dataclass(frozen=True, slots=True)
class Params:
    query: str | None
    operation_name: str | None
    variables: dict[str, Any]
    extensions: dict[str, Any]

    @classmethod
    def parse(cls, data: object) -> Self:
        if not isinstance(data, dict):
            raise bad_request("The request must be one JSON object; batches are not supported.")
        check_nesting(data)
        shapes = {"query": str, "operationName": str, "variables": dict, "extensions": dict}
        for name, shape in shapes.items():
            if not isinstance(data.get(name), shape | None):
                raise bad_request(
                    f"`{name}` must be {'a string' if shape is str else 'an object'}."
                )
        return cls(
            data.get("query"),
            data.get("operationName") or None,
            data.get("variables") or {},
            data.get("extensions") or {},
        )


@dataclass(frozen=True, slots=True)
class Task:
    """An operation that has passed every check, and who asked for it."""

    operation: Operation
    variables: dict[str, Any]
    caller: Caller
    request_id: str


class Engine:
    def __init__(
        self, services: Services, allowed: Mapping[str, str] | None, max_cost: int
    ) -> None:
        self._services = services
        self._schema = build_schema()
        self._documents = Documents(self._schema.graphql_schema)
        self._persisted = PersistedQueries(allowed, services.redis)
        self._max_cost = max_cost

    async def prepare(self, params: Params, caller: Caller, request_id: str) -> Task:
        if params.query is None:
            await self._persisted.recall(params.extensions)
        text = self._persisted.text_of(params.query, params.extensions, caller)
        operation = self._documents.operation(text, params.operation_name)
        if params.query is not None:
            self._persisted.remember(text, params.extensions)
            await self._persisted.share(text, params.extensions)
        limit = self._max_cost * (_OPERATOR_COST_FACTOR if caller.is_operator else 1)
        if (cost := operation.cost.given(params.variables)) > limit:
            message = f"This operation could cost {cost}, and the limit is {limit}. Ask for less."
            raise exceeded("COST", message)
        return Task(operation, params.variables, caller, request_id)

    async def execute(self, task: Task) -> Formatted:
        operation, started = task.operation, time.perf_counter()
        with trace.use_span(
            _span(task), end_on_exit=True, record_exception=False, set_status_on_exception=False
        ) as span:
            result = await execute(operation.plan, task.variables, self._context(task))
            if result.errors:
                span.set_status(trace.StatusCode.ERROR)
        outcome = "error" if result.errors else "ok"
        took = time.perf_counter() - started
        OPERATION_SECONDS.labels(operation.type.value, operation.first_field, outcome).observe(took)
        return _formatted(result, task.request_id)

    async def stream(
        self, task: Task, authorization: str | None
    ) -> AsyncGenerator[Formatted, None]:
        """Raises Unauthenticated when the token expires, or at the next event once revoked."""
        expires_at = task.caller.expires_at
        results = await self._schema.stream(
            task.operation.text, task.variables, self._context(task), None, task.operation.name
        )
        # The first result may be long in coming, so a subscription is counted and not timed.
        SUBSCRIPTIONS.labels(task.operation.first_field).inc()
        _span(task).end()
        async with aclosing(results):
            while True:
                try:
                    async with asyncio.timeout(
                        -clock.seconds_since(expires_at) if expires_at else None
                    ):
                        result = await anext(results)
                except TimeoutError:
                    raise Unauthenticated("The token has expired.") from None
                except StopAsyncIteration:
                    return
                await self._services.authenticator.authenticate(authorization)
                assert isinstance(result, ExecutionResult)  # incremental delivery is off
                yield _formatted(result, task.request_id)

    def _context(self, task: Task) -> Context:
        return Context(self._services, task.caller, task.request_id, task.operation.document)


def _span(task: Task) -> trace.Span:
    """Neither the document nor a message goes into it: either may hold a caller's secret."""
    kind = task.operation.type.value
    return tracer.start_span(
        f"{kind} {task.operation.first_field}",
        kind=trace.SpanKind.SERVER,
        attributes={"graphql.operation.type": kind, "request.id": task.request_id},
    )


def _formatted(result: graphql.ExecutionResult | ExecutionResult, request_id: str) -> Formatted:
    if not result.errors:
        return {"data": result.data}
    if any(isinstance(node, VariableDefinitionNode) for node in result.errors[0].nodes or ()):
        raise RequestError("INVALID_INPUT", "Bad variables.", causes=result.errors[:10])
    return {"data": result.data, "errors": format_errors(result.errors[:MAX_ERRORS], request_id)}
