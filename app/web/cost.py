"""What an operation may cost at most: each field's weight, times the pages that it sits in."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import orjson
from graphql import (
    DocumentNode,
    FieldNode,
    FragmentSpreadNode,
    GraphQLInputObjectType,
    GraphQLNamedType,
    GraphQLSchema,
    InlineFragmentNode,
    ListValueNode,
    ObjectValueNode,
    OperationDefinitionNode,
    SelectionSetNode,
    ValueNode,
    VariableNode,
    get_named_type,
    get_nullable_type,
    is_list_type,
    value_from_ast_untyped,
)

from app.graphql.execution.plan import fragments_of
from app.infra.paging import DEFAULT_PAGE, MAX_PAGE
from app.web.limits import written_length

# Each of these lists in the introspection schema holds about this many items.
_INTROSPECTION_SIZES = {"types": 100, "__type": 10, "fields": 3, "possibleTypes": 2}
# Tools ask for `ofType` nine deep or more, but no type of ours has more wrappers than [T!]!.
_WRAPPERS = 3
# A field reads its arguments each time it runs, so this many characters of them weigh 1.
_ARGUMENT_CHARACTERS = 100
# A list of scalars, a deferred fragment, or a field that a caller can make fail (by an argument or
# a guard): an error takes several times as long as a value.
_HEAVY = 10


@dataclass(frozen=True, slots=True)
class Size:
    """How many items a list holds, or what an input weighs, where a variable will tell."""

    variable: str
    default: int  # when the variable is not given
    measure: Callable[[Any], int]

    def given(self, variables: Mapping[str, Any]) -> int:
        known = self.variable in variables
        return self.measure(variables[self.variable]) if known else self.default


@dataclass(frozen=True, slots=True)
class Cost:
    """Worked out once per document."""

    weight: int
    times: int | Size = 1
    parts: Sequence["Cost"] = ()
    reads: Sequence[str] = ()  # the variables in its arguments

    def given(self, variables: Mapping[str, Any]) -> int:
        lengths = {name: len(orjson.dumps(value)) for name, value in variables.items()}
        return self._total(variables, lengths)

    def _total(self, variables: Mapping[str, Any], lengths: Mapping[str, int]) -> int:
        times = self.times.given(variables) if isinstance(self.times, Size) else self.times
        read = sum(lengths.get(name, 0) for name in self.reads) // _ARGUMENT_CHARACTERS
        return self.weight + read + times * sum(p._total(variables, lengths) for p in self.parts)


def _length(items: object) -> int:
    """GraphQL takes a single value for a list of one."""
    return len(items) if isinstance(items, list) else 1


def _written(value: ValueNode | None) -> object:
    return value_from_ast_untyped(value) if value else None


def _page(first: object) -> int:
    """A size that is out of range is refused by its field, so nothing under it runs."""
    if isinstance(first, int | float):
        return int(first) if 1 <= first <= MAX_PAGE else 1
    return DEFAULT_PAGE


def _input_weights(kind: GraphQLNamedType | None) -> dict[str, int]:
    """The fields of an input that ask for more work, such as a filter's `bestOnly`."""
    fields = kind.fields if isinstance(kind, GraphQLInputObjectType) else {}
    return {
        name: weight
        for name, field in fields.items()
        if (ours := field.extensions.get("strawberry-definition"))
        and (weight := ours.metadata.get("cost"))
    }


def _weight_if(weight: int, value: object) -> int:
    return weight if value else 0


def _weight_of(weights: Mapping[str, int], given: object) -> int:
    return sum(w for name, w in weights.items() if isinstance(given, dict) and given.get(name))


