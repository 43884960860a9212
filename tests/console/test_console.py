"""What needs no browser. The rest is in e2e/console.test.mjs."""

import re

from graphql import parse, validate

from tests.support.client import schema
from tests.support.gateway import ROOT

STATIC = ROOT / "app/console/static"


def test_every_query_in_the_console_is_valid():
    source = "\n".join(path.read_text() for path in STATIC.rglob("*.js"))
    constants = re.findall(r"const ([A-Z_]+) = `([^`]*)`", source)

    def written_out(text):
        return re.sub(r"\$\{(\w+)\}", lambda name: written_out(dict(constants)[name[1]]), text)

    queries = [written_out(text) for _, text in constants if text.startswith("query ")]
    assert len(queries) > 20
    assert [error.message for each in queries for error in validate(schema(), parse(each))] == []


async def test_it_is_served_under_a_strict_policy_unless_it_is_switched_off(world, gateway, http):
    moved = await http.get(f"{gateway.url}/console")
    assert moved.headers["location"] == "console/"
    page = await http.get(f"{gateway.url}/console/")
    assert page.text == (STATIC / "index.html").read_text()
    policy = page.headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert not re.search(r"unsafe-|https?:|\*", policy)

    address = f"{gateway.url}/console/screens/review.js"
    script = await http.get(address)
    assert script.headers["content-type"] == "text/javascript; charset=utf-8"
    unchanged = await http.get(address, headers={"If-None-Match": script.headers["etag"]})
    assert unchanged.status_code == 304
    for path in ("..%2froutes.py", "screens", "missing.js"):
        assert (await http.get(f"{gateway.url}/console/{path}")).status_code == 404

    without = await world.gateway(console=False)
    assert (await http.get(f"{without.url}/console/")).status_code == 404
