"""Whatever a program could name in a release, as `<version>.txt` lists it, is still there."""

import re
from pathlib import Path

import pytest

from app.server import build_app
from app.settings import settings_from
from tests.compatibility import surface


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*.txt")), ids=lambda path: path.stem)
def released(request):
    sections = re.findall(r"^\[(\w+)\]\n((?:.+\n)+)", request.param.read_text(), re.MULTILINE)
    return {name: set(lines.splitlines()) for name, lines in sections}


@pytest.mark.parametrize("kind", ["settings", "commands", "series", "events"])
def test_names_and_defaults_are_kept(released, kind):
    assert released[kind] - set(getattr(surface, kind)()) == set()


async def test_routes_and_gauges_are_kept(released, gateway):
    app = build_app(settings_from(gateway.environment), gateway.services)
    routes = {
        f"{method} {each.path}" for each in app.routes for method in getattr(each, "methods", ())
    }
    scraped = await gateway.http.get(f"{gateway.url}/metrics", headers=gateway.operator.headers)

    assert released["routes"] - routes == set()
    assert released["gauges"] - set(re.findall(r"# TYPE (\w+) gauge", scraped.text)) == set()


def test_python_names_are_kept_and_take_the_same_arguments(released):
    broken = {}
    for line in released["python"]:
        path, is_function, then = line.removesuffix(")").partition("(")
        try:
            now = surface.parameters(surface.find(path))
        except (ImportError, AttributeError) as error:
            broken[line] = str(error)
        else:
            if is_function and not takes_the_same_calls(then, now):
                broken[line] = now
    assert broken == {}


def takes_the_same_calls(then, now):
    """Parameters may gain defaults, and new ones with defaults may follow them."""
    if now is None:
        return False
    old_places, new_places = (re.findall(r"\w+", each.partition("*")[0]) for each in (then, now))
    old_names, new_names = (set(re.findall(r"\w+", each)) for each in (then, now))
    old_needs, new_needs = (set(re.findall(r"\w+\b(?!=)", each)) for each in (then, now))
    return (
        new_places[: len(old_places)] == old_places
        and old_names <= new_names
        and new_needs <= old_needs
    )
