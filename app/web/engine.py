"""Runs a GraphQL request, whichever transport brought it."""

import asyncio
import time
from collections.abc import AsyncGenerator, Mapping
from contextlib import AbstractContextManager, aclosing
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
from app.web.errors import ErrorMasker, Formatted, RequestError, bad_request
from app.web.incremental import Part, format_part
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
            raise bad_request("The request must be a JSON object.")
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
    cost: int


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
        cost = operation.cost.given(params.variables)
        self.check_cost(cost, caller, "operation")
        return Task(operation, params.variables, caller, request_id, cost)

    def check_cost(self, cost: int, caller: Caller, noun: str) -> None:
        limit = self._max_cost * (_OPERATOR_COST_FACTOR if caller.is_operator else 1)
        if cost > limit:
            message = f"This {noun} could cost {cost}, and the limit is {limit}. Ask for less."
            raise exceeded("COST", message)

    async def execute(self, task: Task, after_changes: bool = False) -> Formatted:
        """`after_changes`: a mutation may have run since the caller's token was checked."""
        context = self._context(task)
        if after_changes:
            context.forget()
        span, started = _span(task), time.perf_counter()
        with _within(span, end=True):
            result = await execute(task.operation.plan, task.variables, context)
            _measure(task, span, started, failed=bool(result.errors))
        context.forget()  # its loaders refer back to it, so their rows would await the collector
        return _formatted(result, task.request_id)

    async def execute_in_parts(self, task: Task) -> AsyncGenerator[Formatted, None]:
        """For an operation with `@defer`. Where nothing is deferred, there is one plain result."""
        operation, context = task.operation, self._context(task, in_parts=True)
        parts = await self._schema.stream(
            operation.text, task.variables, context, None, operation.name
        )
        masker = ErrorMasker(task.request_id, MAX_ERRORS)
        span, started, failed = _span(task), time.perf_counter(), False
        try:
            async with aclosing(parts):
                while True:
                    with _within(span, end=False):
                        part = await anext(parts, None)
                    if part is None:
                        return
                    if isinstance(part, Part):
                        formatted = format_part(part, masker)
                        failed = masker.has_errors
                    else:
                        failed = bool(part.errors)
                        formatted = _formatted(part, task.request_id)
                    yield formatted
        finally:
            _measure(task, span, started, failed)
            span.end()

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
                assert isinstance(result, ExecutionResult)  # @defer is refused in a subscription
                yield _formatted(result, task.request_id)

    def _context(self, task: Task, in_parts: bool = False) -> Context:
        document = task.operation.document
        context = Context(self._services, task.caller, task.request_id, document, in_parts)
        if task.operation.mutations:  # which must not be shown the caller's row as it was before
            context.forget()
        return context


def _span(task: Task) -> trace.Span:
    """Neither the document nor a message goes into it: either may hold a caller's secret."""
    kind = task.operation.type.value
    return tracer.start_span(
        f"{kind} {task.operation.first_field}",
        kind=trace.SpanKind.SERVER,
        attributes={"graphql.operation.type": kind, "request.id": task.request_id},
    )


def _within(span: trace.Span, end: bool) -> AbstractContextManager[object]:
    return trace.use_span(span, end, record_exception=False, set_status_on_exception=False)


def _measure(task: Task, span: trace.Span, started: float, failed: bool) -> None:
    if failed:
        span.set_status(trace.StatusCode.ERROR)
    operation, took = task.operation, time.perf_counter() - started
    outcome = "error" if failed else "ok"
    OPERATION_SECONDS.labels(operation.type.value, operation.first_field, outcome).observe(took)


def _formatted(result: graphql.ExecutionResult | ExecutionResult, request_id: str) -> Formatted:
    if not result.errors:
        return {"data": result.data}
    if any(isinstance(node, VariableDefinitionNode) for node in result.errors[0].nodes or ()):
        raise RequestError("INVALID_INPUT", "Bad variables.", causes=result.errors[:10])
    errors = ErrorMasker(request_id, MAX_ERRORS).format(result.errors)
    return {"data": result.data, "errors": errors}
