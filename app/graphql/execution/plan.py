"""Which fields a valid operation selects on each type, with fragments written out and merged."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from operator import attrgetter
from typing import Any

from graphql import (
    DocumentNode,
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    GraphQLEnumType,
    GraphQLField,
    GraphQLIncludeDirective,
    GraphQLList,
    GraphQLNonNull,
    GraphQLObjectType,
    GraphQLSchema,
    GraphQLSkipDirective,
    IntValueNode,
    OperationDefinitionNode,
    SelectionSetNode,
    StringValueNode,
    VariableValues,
    get_argument_values,
    get_directive_values,
    get_nullable_type,
    is_abstract_type,
    is_enum_type,
    is_leaf_type,
    is_scalar_type,
)

from app.graphql.execution.plain import Copier, PlainField, list_copier, object_copier

_AS_IS = {"String": str, "ID": str, "Boolean": bool, "ByteCount": int}


@dataclass(frozen=True, slots=True)
class Shape:
    """An output type, unwrapped: a list has an `item`, a leaf has `serialize`."""

    required: bool
    type: Any
    item: "Shape | None" = None
    serialize: Callable[[Any], Any] | None = None
    as_is: Any = None  # the class whose values `serialize` would leave unchanged

    @classmethod
    def of(cls, type: Any) -> "Shape":
        required = isinstance(type, GraphQLNonNull)
        inner = type.of_type if required else type
        if isinstance(inner, GraphQLList):
            return cls(required, inner, item=cls.of(inner.of_type))
        if is_enum_type(inner):
            return cls(required, inner, None, _namer(inner))
        if is_leaf_type(inner):
            return cls(required, inner, None, inner.coerce_output_value, _AS_IS.get(inner.name))
        return cls(required, inner)


@cache
def _namer(enum: GraphQLEnumType) -> Callable[[Any], str]:
    """Strawberry searches an enum's members for each value."""
    return lru_cache(maxsize=64, typed=True)(enum.coerce_output_value)


@dataclass(slots=True, eq=False)
class Step:
    """One key of an object in the answer."""

    key: str
    nodes: list[FieldNode]
    parent: GraphQLObjectType
    definition: GraphQLField
    shape: Shape
    read: Callable[[Any], Any] | None  # for a field that needs no resolver
    call: Callable[[Any, Any], Any] | None  # for a resolver that needs only its root and info
    copy: Copier | None = None  # for a value of which only such fields are selected
    below: dict[GraphQLObjectType, list["Step"]] = field(default_factory=dict)


