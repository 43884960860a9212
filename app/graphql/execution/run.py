"""One run of a plan.

The answer is filled in from the top. A field that must wait leaves its place empty and fills it
from a callback, so siblings run side by side without a task each.
"""

import asyncio
from collections.abc import Mapping
from functools import partial
from types import CoroutineType
from typing import Any, NamedTuple

from graphql import (
    ExecutionResult,
    GraphQLError,
    GraphQLObjectType,
    GraphQLResolveInfo,
    OperationType,
    ResponsePath,
    VariableValues,
    get_argument_values,
    get_variable_values,
    located_error,
)
from graphql.pyutils import is_awaitable

from app.graphql.execution.plan import Plan, Shape, Step

_LATER = (asyncio.Future, CoroutineType)
_UNUSUAL = (*_LATER, Exception)
_MAX_VARIABLE_ERRORS = 10


class _Info(NamedTuple):
    """The part of Strawberry's Info that our resolvers use."""

    context: Any
    field_name: str


class _Place:
    """Where a value goes: a key of an object, or an index of a list, inside another place."""

    __slots__ = ("container", "inside", "key", "nulled", "required")

    def __init__(self, inside: "_Place | None", container: Any, key: Any, required: bool) -> None:
        self.inside = inside
        self.container = container
        self.key = key
        self.required = required
        self.nulled = False

    def upward(self) -> list["_Place"]:
        return [self, *self.inside.upward()] if self.inside else [self]

    @property
    def is_dropped(self) -> bool:
        return any(place.nulled for place in self.upward())

    @property
    def path(self) -> ResponsePath | None:
        return ResponsePath(self.inside.path, self.key, None) if self.inside else None


async def execute(plan: Plan, variables: Mapping[str, Any], context: Any) -> ExecutionResult:
    definitions = plan.operation.variable_definitions or ()
    values = get_variable_values(plan.schema, definitions, dict(variables), _MAX_VARIABLE_ERRORS)
    if isinstance(values, list):
        return ExecutionResult(None, values)
    return await _Run(plan.for_one_run(), values, context).finish()


