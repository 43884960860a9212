"""The same reads and reports on a fleet, and on one ten times its size.

Each search has as much to find in the small fleet as in the large one.
"""

import csv
import itertools
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from statistics import mean, median
from typing import Any

import asyncpg

from app.alerts.tables import RULE, AlertAction, AlertMetric, AlertRule
from app.core import clock
from app.core.sizes import MB
from app.infra.paging import encode_cursor
from app.services import Services
from benchmarks.calls import Call, expect
from benchmarks.figures import FLAT, WORKER_MEGABYTES, Row, ratios
from benchmarks.fleet import FRESH, MONTH, NEEDLES, seed_fleet, spread_over
from benchmarks.machine import peak_megabytes
from benchmarks.plan import Plan
from benchmarks.rig import Environment, Gateway, Rig, services_of
from benchmarks.screens import check_home_screen, home_screens
from tests.support.gateway import ADMIN_KEY
from tests.support.sandbox import SandboxControl

PAGE_SIZE = 20
FIELDS = {
    "esims": "id iccid status purchasedPackage { name }",
    "orders": "id kind status price { amount } createdAt",
}
# Each of these statuses and kinds holds one row in fifty.
PAGES = {
    "eSIMs": ("esims", "{}"),
    "eSIMs by status": ("esims", "{status: DEPLETED}"),
    "eSIMs by provider": ("esims", '{provider: "esimtech"}'),
    "orders": ("orders", "{}"),
    "orders by status": ("orders", "{status: FAILED}"),
    "orders by kind and provider": ("orders", '{kind: TOP_UP, provider: "esimfly"}'),
}
# The field, its argument and that argument's type, and the column that holds its values.
LOOKUPS = {
    "eSIM by id": ("esim", "id", "ID!", "id"),
    "eSIM by ICCID": ("esim", "iccid", "String!", "iccid"),
    "order by id": ("order", "id", "ID!", "id"),
    "subscriber by external id": ("subscriber", "externalId", "String!", "external_id"),
}
REPORT = """
query Report($month: String!) {
  monthlyReport(month: $month) {
    totals { orders margin { amount } }
    byDay { key revenue { amount } }
    bySubscriber(first: 100) { nodes { key name revenue { amount } } }
  }
}
"""


Check = Callable[[Any], None]
Timer = Callable[[], Awaitable[float]]  # in seconds

# Makes the needles' readings due, and no others.
_RANKING_SETTINGS = {"ESIM_USAGE_FRESH_SECONDS": "1800"}
_THRESHOLDS = {
    AlertMetric.DATA_LEFT: 100 * MB,
    AlertMetric.DATA_LEFT_PERCENT: 5,
    AlertMetric.DAYS_LEFT: 3,
    AlertMetric.SUBSCRIBER_BALANCE: 1,
    AlertMetric.DAILY_SPEND: 5,
}
_TOTALS = "query($month: String!) { monthlyReport(month: $month) { totals { orders } } }"
# What is searched for: its list in the answer, and the column that supplies the text.
_SEARCHES = {
    "a subscriber by email": ("subscribers", "email"),
    "a subscriber by part of an external id": ("subscribers", "right(external_id, 12)"),
    "an eSIM by part of an ICCID": ("esims", "right(iccid, 10)"),
    "an order by its provider's reference": ("orders", "reference"),
}


@dataclass(frozen=True, slots=True)
class Fleet:
    size: int
    sold: int  # completed orders
    gateway: Gateway
    environment: Environment
    pages: dict[str, Timer]  # pages and lookups, which should not slow down at all
    searches: dict[str, Timer]

    @property
    def peak(self) -> float:
        return peak_megabytes(self.gateway.process.handle.pid)


