"""Parses, checks and prices a document once, and keeps the result."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property

from cachetools import LRUCache
from graphql import (
    DocumentNode,
    FieldNode,
    GraphQLSchema,
    GraphQLSyntaxError,
    OperationDefinitionNode,
    OperationType,
    Source,
    SourceLocation,
    get_operation_ast,
    parse,
    validate,
)

from app.graphql.execution.plan import Plan
from app.web.cost import Cost, plan_cost
from app.web.errors import RequestError
from app.web.limits import (
    MAX_DEPTH,
    MAX_QUERY_BYTES,
    MAX_TOKENS,
    check_shape,
    count_root_fields,
    exceeded,
)

# A parsed document takes about a hundred times the memory of its text.
_CACHED_CHARACTERS = 400_000
_LEAST_CHARACTERS = 200
_MAX_ERRORS = 10
_CATALOG_FIELDS = {
    "packages",
    "package",
    "destinations",
    "places",
    "regions",
    "featuredPlaces",
    "planTrip",
    "__typename",
}


@dataclass(frozen=True, slots=True)
class Operation:
    text: str
    name: str | None
    document: DocumentNode
    type: OperationType
    first_field: str  # one of the schema's, so fit for a metric's label
    catalog_only: bool
    mutations: int
    defers: bool
    cost: Cost
    plan: Plan


class Documents:
    def __init__(self, schema: GraphQLSchema) -> None:
        self._schema = schema
        self._known: LRUCache[tuple[str, str | None], Operation] = LRUCache(
            _CACHED_CHARACTERS, getsizeof=lambda each: max(len(each.text), _LEAST_CHARACTERS)
        )

    def operation(self, text: str, name: str | None) -> Operation:
        if (known := self._known.get((text, name))) is None:
            known = self._known[text, name] = self._prepare(text, name)
        return known

    def _prepare(self, text: str, name: str | None) -> Operation:
        document = _parse(text)
        if errors := validate(self._schema, document, max_errors=_MAX_ERRORS):
            raise RequestError("GRAPHQL_VALIDATION_FAILED", "Invalid operation.", causes=errors)
        definition = get_operation_ast(document, name)
        if definition is None:
            message = "operationName must name one of the document's operations."
            raise RequestError("OPERATION_RESOLUTION_FAILURE", message)
        roots = _root_fields(definition)
        is_mutation = definition.operation is OperationType.MUTATION
        plan = Plan(self._schema, document, definition)
        return Operation(
            text=text,
            name=definition.name.value if definition.name else None,
            document=document,
            type=definition.operation,
            first_field=roots[0],
            catalog_only=definition.operation is OperationType.QUERY
            and {*roots} <= _CATALOG_FIELDS,
            mutations=count_root_fields(document, definition) if is_mutation else 0,
            defers="defer" in plan.directives,
            cost=plan_cost(self._schema, document, definition),
            plan=plan,
        )


class _IndexedSource(Source):
    """The stock one scans the text for every error, and a page of rows may fail by the thousand."""

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer(r"\r\n|[\n\r]", self.body))]

    def get_location(self, position: int) -> SourceLocation:
        line = bisect_right(self._line_starts, position)
        return SourceLocation(line, position + 1 - self._line_starts[line - 1])


def _parse(text: str) -> DocumentNode:
    if len(text) > MAX_QUERY_BYTES:
        raise exceeded("SIZE", f"A document may be {MAX_QUERY_BYTES} characters long.")
    try:
        document = parse(_IndexedSource(text), max_tokens=MAX_TOKENS)
        check_shape(document)
    except RecursionError:
        raise exceeded("DEPTH", f"Fields may be nested {MAX_DEPTH} deep.") from None
    except GraphQLSyntaxError as error:
        if "nested too deeply" in error.message:
            raise exceeded("DEPTH", f"Fields may be nested {MAX_DEPTH} deep.") from None
        if f"{MAX_TOKENS} tokens" in error.message:
            raise exceeded("TOKEN", f"A document may hold {MAX_TOKENS} tokens.") from None
        raise RequestError("GRAPHQL_PARSE_FAILED", error.message, causes=[error]) from None
    return document


def _root_fields(definition: OperationDefinitionNode) -> list[str]:
    selections = definition.selection_set.selections
    return [each.name.value if isinstance(each, FieldNode) else "fragment" for each in selections]