class _Run:
    def __init__(self, plan: Plan, variables: VariableValues, context: Any) -> None:
        self._plan = plan
        self._variables = variables
        self._context = context
        self._errors: list[GraphQLError] = []
        self._arguments: dict[Step, dict[str, Any]] = {}
        self._any_dropped = False  # until then, nothing need look upward
        self._waiting = 0
        self._tasks: list[asyncio.Future[Any]] = []
        self._idle = asyncio.Event()

    async def finish(self) -> ExecutionResult:
        answer: dict[str, Any] = {"data": {}}
        root = _Place(None, answer, "data", required=False)
        try:
            steps = self._plan.roots(self._variables)
        except GraphQLError as error:  # a directive's argument
            return ExecutionResult(None, [error])
        serial = self._plan.operation.operation is OperationType.MUTATION
        try:
            for together in [[step] for step in steps] if serial else [steps]:
                if not root.nulled:
                    self._fill(together, None, answer["data"], root)
                if self._waiting:
                    self._idle.clear()
                    await self._idle.wait()
        except asyncio.CancelledError:
            self._drop(root)
            for task in self._tasks:
                task.cancel()
            raise
        return ExecutionResult(answer["data"], self._errors or None)

    def _fill(self, steps: list[Step], source: Any, result: dict[str, Any], inside: _Place) -> None:
        for step in steps:
            shape, key, place = step.shape, step.key, None
            try:
                if step.read:
                    value = step.read(source)
                elif step.call:
                    value = step.call(source, _Info(self._context, step.nodes[0].name.value))
                else:
                    place = _Place(inside, result, key, shape.required)
                    value = self._resolve(step, source, place)
                # Most fields end here: a scalar that is already at hand.
                if type(value) is shape.as_is:
                    result[key] = value
                    continue
                if shape.serialize and value is not None and not isinstance(value, _UNUSUAL):
                    result[key] = shape.serialize(value)
                    continue
            except Exception as error:
                value = error
            result[key] = None
            if value is not None or shape.required:
                self._complete(
                    step, shape, value, place or _Place(inside, result, key, shape.required)
                )
                if self._any_dropped and inside.is_dropped:
                    return

    def _resolve(self, step: Step, source: Any, place: _Place) -> Any:
        plan, definition, node = self._plan, step.definition, step.nodes[0]
        if (arguments := self._arguments.get(step)) is None:
            arguments = self._arguments[step] = get_argument_values(
                definition, node, self._variables
            )
        # No signal and no helpers: those belong to incremental delivery, which is graphql-core's.
        unused: Any = None
        info = GraphQLResolveInfo(
            field_name=node.name.value,
            field_nodes=step.nodes,
            return_type=definition.type,
            parent_type=step.parent,
            path=place.path or unused,
            schema=plan.schema,
            fragments=plan.fragments,
            root_value=None,
            operation=plan.operation,
            variable_values=self._variables,
            context=self._context,
            is_awaitable=is_awaitable,
            abort_signal=None,
            async_helpers=unused,
        )
        assert definition.resolve is not None
        return definition.resolve(source, info, **arguments)

    def _complete(self, step: Step, shape: Shape, value: Any, place: _Place) -> None:
        try:
            if isinstance(value, _LATER):
                self._wait_for(step, shape, value, place)
            elif isinstance(value, Exception):
                self._fail(step, value, place)
            elif value is None:
                if shape.required:
                    raise TypeError(
                        f"{step.parent.name}.{step.nodes[0].name.value} must not be null"
                    )
            elif shape.serialize:
                place.container[place.key] = shape.serialize(value)
            elif step.copy and shape is step.shape and self._copied(step, value, place):
                pass
            elif shape.item:
                self._complete_list(step, shape.item, list(value), place)
            else:
                kind = self._type_of(shape.type, value)
                steps = step.below.get(kind) or self._plan.below(step, kind, self._variables)
                place.container[place.key] = {}
                self._fill(steps, value, place.container[place.key], place)
        except Exception as error:
            self._fail(step, error, place)

    def _copied(self, step: Step, value: Any, place: _Place) -> bool:
        try:
            place.container[place.key] = step.copy(value)  # type: ignore[misc]
        except Exception:
            step.copy = None  # it would probably give up again, and then the work is done twice
            return False
        return True

    def _complete_list(self, step: Step, item: Shape, values: list[Any], place: _Place) -> None:
        results = place.container[place.key] = [None] * len(values)
        for index, value in enumerate(values):
            self._complete(step, item, value, _Place(place, results, index, item.required))
            if self._any_dropped and place.is_dropped:
                return

    def _type_of(self, declared: Any, value: Any) -> GraphQLObjectType:
        if isinstance(declared, GraphQLObjectType):
            return declared
        possible: Any = self._plan.schema.get_possible_types(declared)
        found: GraphQLObjectType = next(each for each in possible if each.is_type_of(value, None))
        return found

    def _wait_for(self, step: Step, shape: Shape, later: Any, place: _Place) -> None:
        if isinstance(later, CoroutineType):
            later = asyncio.create_task(later)
            self._tasks.append(later)
        self._waiting += 1
        later.add_done_callback(partial(self._arrived, step, shape, place))

    def _arrived(
        self, step: Step, shape: Shape, place: _Place, future: asyncio.Future[Any]
    ) -> None:
        error = RuntimeError("cancelled") if future.cancelled() else future.exception()
        if not (self._any_dropped and place.is_dropped):
            self._complete(step, shape, error or future.result(), place)
        self._waiting -= 1
        if not self._waiting:
            self._idle.set()

    def _fail(self, step: Step, error: Exception, place: _Place) -> None:
        """Null rises to the nearest place that may hold it."""
        path = place.path
        self._errors.append(located_error(error, step.nodes, path.as_list() if path else None))
        self._drop(next(each for each in place.upward() if not each.required))

    def _drop(self, place: _Place) -> None:
        place.container[place.key] = None
        place.nulled = self._any_dropped = True
