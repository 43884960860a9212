"""The schema as an Apollo Federation 2 subgraph. Each Node is an entity, scoped as `node` is."""

from functools import cached_property
from typing import Any

import strawberry.federation
from graphql import GraphQLDeferDirective, GraphQLSchema, print_directive, print_type
from graphql.utilities.print_schema import is_defined_type
from strawberry.federation.schema import FederationAny
from strawberry.types.fields.resolver import StrawberryResolver

from app.core.errors import InvalidInput
from app.graphql.context import Context, Info
from app.graphql.nodes import find_node

_DESCRIPTIONS = {
    "_Any": 'A reference to an entity, such as `{ "__typename": "Esim", "id": "esim_…" }`.',
    "_Entity": "The types that other subgraphs of a supergraph may refer to.",
    "_Service": "What a federation router needs to know of this subgraph.",
    "_Service.sdl": "The schema, with its federation directives.",
    "Query._service": "For Apollo Federation: this subgraph's schema.",
    "Query._entities": "For Apollo Federation: each entity, or null where it is not yours.",
}
_COSTS = {
    "Query._entities": {"size": "representations"},
    "_Service.sdl": {"cost": 5000},  # a long text
}
_DIRECTIVE_TYPES = ("_FieldSet", "link__Import", "link__Purpose")


class Subgraph(strawberry.federation.Schema):
    def __init__(self, *roots: type, **options: Any) -> None:
        # The oldest version that has all we use, as a router refuses one newer than itself.
        super().__init__(*roots, federation_version="2.0", **options)  # type: ignore[arg-type,misc]
        types: Any = self.graphql_schema.type_map
        for path, description in _DESCRIPTIONS.items():
            name, _, field = path.partition(".")
            (types[name].fields[field] if field else types[name]).description = description
        for path, cost in _COSTS.items():
            name, _, field = path.partition(".")
            types[name].fields[field].extensions["strawberry-definition"].metadata = cost
        [references] = types["Query"].fields["_entities"].args.values()
        references.description = "Which entities."
        # Strawberry would print the schema again for every request.
        sdl = types["_Service"].fields["sdl"].extensions["strawberry-definition"]
        sdl.base_resolver = StrawberryResolver(lambda: self.subgraph_sdl)

    @property
    def graphql_schema(self) -> GraphQLSchema:
        return self._schema

    @cached_property
    def subgraph_sdl(self) -> str:
        return self.as_str()

    @property
    def client_sdl(self) -> str:
        """Without federation's directives, which code generators and compilers do not know."""
        schema = self.graphql_schema
        types = [
            kind
            for name, kind in sorted(schema.type_map.items())
            if is_defined_type(kind) and name not in _DIRECTIVE_TYPES
        ]
        return "\n\n".join([print_directive(GraphQLDeferDirective), *map(print_type, types)])

    def entities_resolver(
        self, info: Info, representations: list[FederationAny]
    ) -> list[FederationAny]:
        """Each is awaited by itself, so they share the loaders' batches and fail one by one."""
        return [self._entity(info.context, each) for each in representations]  # type: ignore[misc]

    async def _entity(self, context: Context, reference: object) -> object:
        entities: Any = self.graphql_schema.type_map["_Entity"]
        match reference:
            case {"__typename": str(name), "id": str(entity_id)}:
                for kind in entities.types:
                    if kind.name == name:
                        found = await find_node(context, entity_id)
                        return found if kind.is_type_of(found, None) else None
        raise InvalidInput("representations", "must each have an entity's `__typename` and `id`")