def plan_cost(
    schema: GraphQLSchema, document: DocumentNode, operation: OperationDefinitionNode
) -> Cost:
    """For a valid document whose shape is within the limits."""
    fragments = fragments_of(document)
    defaults = {
        each.variable.name.value: each.default_value
        for each in operation.variable_definitions or ()
    }
    declared_lengths = {
        each.variable.name.value: written_length([each])
        for each in operation.variable_definitions or ()
        if each.default_value
    }

    def of_selections(
        parent: GraphQLNamedType, selected: SelectionSetNode | None, unwrapped: int = 0
    ) -> list[Cost]:
        parts = []
        for selection in selected.selections if selected else ():
            if isinstance(selection, FieldNode):
                parts.append(of_field(parent, selection, unwrapped))
            elif isinstance(selection, FragmentSpreadNode | InlineFragmentNode):
                inline = isinstance(selection, InlineFragmentNode)
                fragment: Any = selection if inline else fragments[selection.name.value]  # type: ignore[union-attr]
                on = fragment.type_condition and schema.type_map[fragment.type_condition.name.value]
                parts += of_selections(on or parent, fragment.selection_set, unwrapped)
                if any(each.name.value == "defer" for each in selection.directives or ()):
                    parts.append(Cost(_HEAVY))
        return parts

    def measured(value: ValueNode | None, measure: Callable[[Any], int]) -> int | Size:
        if isinstance(value, VariableNode):
            return Size(value.name.value, measure(_written(defaults[value.name.value])), measure)
        return measure(_written(value))

    def size_from(node: FieldNode, argument: str, measure: Callable[[Any], int]) -> int | Size:
        value = next((a.value for a in node.arguments or () if a.name.value == argument), None)
        return measured(value, measure)

    def of_input(value: ValueNode, measure: Callable[[Any], int]) -> Cost:
        weight = measured(value, measure)
        return Cost(0, weight, [Cost(1)]) if isinstance(weight, Size) else Cost(weight)

    def of_inputs(field: Any, node: FieldNode) -> Iterator[Cost]:
        for argument in node.arguments or ():
            weights = _input_weights(get_named_type(field.args[argument.name.value].type))
            if isinstance(argument.value, ObjectValueNode):
                for each in argument.value.fields:
                    if weight := weights.get(each.name.value):
                        yield of_input(each.value, partial(_weight_if, weight))
            elif weights:
                yield of_input(argument.value, partial(_weight_of, weights))

    def of_field(parent: Any, node: FieldNode, unwrapped: int) -> Cost:
        unwrapped = unwrapped + 1 if node.name.value == "ofType" else 0
        if unwrapped > _WRAPPERS:
            return Cost(1)
        field = schema.get_field(parent, node.name.value)
        assert field is not None
        ours = field.extensions.get("strawberry-definition")
        declared = ours.metadata if ours else {}
        times: int | Size
        size = declared.get("size") or _INTROSPECTION_SIZES.get(node.name.value, 1)
        if "first" in field.args:
            times = size_from(node, "first", _page)
        else:
            times = size_from(node, size, _length) if isinstance(size, str) else size
        parts = of_selections(get_named_type(field.type), node.selection_set, unwrapped)
        reads = [name for each in node.arguments or () for name in _variables_in(each.value)]
        written = written_length(node.arguments) + sum(declared_lengths.get(n, 0) for n in reads)
        is_long = is_list_type(get_nullable_type(field.type)) and not node.selection_set
        least = _HEAVY if ours and (field.args or ours.extensions or is_long) else 1
        weight = max(declared.get("cost", 1), least) + written // _ARGUMENT_CHARACTERS
        cost = _folded(Cost(weight, times, parts, reads))
        inputs = list(of_inputs(field, node))
        return _folded(Cost(0, parts=[cost, *inputs])) if inputs else cost

    root = schema.get_root_type(operation.operation)
    return _folded(Cost(0, parts=of_selections(root, operation.selection_set) if root else ()))


def _variables_in(value: ValueNode) -> Iterator[str]:
    if isinstance(value, VariableNode):
        yield value.name.value
    elif isinstance(value, ListValueNode):
        for item in value.values:
            yield from _variables_in(item)
    elif isinstance(value, ObjectValueNode):
        for field in value.fields:
            yield from _variables_in(field.value)


def _folded(cost: Cost) -> Cost:
    """A part that no variable touches becomes one number."""
    varies = cost.reads or any(part.parts or part.reads for part in cost.parts)
    return cost if varies else Cost(cost.given({}))
