"""`certify` passes on each simulator, fails on altered replies, and keeps to its money."""

import copy
import re
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from app.certify.report import Report
from app.certify.routine import Plan
from app.cli import build_cli
from app.cli.certify import try_account
from app.core.money import Money
from app.providers.assumptions import Check
from app.providers.plugins import installed_plugins
from app.sandbox.roster import all_simulators
from app.sandbox.server import run_sandbox
from app.sandbox.simulator import Options
from app.settings import settings_from
from tests.support.client import ALL_PROVIDERS
from tests.support.waiting import eventually

pytestmark = pytest.mark.slow


def objects_in(value):
    if isinstance(value, dict):
        yield value
    if isinstance(value, dict | list):
        for inner in list(value.values() if isinstance(value, dict) else value):
            yield from objects_in(inner)


def alter(simulator, change, routes="."):
    """Has `change` edit each object in the replies of these routes."""
    honest = simulator.answer

    def answer(route, call):
        given = copy.deepcopy(honest(route, call))
        for each in objects_in(given.body) if re.search(routes, route.name) else ():
            change(each)
        return given

    simulator.answer = answer


def replacing(name, new):
    def change(entry):
        if name in entry and not isinstance(entry[name], dict):
            entry[name] = new(entry[name])

    return change


@pytest.fixture
def certify(stores, templates, tmp_path):
    async def run(slug, tamper=None, spend=None, baseline=None, settings=None, **options):
        [simulator] = all_simulators(
            Options(**{"limits": False, "settle_seconds": 0.02} | options), [slug]
        )
        if tamper:
            tamper(simulator)
        plugin = installed_plugins()[slug]
        plan = Plan(spend=spend and Money.of(Decimal(spend), "USD"), wait_seconds=20)
        async with (
            run_sandbox([simulator]) as sandbox,
            getattr(templates, stores)(tmp_path) as database,
        ):
            given = settings_from(sandbox.environment() | database | (settings or {}))
            done = await try_account(given, plugin, plan)
        report = Report(plugin, done, baseline and baseline.run)
        report.run, report.simulator = done, simulator
        report.sales = [sale for sale in simulator.books.sales if not sale.seeded]
        return report

    return run


def having(report, verdict):
    return {check: f.detail for check, f in report.findings.items() if f.verdict == verdict}


@pytest.mark.parametrize("slug", ALL_PROVIDERS)
async def test_by_default_it_only_reads_and_notices_new_words(certify, slug):
    report = await certify(slug)
    assert having(report, "FAILED") == {}
    assert {Check.CATALOG, Check.ESIM_LIST, Check.INSTALL_DATA, Check.USAGE} <= {
        *having(report, "held")
    }
    assert not any(report.simulator.calls[r.name] for r in report.simulator.table if r.write)
    assert having(report, "not tried")[Check.PURCHASE] == "it needs --spend"

    def new_words(entry):
        for name, value in entry.items():
            if re.search("(?i)(status|state)$", name) and isinstance(value, str):
                entry[name] = "Hibernating"

    altered = await certify(slug, lambda simulator: alter(simulator, new_words))
    assert altered.has_mismatch
    assert re.search("(?i)Unknown words.*: hibernating", altered.text(), re.DOTALL)


@pytest.mark.parametrize("slug", ALL_PROVIDERS)
async def test_with_money_it_tries_all_that_the_provider_offers(certify, slug):
    report = await certify(slug, spend="30")
    purposes = {purpose for route in report.simulator.table for purpose in route.purposes}
    offered = {
        Check[name.upper()] for name in purposes & {"purchase", "top_up", "suspend", "refund"}
    }
    if installed_plugins()[slug].idempotency_keys:
        offered.add(Check.REPLAY)

    assert having(report, "FAILED") == {}
    assert offered <= {*having(report, "held")}
    assert len(report.sales) == len(report.run.orders)
    assert sum(sale.charged for sale in report.sales) <= report.run.spent.amount <= 30


