"""Limits on a document's shape, checked before validation, which can take quadratic time."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from graphql import (
    DocumentNode,
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    InlineFragmentNode,
    Node,
    OperationDefinitionNode,
    OperationType,
    SelectionSetNode,
)

from app.graphql.execution.plan import fragments_of
from app.web.errors import RequestError

MAX_HEAD_BYTES = 64 * 1024
MAX_BODY_BYTES = 256 * 1024
SLOW_BODY_SECONDS = 30.0
MAX_JSON_DEPTH = 20
MAX_QUERY_BYTES = 50_000
MAX_TOKENS = 5_000
MAX_DEFINITIONS = 100
MAX_DEPTH = 15
MAX_ALIASES = 50
MAX_FIELDS = 1_500  # with fragments written out
MAX_COMPARISONS = 30_000  # that validating the whole document would make
MAX_MUTATIONS = 10
MAX_BATCH = 10
MAX_ERRORS = 100  # in one response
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


def written_length(nodes: Iterable[Node] | None) -> int:
    return sum(node.loc.end - node.loc.start for node in nodes or () if node.loc)


def count_root_fields(document: DocumentNode, operation: OperationDefinitionNode) -> int:
    walk = _Walk(fragments_of(document))
    walk.begin(operation.selection_set)
    return len(walk.roots)


def check_shape(document: DocumentNode) -> None:
    if len(document.definitions) > MAX_DEFINITIONS:
        raise exceeded("SIZE", f"A document may hold {MAX_DEFINITIONS} operations and fragments.")
    walk = _Walk(fragments_of(document))
    for definition in document.definitions:
        if isinstance(definition, OperationDefinitionNode):
            walk.begin(definition.selection_set)
            if definition.operation is OperationType.MUTATION and len(walk.roots) > MAX_MUTATIONS:
                raise exceeded("MUTATION", f"A request may hold {MAX_MUTATIONS} mutations.")
    for unused in document.definitions:  # invalid, but validation would work through them first
        if isinstance(unused, FragmentDefinitionNode) and id(unused) not in walk.reached:
            walk.begin(unused.selection_set)


class _Place(NamedTuple):
    path: tuple[str, ...] = ()  # in the response
    spreads: tuple[str, ...] = ()
    inline_fragments: int = 0
    deepest: int = MAX_DEPTH


class _Walk:
    """Counts as it goes and stops at the first excess, so a fragment bomb never unfolds."""

    def __init__(self, fragments: dict[str, FragmentDefinitionNode]) -> None:
        self._fragments = fragments
        self._comparisons = 0
        self.reached: set[int] = set()

    def begin(self, selected: SelectionSetNode) -> None:
        self.roots: set[str] = set()
        self._repeats: Counter[tuple[str, ...]] = Counter()
        self._aliases = self._selections = 0
        self._visit(selected, _Place())

    def _visit(self, selected: SelectionSetNode, place: _Place) -> None:
        for selection in selected.selections:
            self._selections += 1
            if self._selections > MAX_FIELDS:
                raise exceeded("SIZE", f"An operation may select {MAX_FIELDS} fields.")
            if isinstance(selection, FieldNode):
                self._field(selection, place)
            elif isinstance(selection, FragmentSpreadNode):
                self._spread(selection.name.value, place)
            elif isinstance(selection, InlineFragmentNode):
                inside = place._replace(inline_fragments=place.inline_fragments + 1)
                self._visit(selection.selection_set, inside)

    def _field(self, field: FieldNode, place: _Place) -> None:
        name, key = field.name.value, (field.alias or field.name).value
        if not place.path and name != "__typename":
            self.roots.add(key)
        self._aliases += field.alias is not None
        if len(place.path) >= place.deepest:
            raise exceeded("DEPTH", f"Fields may be nested {MAX_DEPTH} deep.")
        if self._aliases > MAX_ALIASES:
            raise exceeded("ALIAS", f"An operation may have {MAX_ALIASES} aliases.")
        self._compare(place, key, 1 + written_length(field.arguments) // 4)
        if field.selection_set:
            deepest = _INTROSPECTION_DEPTH if name in ("__schema", "__type") else place.deepest
            inside = place._replace(path=(*place.path, key), deepest=deepest)
            self._visit(field.selection_set, inside)

    def _spread(self, name: str, place: _Place) -> None:
        self._compare(place, "...", 1)
        if name in self._fragments and name not in place.spreads:  # validation reports the others
            fragment = self._fragments[name]
            self.reached.add(id(fragment))
            self._visit(fragment.selection_set, place._replace(spreads=(*place.spreads, name)))

    def _compare(self, place: _Place, key: str, effort: int) -> None:
        """Validation compares each two selections that land on one spot of the response,
        arguments included, and does so again for every inline fragment around them."""
        spot = (*place.path, key)
        self._comparisons += (1 + self._repeats[spot] * effort) * (1 + place.inline_fragments)
        self._repeats[spot] += 1
        if self._comparisons > MAX_COMPARISONS:
            raise exceeded("SIZE", "The document repeats the same fields or fragments too often.")
