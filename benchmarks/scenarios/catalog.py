"""A page of the catalogue beside Apollo Server, and how soon a new price reaches a worker."""

import itertools
import time
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from functools import partial

import asyncpg

from app.catalog.package import Package
from app.core.sizes import GB
from benchmarks.calls import Call, Endpoint, agreed_answers, expect, together
from benchmarks.figures import WORKER_MEGABYTES, Row, ratios
from benchmarks.load import Load
from benchmarks.machine import peak_megabytes
from benchmarks.plan import Plan
from benchmarks.rig import Environment, Gateway, Rig, sync_catalog
from benchmarks.rivals.launch import apollo_server
from tests.support.sandbox import SandboxControl
from tests.support.waiting import eventually

PAGE = """
query Catalogue($filter: PackageFilter) {
  packages(filter: $filter, first: 100) {
    nodes { id name allowance dataBytes validityDays countries price { amount currency } }
    pageInfo { hasNextPage }
  }
}
"""
PRICE = "query Price($id: ID!) { package(id: $id) { price { amount } } }"
CACHED, UNCACHED, APOLLO = "the gateway with its cache", "the gateway without it", "Apollo Server"
REPRICED = "esimdatastore"


async def measure(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    total = plan.size(10_000, 1500)
    sandbox = await rig.sandbox()
    environment = await rig.stores() | sandbox.environment
    short = total - len(await sync_catalog(environment))
    await sandbox.request("POST", "/esimfly/packages", count=short)
    packages = await sync_catalog(environment)
    expect(len(packages) == total, f"{len(packages)} packages are on sale")
    await _fill_rival_table(await rig.sql(environment), packages)
    cached, uncached, apollo = await together(
        rig.gateway(environment),
        rig.gateway(environment, catalog_cache_mb=0),
        apollo_server(rig, environment),
    )
    servers = {CACHED: cached.graphql, UNCACHED: uncached.graphql, APOLLO: apollo}
    token = (await cached.operator.subscriber(credit=0)).credential
    calls = _fifty_filters(token, packages)
    shortest = min(len(each["packages"]["nodes"]) for each in await agreed_answers(servers, calls))
    expect(shortest >= plan.size(100, 1), f"a page has only {shortest} packages")

    load = Load(calls, '"validityDays"', plan.seconds, connections=plan.size(16, 4))
    results = await plan.interleave({name: partial(load.on, at) for name, at in servers.items()})
    rates = {name: [each.per_second for each in rounds] for name, rounds in results.items()}
    for name, samples in rates.items():
        yield Row(f"Pages of 100 out of {total:,} packages, a second: {name}", samples)
    for cache, name, target in (("cached", CACHED, 1.5), ("uncached", UNCACHED, None)):
        against = ratios(rates[name], rates[APOLLO])
        yield Row(
            f"The gateway's rate, {cache}, as a multiple of that of {APOLLO}",
            against,
            "x",
            at_least=target,
        )

    package = next(each for each in packages if each.provider == REPRICED)
    changes = _changes(uncached, sandbox, environment, package)
    timers = {
        name: partial(_until_shown, cached.graphql, token, package, c)
        for name, c in changes.items()
    }
    for name, seconds in (await plan.interleave(timers, warm_up=False)).items():
        yield Row(
            f"Time until {name} shows on another worker", seconds, " s", at_most=5, every_round=True
        )
    peak = peak_megabytes(cached.process.handle.pid)
    yield Row(
        f"Peak memory of a worker that holds {total:,} packages",
        [peak],
        " MB",
        None,
        WORKER_MEGABYTES,
    )


def _fifty_filters(token: str, packages: Sequence[Package]) -> list[Call]:
    covered = Counter(country for each in packages for country in each.offer.countries)
    return [
        Call.of(token, PAGE, filter={"countries": [country], **more})
        for country, _ in covered.most_common(25)
        for more in ({}, {"minDataBytes": 7 * GB, "minValidityDays": 14})
    ]


async def _fill_rival_table(sql: asyncpg.Connection, packages: Sequence[Package]) -> None:
    """The gateway prices its offers in memory, so the rival is given them ready priced."""

    def row(package: Package) -> tuple[object, ...]:
        offer, price = package.offer, package.price
        about = (offer.name, offer.allowance, offer.data_bytes, offer.validity_days)
        return package.id, *about, offer.countries, price.minor, price.currency

    await sql.execute("""
        CREATE TABLE rival_packages (
            id text COLLATE "C" PRIMARY KEY, name text, allowance text, data_bytes bigint,
            validity_days int, countries text[], price_minor bigint, currency text);
        CREATE INDEX ON rival_packages USING gin (countries);
        CREATE INDEX ON rival_packages (price_minor, id)
    """)
    await sql.copy_records_to_table("rival_packages", records=map(row, packages))
    await sql.execute("VACUUM ANALYZE")


def _changes(
    gateway: Gateway, sandbox: SandboxControl, environment: Environment, package: Package
) -> dict[str, Callable[[], Awaitable[None]]]:
    """Each raises the package's price, from another process than the one that is watched."""
    steps = itertools.count(100, 10)
    its_account = f"ESIM_PROVIDERS__{REPRICED.upper()}__"
    one_provider = {
        name: value
        for name, value in environment.items()
        if name.startswith(its_account) or not name.startswith("ESIM_PROVIDERS__")
    }

    async def set_markup() -> None:
        rule = {"scope": "PACKAGE", "target": package.id, "percent": str(next(steps))}
        await gateway.operator.must("setMarkup", **rule)

    async def sync() -> None:
        path = f"/{REPRICED}/packages/{package.offer.code}"
        await sandbox.request("PUT", path, price=str(next(steps)))
        await sync_catalog(one_provider)

    return {"a new markup": set_markup, "a synced price": sync}


async def _until_shown(
    worker: Endpoint, token: str, package: Package, change: Callable[[], Awaitable[None]]
) -> float:
    """Seconds from the start of the change until the worker's cached answer gives way."""
    call = Call.of(token, PRICE, id=package.id)
    before, started = await worker.ask(call), time.perf_counter()

    async def shown() -> float | None:
        return time.perf_counter() - started if await worker.ask(call) != before else None

    return (await together(eventually(shown, timeout=60), change()))[0]