async def test_each_kind_of_alteration_fails_its_own_step(certify):
    baseline = await certify("airalo")

    def rename(entry):
        if "apn_value" in entry:
            entry["access_point"] = entry.pop("apn_value")

    for change, routes, step, told in (
        (replacing("net_price", lambda cost: cost * 100), "GET /packages", Check.CATALOG, "unit"),
        (replacing("amount", lambda size: size // 1024), "GET /packages", Check.CATALOG, "names"),
        (
            replacing("iccid", lambda i: i if i[-1] != "5" else 0),
            "GET /sims$",
            Check.ESIM_LIST,
            "1 skipped",
        ),
        (replacing("expired_at", lambda _: 1_800_000), "/sims/.*/", Check.USAGE, "1970"),
        (rename, "GET /sims", Check.FORMAT, "apn_value seems to have been renamed"),
        (replacing("recycled", lambda _: "later"), "GET /sims", Check.FORMAT, "recycled came in"),
    ):
        report = await certify(
            "airalo", lambda s, c=change, r=routes: alter(s, c, r), baseline=baseline
        )
        failed = having(report, "FAILED")
        assert failed.keys() - {Check.TOP_UP_OFFERS} == {step}, failed
        assert told in failed[step]


async def test_a_new_field_is_named_and_the_report_holds_nothing_private(certify):
    def add_owner(entry):
        if "matching_id" in entry:
            entry |= {"owner": {"jane_doe": "jane@example.com"}, "8900000000000000101": 1}

    report = await certify(
        "airalo", lambda s: alter(s, add_owner), baseline=await certify("airalo")
    )
    text, simulator = report.text(), report.simulator

    assert not report.has_mismatch
    assert "GET /sims: data[].owner" in text
    assert "held       An eSIM's history uses the same status words" in text
    assert "not tried  A megabyte is" in text
    private = [*simulator.account.sims, *(s.matching_id for s in simulator.account.sims.values())]
    private += ["jane", "89000000", "sandbox-airalo", "127.0.0.1", "100000"]
    assert [each for each in private if each in text] == []


async def test_discount_pricing_and_an_empty_balance_are_no_mismatch(certify):
    def discounted(simulator):
        simulator.catalog.discount = Decimal(25)
        simulator.books.balance = Decimal(1)
        simulator.sell(2)

    baseline = await certify("airalo")
    report = await certify("airalo", discounted, spend="9", baseline=baseline, existing_esims=0)
    assert having(report, "FAILED") == {}
    assert having(report, "not tried")[Check.PURCHASE].endswith("is under 2.63 USD")
    assert re.search(r"never came\s+GET /orders: data\[\]\.net_price", report.text())


async def test_a_wrong_key_stops_it_at_the_first_step(certify):
    wrong = {"ESIM_PROVIDERS__ESIMDATASTORE__API_KEY": "wrong"}
    report = await certify("esimdatastore", spend="50", settings=wrong)
    assert list(having(report, "FAILED")) == [Check.BALANCE]
    assert report.simulator.calls.total() == 1


@pytest.mark.both_stores
async def test_it_never_spends_more_than_it_is_given(certify):
    """The cheapest package costs 2.50, and so does its top-up, which needs a second eSIM."""
    for spend, sales, step, needed in (
        ("2.49", 0, "PURCHASE", "2.50"),
        ("7.49", 1, "TOP_UP", "7.50"),
    ):
        report = await certify("airalo", spend=spend, existing_esims=0)
        assert (len(report.sales), report.has_mismatch) == (sales, False)
        assert having(report, "not tried")[Check[step]].endswith(f"would need --spend {needed}")
    assert {Check.USAGE, Check.RECOVERY, Check.REFUND} <= {*having(report, "held")}


async def test_a_key_that_does_not_hold_is_found_within_the_money(certify):
    def forget_keys(simulator):
        alter(simulator, lambda _: simulator.api.replays.clear())

    report = await certify("esimdatastore", forget_keys, spend="5")
    assert "SECOND eSIM" in having(report, "FAILED")[Check.REPLAY]
    assert sum(sale.charged for sale in report.sales) == report.run.spent.amount == Decimal("4.88")

    report = await certify("esimdatastore", forget_keys, spend="4.87")
    assert "--spend 4.88" in having(report, "not tried")[Check.REPLAY]


async def test_a_higher_charge_and_a_search_that_finds_nothing(certify):
    def tamper(simulator):
        alter(simulator, replacing("net_price", lambda cost: cost + 1), "POST /orders")
        alter(simulator, replacing("description", lambda _: None), "GET /orders$")

    quick = {"ESIM_PROVIDERS__AIRALO__RECOVERY_SECONDS": "0.1"}
    failed = having(await certify("airalo", tamper, spend="4", settings=quick), "FAILED")
    assert failed[Check.COST] == "it was listed at 2.50 USD, and cost 3.50 USD"
    assert "BUY TWICE" in failed[Check.RECOVERY]


async def test_the_command_beside_a_running_gateway(world):
    await world.prepare(providers=["airalo"], limits=True)
    gateway = await world.gateway()
    await eventually(lambda: gateway.operator.packages(provider="airalo"))

    done = await world.command("certify", "Airalo", "--spend", "3", "--report", "report.md")
    assert (done.status, done.err) == (0, "")
    saved = (world.folder / "report.md").read_text()
    assert done.out.startswith(saved)
    assert re.search(r"held +format", saved)
    assert "ord_" not in saved
    [order] = (await gateway.operator.data("{ orders { nodes { id payment } } }"))["orders"][
        "nodes"
    ]
    assert (order["payment"], order["id"] in done.out) == ("EXTERNAL", True)

    await world.sandbox.fault("airalo", "bad_entry", "GET /sims")
    assert (await world.command("certify", "airalo")).status == 1


def test_mistakes_in_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ESIM_PROVIDERS__NXTL__API_KEY", "a-key")
    monkeypatch.setenv("ESIM_PROVIDERS__NXTL__BASE_URL", "http://127.0.0.1:1")
    for arguments, told in (
        ("airolo", "must be one of"),
        ("nxtl --spend -5", "above zero"),
        ("nxtl --spend NaN", "above zero"),
        ("nxtl --spend $5", "plain number of USD"),
        ("nxtl --spend 0.001", "2 decimal places"),
        ("nxtl --package x", "without --spend"),
        ("nxtl --sandbox --spend 5", "takes neither"),
        ("nxtl --spend 5 --report missing/report.md", "Cannot write"),
    ):
        result = CliRunner().invoke(build_cli("certify"), ["certify", *arguments.split()])
        assert (result.exit_code, told in result.output) == (2, True), result.output
    assert list(tmp_path.iterdir()) == []
