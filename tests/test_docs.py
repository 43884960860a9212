import re
from contextlib import suppress

import pytest
from graphql import GraphQLSyntaxError, NoDeprecatedCustomRule, parse, validate

from tests.support.client import schema
from tests.support.gateway import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def operations(page):
    return re.findall(r"```graphql\n(.*?)```", page.read_text(), re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_operation_in_the_docs_is_valid():
    found = [(page.name, text) for page in PAGES for text in operations(page)]
    assert len(found) > 10
    assert [
        (name, e.message) for name, text in found for e in validate(schema(), parse(text))
    ] == []


def test_no_example_uses_a_deprecated_field():
    found = [(page, text) for page in PAGES for text in operations(page)]
    found += [(tab, tab.read_text()) for tab in ROOT.glob("app/cli/demo/tabs/*.graphql")]
    for folder in ("app/console/static", "e2e/clients", "examples/storefront/src"):
        for file in (ROOT / folder).rglob("*.*[sx]"):
            quoted = re.findall(r'`([^`]*)`|"(\{.*\})"', file.read_text())
            found += [(file, "".join(each)) for each in quoted]
    used, read = [], 0
    for file, text in found:
        with suppress(GraphQLSyntaxError):  # most quoted texts are not GraphQL
            errors = validate(schema(), parse(text), [NoDeprecatedCustomRule])
            used, read = used + [(file.name, error.message) for error in errors], read + 1
    assert read > 100
    assert used == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    pages = [page.relative_to(ROOT) for page in PAGES[1:] if page.parent.name != "providers"]
    assert [str(page) for page in pages if f"({page.as_posix()})" not in readme] == []


async def test_the_readmes_first_purchase_works(operator):
    """Each operation runs in turn, and feeds the variables of the next."""
    browse, buy, home = operations(ROOT / "README.md")
    subscriber = await operator.subscriber()

    package = (await subscriber.data(browse))["packages"]["nodes"][0]
    order = (await subscriber.data(buy, packageId=package["id"]))["purchaseEsim"]["order"]
    [esim] = (await subscriber.data(home))["me"]["esims"]["nodes"]

    assert order["status"] == "COMPLETED"
    assert esim["usage"]["remainingBytes"] == package["dataBytes"]
