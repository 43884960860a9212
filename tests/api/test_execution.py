"""Our planned execution must answer as graphql-core's own does."""

import asyncio
import json
from types import SimpleNamespace

import graphql
import strawberry
from hypothesis import given, settings
from hypothesis import strategies as st

from app.access.authenticator import ADMIN
from app.graphql.context import Context
from app.graphql.execution.plan import Plan
from app.graphql.execution.run import execute
from app.graphql.schema import build_schema
from tests.api.walking import every_read, household

TOY = graphql.build_schema("""
    type Query { a: Thing, b: Thing!, c: [Thing] }
    type Mutation { a: Thing, b: Thing! }
    type Thing { s: String, t: String!, a: Thing, b: Thing!, c: [Thing], d: [Thing!], e: [Thing!]! }
""")


def resolve(source, info):
    """The context says, by path, which fields fail, are null, or answer late."""
    path = info.path.as_list()
    fate = info.context.fates[sum(map(ord, str(path))) % len(info.context.fates)]
    info.context.calls.append(path)

    def answer():
        if "fail" in fate:
            raise ValueError("failed")
        if "null" in fate:
            return None
        listed = graphql.is_list_type(graphql.get_nullable_type(info.return_type))
        return ["x", None if "hole" in fate else "x"] if listed else "x"

    async def later():
        await asyncio.sleep(0)
        return answer()

    return later() if "late" in fate else answer()


for name in ("Query", "Mutation", "Thing"):
    for field in TOY.type_map[name].fields.values():
        field.resolve = resolve

directives = st.sampled_from(
    ["", "", "", "@skip(if: $yes)", "@include(if: $yes)", "@skip(if: false)"]
)
selections = st.recursive(
    st.builds(
        "{} {}".format, st.sampled_from(["s", "t", "u: s", "__typename", "...F"]), directives
    ),
    lambda inner: st.builds(
        "{} {} {{ {} }}".format,
        st.sampled_from([*"abcde", "z: a", "...", "... on Thing"]),
        directives,
        st.lists(inner, min_size=1, max_size=3).map(" ".join),
    ),
    max_leaves=8,
)
fates = st.sampled_from(["", "", "", "late", "late", "late", "fail", "null", "hole", "late fail"])


@settings(derandomize=True, database=None, deadline=None, max_examples=250)
@given(st.sampled_from(["query", "mutation"]), selections, selections, st.lists(fates, min_size=7))
def test_any_selection_with_any_failures(kind, first, second, fates):
    document = graphql.parse(f"""
        {kind}($yes: Boolean!) {{ a {{ {first} }} b {{ {second} }} last: a {{ s }} }}
        fragment F on Thing {{ s a {{ t }} }}
    """)
    plan = Plan(TOY, document, document.definitions[0])

    async def compare(variables):
        ours, theirs = (SimpleNamespace(fates=fates, calls=[]) for _ in range(2))
        result = await execute(plan, variables, ours)
        expected = graphql.execute(TOY, document, None, theirs, variables)
        expected = await expected if graphql.pyutils.is_awaitable(expected) else expected

        assert json.dumps(result.data) == json.dumps(expected.data)  # the order of keys too
        # Which of several failures under one null is reported is left open by the specification.
        assert bool(result.errors) == bool(expected.errors)
        assert all(
            error.path[:-1] in ours.calls or error.path in ours.calls
            for error in result.errors or ()
        )
        if kind == "mutation":
            roots = [path[0] for path in ours.calls]
            assert roots == sorted(roots)
            assert set(roots) == {path[0] for path in theirs.calls}

    for yes in (True, False):
        asyncio.run(compare({"yes": yes}))


@strawberry.type
class Plain:
    """None of its fields has a resolver, so a selection of them is copied in one go."""

    s: str | None
    n: int
    texts: list[str] | None
    a: "Plain | None"
    c: "list[Plain | None]"


@strawberry.type
class PlainQuery:
    @strawberry.field
    def root(self, info: strawberry.Info) -> Plain | None:
        return info.context


async def _later():
    return "late"


class Odd(SimpleNamespace):
    """Makes a new coroutine or error each time that it is read, as a property would."""

    def __getattribute__(self, name):
        value = super().__getattribute__(name)
        return _later() if value == "late" else ValueError() if value == "fail" else value


PLAIN = strawberry.Schema(PlainQuery)._schema
LEAVES = {
    "s": st.sampled_from(["x", "x", None, 1, "late", "fail"]),
    "n": st.sampled_from([1, 1, 1, 1, None, 2**40]),
    "texts": st.sampled_from([["x"], ("x", "y"), [], None, ["x", None]]),
}
plain_values = st.recursive(
    st.builds(Odd, **LEAVES, a=st.none(), c=st.just([])),
    lambda inner: st.builds(Odd, **LEAVES, a=inner, c=st.lists(inner | st.none(), max_size=2)),
    max_leaves=3,
)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(plain_values)
def test_plain_data_with_any_oddities(value):
    document = graphql.parse("{ root { s texts n a { s texts n } c { __typename x: s a { n } } } }")
    plan = Plan(PLAIN, document, document.definitions[0])

    async def compare():
        expected = graphql.execute(PLAIN, document, None, value)
        expected = await expected if graphql.pyutils.is_awaitable(expected) else expected
        for _ in range(2):  # a plan learns from its first run
            result = await execute(plan, {}, value)
            assert json.dumps(result.data) == json.dumps(expected.data)
            assert bool(result.errors) == bool(expected.errors)

    asyncio.run(compare())


async def test_every_field_of_the_real_schema(gateway, operator, sandbox):
    home = await household(operator, sandbox)
    schema = build_schema().graphql_schema
    # Some reads are audited, so the log would differ between the two runs.
    reads = [q for name, q in every_read(home.values).items() if name != "Query.auditLog"]

    for query in (*reads, graphql.get_introspection_query()):
        document = graphql.parse(query)
        ours, theirs = (Context(gateway.services, ADMIN, "request", document) for _ in range(2))
        result = await execute(Plan(schema, document, document.definitions[0]), {}, ours)
        expected = await build_schema().execute(query, None, theirs)
        assert result.formatted == graphql.ExecutionResult(expected.data, expected.errors).formatted
