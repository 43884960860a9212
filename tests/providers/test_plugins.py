"""Finding providers by entry point, and what a faulty one may spoil."""

import ast
import os
import re
import subprocess
import sys

import pytest

from app import plugin
from app.core.faults import BadSetting
from app.providers import esimfly
from app.providers.plugins import ENTRY_POINT_GROUP, installed_plugins
from app.providers.protocol import CAPABILITY_OF
from tests.support.client import codes
from tests.support.gateway import ROOT
from tests.usage.steps import ask_usage, buy_esim

EXAMPLE = ROOT / "examples" / "provider"
OURS = {s: p for s, p in installed_plugins().items() if (ROOT / "app/providers" / s).is_dir()}
LIKE_ACME = "from dataclasses import replace\nimport acme_esim\nPLUGIN = replace(acme_esim.PLUGIN, "


def install(folder, module, source=None):
    """What pip would leave behind for a package with one entry point."""
    if source:
        (folder / f"{module}.py").write_text(source)
    (info := folder / f"{module}-1.dist-info").mkdir()
    (info / "METADATA").write_text(f"Name: {module}\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[{ENTRY_POINT_GROUP}]\n{module} = {module}:PLUGIN\n")


def imports_in(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLE)

    def with_one_more(source):
        module = f"outside{len(list(tmp_path.iterdir()))}"
        (folder := tmp_path / module).mkdir()
        install(folder, module, source)
        with monkeypatch.context() as patch:
            patch.syspath_prepend(folder)
            try:
                return installed_plugins.__wrapped__()
            finally:
                sys.modules.pop(module, None)

    return with_one_more


def test_a_plugin_that_cannot_be_used_is_named_in_one_line(load):
    assert list(load(f"{LIKE_ACME}slug='zeta')"))[-1] == "zeta"
    for source, told in (
        ("import a_missing_library", "No module named 'a_missing_library'"),
        ("def (:", "SyntaxError"),
        ("raise RuntimeError('two\\nlines')", "RuntimeError: two lines"),
        ("raise SystemExit(3)", "SystemExit"),
        ("PLUGINS = []", "has no attribute 'PLUGIN'"),
        ("PLUGIN = {}", "not a ProviderPlugin"),
        (f"{LIKE_ACME}slug='nxtl')", "its slug, nxtl, is taken by"),
        (f"{LIKE_ACME}slug='stripe')", "reserved"),
        (f"{LIKE_ACME}slug='my_esim')", "lower-case letters and digits"),
        (f"{LIKE_ACME}settings=acme_esim.kit.ProviderSettings)", "needs a default"),
    ):
        with pytest.raises(BadSetting, match=re.escape(told)) as raised:
            load(source)
        assert re.fullmatch(r"The provider plug-in .*outside\d+:PLUGIN.*", str(raised.value))


def test_so_is_an_adapter_that_cannot_be_made(load):
    for adapter, told in (
        ("lambda settings, _: int(settings.api_key.get_secret_value())", r"ValueError at .*py:3$"),
        ("lambda *_: object()", "has no slug, name, http"),
        ("acme_esim.Adapter", "another slug, acme"),
    ):
        zeta = load(f"{LIKE_ACME}slug='zeta', adapter={adapter})")["zeta"]
        with pytest.raises(BadSetting, match=told):
            zeta.make_adapter(zeta.settings(api_key="a-secret"), None)


@pytest.mark.slow
async def test_the_start_stops_with_that_line(world):
    install(world.folder, "broken", "import a_missing_library")  # a command runs in this folder
    done = await world.command("serve", "--port", 0)
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert done.err.startswith("The provider plug-in broken:PLUGIN cannot be used: ModuleNotFound")


async def test_an_adapter_that_crashes_spoils_only_its_own_provider(world, monkeypatch):
    before = await world.gateway()
    subscriber, package = (
        await before.operator.subscriber(),
        await before.operator.package("esimfly"),
    )
    spoiled = await buy_esim(before.operator, subscriber, "esimfly")
    await before.stop()

    async def crash(*arguments):
        raise KeyError("a bug")

    async def forget_to_return(*arguments):
        pass

    for name in ("offers", "read", "top_up_offers", "list_profiles"):
        monkeypatch.setattr(esimfly.Adapter, name, crash)
    monkeypatch.setattr(esimfly.Adapter, "balance", forget_to_return)
    monkeypatch.setattr(esimfly.orders.Purchasing, "prepare", crash)
    gateway = await world.gateway(catalog_sync_seconds=0.5, order_give_up_seconds=0.2)
    operator, subscriber = gateway.operator, subscriber.at(gateway)

    result = await operator.raw("{ providers { slug wallet { balance { amount } } } }")
    assert [each["slug"] for each in result["data"]["providers"] if not each["wallet"]] == [
        "esimfly"
    ]
    assert codes(result) == codes(await ask_usage(operator, spoiled)) == ["PROVIDER_UNAVAILABLE"]
    wallet = await subscriber.wallet()
    await subscriber.until_order((await subscriber.purchase(package))["order"], "FAILED")
    assert await subscriber.wallet() == wallet

    best = {"countries": ["JP"], "maxPrice": "50", "idempotencyKey": "best", "waitSeconds": 30}
    order = (await subscriber.must("purchaseBestEsim", "order { status esim { id } }", **best))[
        "order"
    ]
    assert order["status"] == "COMPLETED"
    assert await operator.usage(order["esim"])
    assert await gateway.is_ready()


def test_nothing_outside_a_providers_own_package_imports_it():
    named = re.compile(rf"app\.(providers|sandbox)\.({'|'.join(OURS)})\b")
    strays = [
        (str(path), name)
        for path in (ROOT / "app").rglob("*.py")
        if named.search(path.read_text(encoding="utf-8"))
        for name in imports_in(path)
        if (found := named.match(name)) and path.parent != ROOT.joinpath("app", *found.groups())
    ]
    assert strays == []


@pytest.mark.parametrize("slug", OURS)
def test_certify_reports_on_the_assumptions_that_the_page_lists(slug):
    page = (ROOT / "docs" / "providers" / f"{slug}.md").read_text(encoding="utf-8")
    section = page.partition("\n## Assumptions\n")[2].partition("\n## ")[0]
    bullets = re.findall(r"^- (.*(?:\n  .*)*)", section, re.MULTILINE)
    assert bullets
    assert [each.text.split() for each in OURS[slug].assumptions] == [b.split() for b in bullets]


def test_the_example_is_short_and_needs_only_the_public_module():
    adapter, simulator = (EXAMPLE / "acme_esim" / name for name in ("__init__.py", "simulator.py"))
    assert len(adapter.read_text().splitlines()) < 200
    of_ours = {
        name for path in (adapter, simulator) for name in imports_in(path) if name[:4] == "app."
    }
    assert {".".join(name.split(".")[:2]) for name in of_ours} == {"app.plugin"}

    assert all(getattr(plugin, name) is not None for name in plugin.__all__)
    assert {feature.__name__ for feature in CAPABILITY_OF} <= set(plugin.__all__)
    assert (plugin.BookedSale.__module__, plugin.Sale.__module__) == (
        "app.sandbox.books",
        "app.providers.values",
    )


@pytest.mark.slow
def test_the_contract_suite_runs_against_the_example(tmp_path):
    install(tmp_path, "acme_esim")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, EXAMPLE)))}
    suite = ["-m", "pytest", "-q", "tests/test_contract.py", "-k", "acme and embedded"]
    done = subprocess.run(
        [sys.executable, *suite], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout  # it is 5 if no test was found
