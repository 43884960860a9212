"""Limits on a document's shape, checked before validation, which can take quadratic time."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from graphql import (
    DocumentNode,
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    OperationDefinitionNode,
    OperationType,
    SelectionSetNode,
)

from app.web.errors import RequestError

MAX_BODY_BYTES = 256 * 1024
MAX_JSON_DEPTH = 20
MAX_QUERY_BYTES = 50_000
MAX_TOKENS = 5_000
MAX_DEFINITIONS = 100
MAX_DEPTH = 15
MAX_ALIASES = 50
MAX_FIELDS = 1_500  # with fragments written out
MAX_REPEATS = 100  # of one field name, likewise
MAX_MUTATIONS = 10
MAX_SUBSCRIPTIONS = 20  # on one WebSocket
SLOW_READER_SECONDS = 10.0  # a client that takes nothing for this long is dropped
# Introspection nests deeper than any app does, and graphql-core limits its recursion itself.
_INTROSPECTION_DEPTH = 30


def exceeded(limit: str, message: str, status: int | None = None) -> RequestError:
    return RequestError(f"{limit}_LIMIT_EXCEEDED", message, status)


def check_nesting(value: Any) -> None:
    level = [value]
    for _ in range(MAX_JSON_DEPTH + 1):
        containers = [each for each in level if isinstance(each, dict | list)]
        if not containers:
            return
        level = [
            item
            for each in containers
            for item in (each.values() if isinstance(each, dict) else each)
        ]
    raise exceeded("NESTING", f"The JSON is nested more than {MAX_JSON_DEPTH} deep.", 400)


def fragments_of(document: DocumentNode) -> dict[str, FragmentDefinitionNode]:
    return {d.name.value: d for d in document.definitions if isinstance(d, FragmentDefinitionNode)}


def check_shape(document: DocumentNode) -> None:
    if len(document.definitions) > MAX_DEFINITIONS:
        raise exceeded("SIZE", f"A document may hold {MAX_DEFINITIONS} operations and fragments.")
    fragments, reached = fragments_of(document), set[str]()
    operations = [d for d in document.definitions if isinstance(d, OperationDefinitionNode)]
    for operation in operations:
        walk = _Walk(fragments, Counter(), set())
        walk.visit(operation.selection_set, 1, MAX_DEPTH, ())
        reached |= walk.spread
        if operation.operation is OperationType.MUTATION and walk.roots > MAX_MUTATIONS:
            raise exceeded("MUTATION", f"A request may hold {MAX_MUTATIONS} mutations.")
    for unused in document.definitions:  # invalid, but validation would work through them first
        if isinstance(unused, FragmentDefinitionNode) and (
            unused.name.value not in reached or unused is not fragments[unused.name.value]
        ):
            _Walk(fragments, Counter(), set()).visit(unused.selection_set, 1, MAX_DEPTH, ())


@dataclass(slots=True)
class _Walk:
    """Counts as it goes and stops at the first excess, so a fragment bomb never unfolds."""

    fragments: dict[str, FragmentDefinitionNode]
    names: Counter[str]
    spread: set[str]
    selections: int = 0
    aliases: int = 0
    roots: int = 0

    def visit(
        self, selected: SelectionSetNode, depth: int, limit: int, path: tuple[str, ...]
    ) -> None:
        for selection in selected.selections:
            self.selections += 1
            if self.selections > MAX_FIELDS:
                raise exceeded("SIZE", f"An operation may select {MAX_FIELDS} fields.")
            if isinstance(selection, FieldNode):
                self._field(selection, depth, limit, path)
            elif isinstance(selection, FragmentSpreadNode):
                name = selection.name.value
                if name in self.fragments and name not in path:  # validation reports the others
                    self.spread.add(name)
                    self.visit(self.fragments[name].selection_set, depth, limit, (*path, name))
            else:
                self.visit(selection.selection_set, depth, limit, path)  # type: ignore[attr-defined]

    def _field(self, field: FieldNode, depth: int, limit: int, path: tuple[str, ...]) -> None:
        name = field.name.value
        self.roots += depth == 1 and name != "__typename"
        self.aliases += field.alias is not None
        key = field.alias.value if field.alias else name
        self.names[key] += 1
        if depth > limit:
            raise exceeded("DEPTH", f"Fields may be nested {MAX_DEPTH} deep.")
        if self.aliases > MAX_ALIASES:
            raise exceeded("ALIAS", f"An operation may have {MAX_ALIASES} aliases.")
        if self.names[key] > MAX_REPEATS * (2 if name == "__typename" else 1):
            raise exceeded("SIZE", f"An operation may select one field {MAX_REPEATS} times.")
        if field.selection_set:
            deepest = _INTROSPECTION_DEPTH if name in ("__schema", "__type") else limit
            self.visit(field.selection_set, depth + 1, deepest, path)