class Plan:
    """Made on first use. What lies under an interface or a union waits until a value needs it."""

    def __init__(
        self, schema: GraphQLSchema, document: DocumentNode, operation: OperationDefinitionNode
    ) -> None:
        self.schema = schema
        self.operation = operation
        self.fragments = fragments_of(document)
        self._document = document
        self._roots: list[Step] | None = None
        selections = [operation.selection_set, *(f.selection_set for f in self.fragments.values())]
        self.directives = {name for each in selections for name in _directives_in(each)}
        self._conditional = not self.directives.isdisjoint(("skip", "include"))

    def for_one_run(self) -> "Plan":
        """With @skip or @include a plan depends on the variables, and cannot be shared."""
        return Plan(self.schema, self._document, self.operation) if self._conditional else self

    def roots(self, variables: VariableValues) -> list[Step]:
        if self._roots is None:
            root = self.schema.get_root_type(self.operation.operation)
            assert root is not None
            self._roots = self._steps(root, [self.operation.selection_set], variables)
        return self._roots

    def below(self, step: Step, type: GraphQLObjectType, variables: VariableValues) -> list[Step]:
        selections = [node.selection_set for node in step.nodes if node.selection_set]
        steps = step.below[type] = self._steps(type, selections, variables)
        return steps

    def _steps(
        self,
        type: GraphQLObjectType,
        selections: Sequence[SelectionSetNode],
        variables: VariableValues,
    ) -> list[Step]:
        merged: dict[str, list[FieldNode]] = {}
        spread: set[str] = set()
        for selected in selections:
            for node in self._fields(type, selected, variables, spread):
                merged.setdefault((node.alias or node.name).value, []).append(node)
        steps = [self._step(type, key, nodes) for key, nodes in merged.items()]
        if not self._conditional:  # a plan for one run would not repay the work
            for step in steps:
                step.copy = self._copier(step, step.shape, variables)
        return steps

    def _copier(self, step: Step, shape: Shape, variables: VariableValues) -> Copier | None:
        if shape.item:
            copy = self._copier(step, shape.item, variables)
            return copy and list_copier(copy, shape.item.required, shape.item.as_is)
        if not isinstance(shape.type, GraphQLObjectType):
            return shape.serialize
        steps = self.below(step, shape.type, variables)
        fields = [
            PlainField(each.key, each.read, each.copy, each.shape.required, each.shape.as_is)
            for each in steps
            if each.read and each.copy
        ]
        return object_copier(fields) if len(fields) == len(steps) else None

    def _fields(
        self,
        type: GraphQLObjectType,
        selected: SelectionSetNode,
        variables: VariableValues,
        spread: set[str],
    ) -> Iterator[FieldNode]:
        node: Any
        for node in selected.selections:
            if node.directives and not _included(node, variables):
                continue
            if isinstance(node, FieldNode):
                yield node
                continue
            if isinstance(node, FragmentSpreadNode):
                if node.name.value in spread:
                    continue
                spread.add(node.name.value)
                node = self.fragments[node.name.value]
            on = (
                self.schema.type_map[node.type_condition.name.value]
                if node.type_condition
                else type
            )
            if on is type or (is_abstract_type(on) and self.schema.is_sub_type(on, type)):
                yield from self._fields(type, node.selection_set, variables, spread)

    def _step(self, type: GraphQLObjectType, key: str, nodes: list[FieldNode]) -> Step:
        name = nodes[0].name.value
        definition = self.schema.get_field(type, name)
        assert definition is not None
        declared = definition.extensions.get("strawberry-definition")
        read: Callable[[Any], Any] | None = None
        call = None
        if name == "__typename":
            read = lambda _: type.name  # noqa: E731
        elif declared and declared.is_basic_field:
            read = declared.metadata.get("read") or attrgetter(declared.python_name)
        elif declared and declared.base_resolver and not declared.extensions:
            arguments = _written_scalars(definition, nodes[0])
            if arguments is not None and not declared.base_resolver.self_parameter:
                call = _direct(declared.base_resolver, arguments)
        return Step(key, nodes, type, definition, Shape.of(definition.type), read, call)


def _written_scalars(definition: GraphQLField, node: FieldNode) -> dict[str, Any] | None:
    """The arguments by their Python names, if all are numbers or texts written in the document."""
    for argument in node.arguments or ():
        is_scalar = is_scalar_type(get_nullable_type(definition.args[argument.name.value].type))
        if not (is_scalar and isinstance(argument.value, IntValueNode | StringValueNode)):
            return None
    values = get_argument_values(definition, node)
    given = [argument.name.value for argument in node.arguments or ()]
    return {
        definition.args[name].extensions["strawberry-definition"].python_name: values[name]
        for name in given
    }


def _direct(resolver: Any, arguments: dict[str, Any]) -> Callable[[Any, Any], Any]:
    """With no arguments to convert and no guard, Strawberry's wrapping has nothing to do."""
    function = partial(resolver.wrapped_func, **arguments) if arguments else resolver.wrapped_func
    match bool(resolver.root_parameter), bool(resolver.info_parameter):
        case True, True:
            return lambda root, info: function(root=root, info=info)
        case True, False:
            return lambda root, _: function(root=root)
        case False, True:
            return lambda _, info: function(info=info)
        case _:
            return lambda *_: function()


def fragments_of(document: DocumentNode) -> dict[str, FragmentDefinitionNode]:
    return {d.name.value: d for d in document.definitions if isinstance(d, FragmentDefinitionNode)}


def _included(node: Any, variables: VariableValues) -> bool:
    skip = get_directive_values(GraphQLSkipDirective, node, variables)
    include = get_directive_values(GraphQLIncludeDirective, node, variables)
    return not (skip and skip["if"]) and (not include or bool(include["if"]))


def _directives_in(selected: SelectionSetNode | None) -> Iterator[str]:
    for node in selected.selections if selected else ():
        yield from (directive.name.value for directive in node.directives or ())
        yield from _directives_in(getattr(node, "selection_set", None))
