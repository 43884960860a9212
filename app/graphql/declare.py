"""How the schema is declared. One declaration describes a field, guards it and prices it."""

import inspect
from collections.abc import Callable, Sequence
from enum import Enum
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

import strawberry
from strawberry.extensions import FieldExtension
from strawberry.federation.schema_directives import Key, Shareable
from strawberry.federation.types import FieldSet
from strawberry.types.field import StrawberryField

from app.access.caller import Caller, Forbidden, Scope
from app.graphql.context import Info

T = TypeVar("T")

# What a field weighs in a query's cost, where a plain field weighs 1.
CACHED_CALL = 10
LIVE_CALL = 200
QR_CODE = 100


def _docstring(cls: type) -> str:
    return " ".join(inspect.cleandoc(cls.__doc__ or "").split())


@dataclass_transform(kw_only_default=True)
def output(cls: type[T]) -> type[T]:
    return strawberry.type(cls, description=_docstring(cls))


@dataclass_transform(kw_only_default=True)
def shareable(cls: type[T]) -> type[T]:
    """An output type that other subgraphs of a supergraph are likely to define too."""
    return strawberry.type(cls, description=_docstring(cls), directives=[Shareable()])


@dataclass_transform(kw_only_default=True)
def input_type(cls: type[T]) -> type[T]:
    return strawberry.input(cls, description=_docstring(cls))


def node(*records: type) -> Callable[[type[T]], type[T]]:
    """A Node type, recognised by the class of its records, and with that a federation entity.

    List its table in `nodes.py`, so that `node(id:)` and `_entities` can find it.
    """

    def declare(cls: type[T]) -> type[T]:
        cls.is_type_of = staticmethod(lambda value, _: isinstance(value, records))  # type: ignore[attr-defined]
        key = Key(fields=FieldSet("id"), resolvable=strawberry.UNSET)
        return strawberry.type(cls, description=_docstring(cls), directives=[key])

    return declare


def enum(cls: type[Enum], description: str, name: str | None = None, **members: str) -> None:
    """Publish an enum of the layers below, which know nothing of GraphQL."""
    published: Any = strawberry.enum(cls, name=name, description=description)
    for value in published.__strawberry_definition__.values:
        value.description = members[value.name]


def arg(description: str) -> Any:
    return strawberry.argument(description=description)


def require(caller: Caller, *any_of: Scope) -> None:
    if not caller.has(*any_of):
        raise Forbidden(needs_text(any_of))


def needs_text(scopes: Sequence[Scope]) -> str:
    if Scope.READ in scopes:
        return "Needs an API key."
    return f"Needs an API key with the {' or '.join(scopes)} scope."


class Guard(FieldExtension):
    def __init__(self, scopes: Sequence[Scope]) -> None:
        self.scopes = scopes

    def resolve(self, next_: Callable[..., Any], source: Any, info: Info, **kwargs: Any) -> Any:
        require(info.context.caller, *self.scopes)
        return next_(source, info, **kwargs)

    async def resolve_async(
        self, next_: Callable[..., Any], source: Any, info: Info, **kwargs: Any
    ) -> Any:
        return await self.resolve(next_, source, info, **kwargs)


class _PathField(StrawberryField):
    """Still a basic field to Strawberry, and so several times cheaper than one with a resolver."""

    def get_result(self, source: Any, info: Any, args: list[Any], kwargs: Any) -> Any:
        return self.metadata["read"](source)


def field(
    description: str,
    resolver: Callable[..., Any] | None = None,
    *,
    path: str | None = None,
    needs: Scope | None = None,
    cost: int = 1,
    size: int | str = 1,
    deprecated: str | None = None,
) -> Any:
    """With no resolver, the record's attribute of the same name, or the one at a dotted `path`.

    `cost` and `size` price a query. `size` is the usual length of a list that is not paged, or
    the name of a list argument that has one item for each item of the answer.
    """
    declared = (_PathField if path else StrawberryField)(
        description=f"{description} {needs_text([needs])}" if needs else description,
        deprecation_reason=deprecated,
        extensions=[Guard([needs])] if needs else [],
        metadata={"cost": cost, "size": size, "read": attrgetter(path) if path else None},
    )
    return declared(resolver) if resolver else declared


def optional(description: str, *, cost: int = 0) -> Any:
    """An input field that is None unless given. If it is, it adds `cost` to a query's."""
    return strawberry.field(description=description, default=None, metadata={"cost": cost})


def omissible(description: str) -> Any:
    """An input field for which null and "not given" mean different things."""
    return strawberry.field(description=description, default=strawberry.UNSET)
