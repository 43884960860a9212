"""The Coverage table in each provider's page says what the adapter and the schema say."""

import re

import pytest
from typer.main import get_command

from app.cli import build_cli
from app.settings import ProviderAccounts
from app.wiring import ADAPTERS
from tests.support.client import schema
from tests.support.gateway import ROOT

NAMED = re.compile(r"provider(Query|Command)\((\w+)\)")

pytestmark = pytest.mark.parametrize("slug", ADAPTERS)


@pytest.fixture
async def adapter(slug):
    made = ADAPTERS[slug](getattr(ProviderAccounts(), slug), None)
    yield made
    await made.http.close()


@pytest.fixture
def table(slug):
    """By call, the names of what reaches it; none where the row gives a reason."""
    page = (ROOT / "docs" / "providers" / f"{slug}.md").read_text(encoding="utf-8")
    section = page.partition("\n## Coverage\n")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| `(.+?)` \| (.+) \|$", section, re.MULTILINE)
    assert len(dict(rows)) == section.count("\n|") - 2, "a row is repeated or malformed"
    reached = {}
    for call, cell in rows:
        has_reason = re.fullmatch(r"None: \w.+", cell)
        reached[call] = [] if has_reason else re.findall(r"`(.+?)`", cell)
        assert has_reason or reached[call], f"{call} has neither a field nor a reason"
    return reached


def test_the_calls_that_are_reached_are_the_adapters_endpoints(adapter, table):
    assert {call for call, names in table.items() if names} == {e.name for e in adapter.endpoints}


def test_each_named_operation_is_on_the_row_of_its_call(adapter, table):
    documented = {
        (call, *named.groups())
        for call, names in table.items()
        for named in map(NAMED.fullmatch, names)
        if named
    }
    assert documented == {
        (each.endpoint.name, "Command" if each.endpoint.write else "Query", name)
        for name, each in getattr(adapter, "named_operations", {}).items()
    }


def test_every_field_and_command_that_is_named_exists(table):
    types = {n: t.fields for n, t in schema().type_map.items() if hasattr(t, "fields")}
    existing = {
        *types,
        *types["Query"],
        *types["Mutation"],
        *(f"{name}.{field}" for name, fields in types.items() for field in fields),
        *(f"esim-gateway {name}" for name in get_command(build_cli()).commands),
    }
    named = {name for names in table.values() for name in names if not NAMED.fullmatch(name)}
    assert named - existing == set()
