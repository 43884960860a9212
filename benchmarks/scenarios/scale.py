"""The same reads and reports on a fleet, and on one ten times its size."""

import csv
import itertools
import time
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import mean, median
from typing import Any

import asyncpg

from app.infra.paging import encode_cursor
from benchmarks.calls import Call, expect
from benchmarks.figures import FLAT, WORKER_MEGABYTES, Row, ratios
from benchmarks.fleet import FRESH, MONTH, seed_fleet, spread_over
from benchmarks.machine import peak_megabytes
from benchmarks.plan import Plan
from benchmarks.rig import Gateway, Rig
from benchmarks.screens import check_home_screen, home_screens
from tests.support.gateway import ADMIN_KEY
from tests.support.sandbox import SandboxControl

PAGE_SIZE = 20
FIELDS = {
    "esims": "id iccid status package { name }",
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
Probe = Iterator[tuple[Call, Check]]  # endless


@dataclass(frozen=True, slots=True)
class Fleet:
    size: int
    sold: int  # completed orders
    gateway: Gateway
    probes: dict[str, Probe]

    @property
    def peak(self) -> float:
        return peak_megabytes(self.gateway.process.handle.pid)

    async def milliseconds(self, name: str) -> float:
        call, check = next(self.probes[name])
        data, seconds = await self.gateway.graphql.timed(call)
        check(data)
        return seconds * 1000


async def measure(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    size, sandbox = plan.size(100_000, 3000), await rig.sandbox()
    small, large = [await _fleet(rig, plan, sandbox, size * times) for times in (1, 10)]
    sizes = f"{large.size:,} against {small.size:,}"

    turns = {name: partial(_take_turns, small, large, name, plan) for name in small.probes}
    for name, rounds in (await plan.interleave(turns)).items():
        few, many = zip(*rounds, strict=True)
        work = f"{name}, {sizes} ({median(many):.1f} and {median(few):.1f} ms)"
        yield Row(work, ratios(many, few), "x", at_most=1.3)

    work = f"Peak memory of a worker, {large.size:,} eSIMs and orders"
    yield Row(work, [large.peak], " MB", at_most=WORKER_MEGABYTES)
    for name, export in (("report", _report), ("CSV export", _csv), ("PDF export", _pdf)):
        await export(rig, small)
        started = time.perf_counter()
        await export(rig, large)
        yield Row(f"Monthly {name} of {large.size:,} orders", [time.perf_counter() - started], " s")
        work = f"Peak memory after the {name}, {sizes} ({large.peak:.0f} and {small.peak:.0f} MB)"
        yield Row(work, [large.peak / small.peak], "x", at_most=FLAT)


async def _take_turns(small: Fleet, large: Fleet, name: str, plan: Plan) -> tuple[float, float]:
    """The mean latency of each. One request at a time, so that a slower query shows in full."""
    deadline, pairs = time.monotonic() + plan.seconds / plan.size(6, 20), []
    while time.monotonic() < deadline:
        pairs.append((await small.milliseconds(name), await large.milliseconds(name)))
    few, many = zip(*pairs, strict=True)
    return mean(few), mean(many)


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
    return Fleet(size, sold, gateway, {name: itertools.cycle(p) for name, p in probes.items()})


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