async def measure(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    size, sandbox = plan.size(100_000, 3000), await rig.sandbox()
    small, large = [await _fleet(rig, plan, sandbox, size * times) for times in (1, 10)]
    sizes = f"{large.size:,} against {small.size:,}"

    await small.searches["Report totals"]()
    first = await large.searches["Report totals"]()
    yield Row(f"First report totals of {large.size:,} orders, which sums each day", [first], " s")
    async with AsyncExitStack() as stack:
        for fleet in (small, large):
            in_process = services_of(fleet.environment | _RANKING_SETTINGS)
            fleet.searches.update(_job_timers(await stack.enter_async_context(in_process)))
        for few, many, aim in (
            (small.pages, large.pages, 1.3),
            (small.searches, large.searches, 2),
        ):
            turns = {name: partial(_take_turns, few[name], many[name], plan) for name in few}
            for name, rounds in (await plan.interleave(turns)).items():
                at_small, at_large = zip(*rounds, strict=True)
                work = f"{name}, {sizes} ({median(at_large):.1f} and {median(at_small):.1f} ms)"
                yield Row(work, ratios(at_large, at_small), "x", at_most=aim)

    work = f"Peak memory of a worker, {large.size:,} eSIMs and orders"
    yield Row(work, [large.peak], " MB", at_most=WORKER_MEGABYTES)
    for name, export in (("report", _report), ("CSV export", _csv), ("PDF export", _pdf)):
        await export(rig, small)
        started = time.perf_counter()
        await export(rig, large)
        yield Row(f"Monthly {name} of {large.size:,} orders", [time.perf_counter() - started], " s")
        work = f"Peak memory after the {name}, {sizes} ({large.peak:.0f} and {small.peak:.0f} MB)"
        yield Row(work, [large.peak / small.peak], "x", at_most=FLAT)


async def _take_turns(small: Timer, large: Timer, plan: Plan) -> tuple[float, float]:
    """The mean milliseconds of each. One at a time, so that a slower query shows in full."""
    deadline, pairs = time.monotonic() + plan.seconds / plan.size(12, 20), []
    while time.monotonic() < deadline:
        pairs.append((await small(), await large()))
    few, many = zip(*pairs, strict=True)
    return 1000 * mean(few), 1000 * mean(many)


def _timers(gateway: Gateway, probes: dict[str, list[tuple[Call, Check]]]) -> dict[str, Timer]:
    async def ask(calls: Iterator[tuple[Call, Check]]) -> float:
        call, check = next(calls)
        data, seconds = await gateway.graphql.timed(call)
        check(data)
        return seconds

    return {name: partial(ask, itertools.cycle(calls)) for name, calls in probes.items()}


async def _fleet(rig: Rig, plan: Plan, sandbox: SandboxControl, size: int) -> Fleet:
    environment = await rig.stores() | sandbox.environment | FRESH
    sql, keys = await rig.sql(environment), plan.size(1000, 20)
    await seed_fleet(sql, environment, size)
    gateway = await rig.gateway(environment)
    homes = await home_screens(sql, keys)
    await gateway.graphql.ask_all(homes)  # fills the usage cache
    probes = {"Home screen": [(call, check_home_screen) for call in homes]}
    cursors = {table: await _deep_ids(sql, table, size, keys) for table in FIELDS}
    for name, (table, wanted) in PAGES.items():
        probes[f"Deep page of {name}"] = [_page(table, wanted, each) for each in cursors[table]]
    for name, (field, argument, kind, column) in LOOKUPS.items():
        query = f"query($key: {kind}) {{ found: {field}({argument}: $key) {{ key: {argument} }} }}"
        probes[f"Lookup of {name}"] = [
            (Call.of(ADMIN_KEY, query, key=key), partial(_check_found, key))
            for key in await spread_over(sql, f"{field}s", column, keys)
        ]
    sold = await sql.fetchval("SELECT count(*) FROM orders WHERE status = 'COMPLETED'")
    searches = _timers(gateway, await _search_probes(sql, keys, sold))
    return Fleet(size, sold, gateway, environment, _timers(gateway, probes), searches)


async def _deep_ids(sql: asyncpg.Connection, table: str, size: int, count: int) -> Sequence[str]:
    """From between 10% and 90% of the way down the list, which has the newest first."""
    deep = f"SELECT id FROM {table} ORDER BY id OFFSET $1 LIMIT $2"
    chosen = f"SELECT id FROM ({deep}) AS deep ORDER BY hashtext(id) LIMIT $3"
    return [row["id"] for row in await sql.fetch(chosen, size // 10, size * 8 // 10, count)]


def _page(table: str, filter: str, after: str) -> tuple[Call, Check]:
    listed = f"{table}(filter: {filter}, first: {PAGE_SIZE}, after: $after)"
    selection = f"nodes {{ {FIELDS[table]} }} pageInfo {{ hasNextPage }}"

    def check(data: Any) -> None:
        ids = [after, *(node["id"] for node in data[table]["nodes"])]
        whole = len(ids) > PAGE_SIZE or not data[table]["pageInfo"]["hasNextPage"]
        in_order = ids == sorted(set(ids), reverse=True)
        expect(len(ids) > 1 and whole and in_order, f"{listed} gave {ids[1:]} after {after}")

    query = f"query($after: String) {{ {listed} {{ {selection} }} }}"
    return Call.of(ADMIN_KEY, query, after=encode_cursor(after)), check


def _check_found(key: str, data: Any) -> None:
    expect(data["found"] == {"key": key}, f"looking up {key} gave {data}")


async def _search_probes(
    sql: asyncpg.Connection, keys: int, sold: int
) -> dict[str, list[tuple[Call, Check]]]:
    def check_totals(data: Any) -> None:
        orders = data["monthlyReport"]["totals"]["orders"]
        expect(orders == sold, f"the report counts {orders} of {sold} orders")

    probes = {"Report totals": [(Call.of(ADMIN_KEY, _TOTALS, month=MONTH), check_totals)]}
    for name, (table, column) in _SEARCHES.items():
        query = (
            f"query($text: String!) {{ search(text: $text) {{ {table} {{ nodes {{ id }} }} }} }}"
        )
        texts, ids = [await spread_over(sql, table, each, keys) for each in (column, "id")]
        probes[f"Search for {name}"] = [
            (Call.of(ADMIN_KEY, query, text=text), partial(_check_listed, table, wanted))
            for text, wanted in zip(texts, ids, strict=True)
        ]
    return probes


def _check_listed(table: str, wanted: str, data: Any) -> None:
    expect({"id": wanted} in data["search"][table]["nodes"], f"{wanted} is not in {data}")


def _job_timers(services: Services) -> dict[str, Timer]:
    """The reads of background jobs, which no request reaches, made from this process."""

    async def rank() -> int:
        return sum([len(await services.sweep.most_urgent(s)) for s in services.providers.slugs])

    async def check(metric: AlertMetric) -> int:
        rule = AlertRule(
            id=RULE.new(),
            name=metric,
            metric=metric,
            threshold=Decimal(_THRESHOLDS[metric]),
            action=AlertAction.NOTIFY,
            currency="USD",
            created_at=seeded_at,
        )
        return len((await services.alert_watch.changes(rule, seeded_at))[1])

    async def timed(name: str, find: Callable[[], Awaitable[int]]) -> float:
        started = time.perf_counter()
        found = await find()
        expect(found == NEEDLES, f"{name} found {found} of {NEEDLES}")
        return time.perf_counter() - started

    seeded_at = clock.in_seconds(-3600)
    finds = {f"Alert rule on {each}": partial(check, each) for each in _THRESHOLDS}
    return {
        name: partial(timed, name, find)
        for name, find in ({"Refresh ranking": rank} | finds).items()
    }


async def _report(_: Rig, fleet: Fleet) -> None:
    data = await fleet.gateway.graphql.ask(Call.of(ADMIN_KEY, REPORT, month=MONTH))
    orders = data["monthlyReport"]["totals"]["orders"]
    expect(orders == fleet.sold, f"the report counts {orders} of {fleet.sold} orders")


async def _csv(rig: Rig, fleet: Fleet) -> None:
    rows = csv.DictReader((await _download(rig, fleet, "csv")).decode("utf-8-sig").splitlines())
    orders = sum(int(row["orders"]) for row in rows if row["group"] == "subscriber")
    expect(orders == fleet.sold, f"the export counts {orders} of {fleet.sold} orders")


async def _pdf(rig: Rig, fleet: Fleet) -> None:
    expect((await _download(rig, fleet, "pdf")).startswith(b"%PDF"), "the export is not a PDF")


async def _download(rig: Rig, fleet: Fleet, form: str) -> bytes:
    url = f"{fleet.gateway.url}/reports/{MONTH}.{form}"
    async with rig.session.get(url, headers={"Authorization": f"Bearer {ADMIN_KEY}"}) as response:
        expect(response.status == 200, f"the {form} export answered HTTP {response.status}")
        return await response.read()
