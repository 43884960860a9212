from graphql import GraphQLEnumType, build_schema, find_breaking_changes, is_specified_scalar_type

from app.graphql.schema import print_schema
from tests.support.client import schema
from tests.support.gateway import ROOT


def test_the_committed_schema_is_current():
    assert (ROOT / "schema.graphql").read_text() == print_schema(), "run `make schema`"


def test_nothing_that_was_released_is_broken():
    releases = sorted((ROOT / "tests/released").glob("*.graphql"))
    assert releases
    for released in releases:
        changes = find_breaking_changes(build_schema(released.read_text()), schema())
        assert [change.description for change in changes] == []


def test_everything_has_a_description():
    bare = []
    for name, kind in schema().type_map.items():
        if name.startswith("__") or is_specified_scalar_type(kind):
            continue
        members = kind.values if isinstance(kind, GraphQLEnumType) else getattr(kind, "fields", {})
        described = {name: kind} | {f"{name}.{key}": each for key, each in members.items()}
        for key, member in members.items():
            described |= {f"{name}.{key}({a})": v for a, v in getattr(member, "args", {}).items()}
        bare += [path for path, each in described.items() if len(each.description or "") < 4]
    assert bare == []
