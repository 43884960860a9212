"""What an operation may cost at most: each field's weight, times the pages that it sits in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from graphql import (
    DocumentNode,
    FieldNode,
    FragmentSpreadNode,
    GraphQLNamedType,
    GraphQLSchema,
    InlineFragmentNode,
    IntValueNode,
    OperationDefinitionNode,
    SelectionSetNode,
    VariableNode,
    get_named_type,
)

from app.infra.paging import DEFAULT_PAGE, MAX_PAGE
from app.web.limits import fragments_of

# Each of these lists in the introspection schema holds about this many items.
_INTROSPECTION_SIZES = {"types": 30, "fields": 3, "inputFields": 1, "possibleTypes": 3}


@dataclass(frozen=True, slots=True)
class Cost:
    """Worked out once per document. `times` is a number, or the variable that will hold one."""

    weight: int
    times: int | str = 1
    default: int = DEFAULT_PAGE
    parts: Sequence["Cost"] = ()

    def given(self, variables: Mapping[str, Any]) -> int:
        times = self.times
        if isinstance(times, str):
            times = _page(variables.get(times, self.default))
        return self.weight + times * sum(part.given(variables) for part in self.parts)


def _page(first: object) -> int:
    """A size that is out of range is refused by its field, so nothing under it runs."""
    if isinstance(first, int | float):
        return int(first) if 1 <= first <= MAX_PAGE else 1
    return DEFAULT_PAGE


def plan_cost(
    schema: GraphQLSchema, document: DocumentNode, operation: OperationDefinitionNode
) -> Cost:
    """For a valid document whose shape is within the limits."""
    fragments = fragments_of(document)
    defaults = {
        each.variable.name.value: int(each.default_value.value)
        for each in operation.variable_definitions or ()
        if isinstance(each.default_value, IntValueNode) and len(each.default_value.value) < 10
    }

    def of_selections(parent: GraphQLNamedType, selected: SelectionSetNode | None) -> list[Cost]:
        parts = []
        for selection in selected.selections if selected else ():
            if isinstance(selection, FieldNode):
                parts.append(of_field(parent, selection))
            elif isinstance(selection, FragmentSpreadNode | InlineFragmentNode):
                inline = isinstance(selection, InlineFragmentNode)
                fragment: Any = selection if inline else fragments[selection.name.value]  # type: ignore[union-attr]
                on = fragment.type_condition and schema.type_map[fragment.type_condition.name.value]
                parts += of_selections(on or parent, fragment.selection_set)
        return parts

    def of_field(parent: Any, node: FieldNode) -> Cost:
        field = schema.get_field(parent, node.name.value)
        assert field is not None
        declared = getattr(field.extensions.get("strawberry-definition"), "metadata", {})
        times: int | str = declared.get("size") or _INTROSPECTION_SIZES.get(node.name.value, 1)
        default = DEFAULT_PAGE
        if "first" in field.args:
            first = next((a.value for a in node.arguments or () if a.name.value == "first"), None)
            times = _page(int(first.value)) if isinstance(first, IntValueNode) else DEFAULT_PAGE
            if isinstance(first, VariableNode):
                times, default = first.name.value, defaults.get(first.name.value, DEFAULT_PAGE)
        parts = of_selections(get_named_type(field.type), node.selection_set)
        return _folded(Cost(declared.get("cost", 1), times, default, parts))

    root = schema.get_root_type(operation.operation)
    return _folded(Cost(0, parts=of_selections(root, operation.selection_set) if root else ()))


def _folded(cost: Cost) -> Cost:
    """A part that no variable touches becomes one number."""
    fixed = isinstance(cost.times, int) and not any(part.parts for part in cost.parts)
    return Cost(cost.given({})) if fixed else cost
