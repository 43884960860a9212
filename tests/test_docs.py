import re

import pytest
from graphql import parse, validate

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
