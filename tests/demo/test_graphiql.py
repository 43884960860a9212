import json
import re

from app.web.graphiql import ASSETS, CDN, GraphiQL, Tab
from tests.demo.running import BROWSER, tabs_in
from tests.support.gateway import ROOT


async def test_a_real_gateway_hands_out_no_credential(gateway, subscriber, http):
    url = f"{gateway.url}/graphql"
    page = (await http.get(url, headers=BROWSER)).text
    secrets = [
        value
        for name, value in gateway.environment.items()
        if name.endswith(("KEY", "SECRET", "TOKEN", "CODE"))
    ]

    assert len(secrets) > 4
    assert [each for each in secrets if each in page] == []
    for caller in (gateway.operator, subscriber):
        assert (await http.get(url, headers=BROWSER | caller.headers)).text == page
    [tab] = tabs_in(page).values()
    assert tab["headers"] == ""
    assert (await gateway.anonymous.data(tab["query"]))["destinations"]
    assert (await http.get(f"{gateway.url}/demo/session")).status_code == 404
    assert (await http.post(f"{gateway.url}/demo/use", json={})).status_code == 404


async def test_assets_are_pinned_and_come_from_the_cdn_or_a_copy(world, http):
    copy = "https://files.example/npm"
    for setting, base in ((None, CDN), (f"{copy}/", copy)):
        gateway = await world.gateway(graphiql_assets=setting)
        page = (await http.get(f"{gateway.url}/graphql", headers=BROWSER)).text

        linked = re.findall(r'(?:src|href)="(http[^"]+)"(?: integrity="(sha384-.{64})")?', page)
        assert linked == [(f"{base}/{path}", digest) for path, digest in ASSETS.items()]


def test_the_browser_tests_load_the_pinned_versions():
    installed = json.loads((ROOT / "e2e/package.json").read_text())["devDependencies"]
    pinned = dict(path.partition("/")[0].split("@") for path in ASSETS)

    assert pinned.items() <= installed.items()


def test_no_text_becomes_markup():
    text = '"></script><!--<b>$config é\u2028'
    query = f"# {text}\nquery Odd {{ __typename }}"

    page = GraphiQL(text, [Tab(query, {"name": text}, text)]).page().body.decode()

    assert "<b>" not in page
    tab = tabs_in(page)["Odd"]
    assert (tab["query"], json.loads(tab["variables"])) == (query, {"name": text})
