"""A subscriber's home screen: beside each rival, on one connection, and on SQLite."""

from collections.abc import AsyncIterator, Mapping, Sequence
from functools import partial

import asyncpg

from benchmarks.calls import Call, Endpoint, agreed_answers, expect, together
from benchmarks.copying import copy_screens
from benchmarks.figures import Row, ratios
from benchmarks.fleet import FRESH, seed_fleet
from benchmarks.load import Load, Throughput
from benchmarks.plan import Plan
from benchmarks.rig import Environment, Rig
from benchmarks.rivals.launch import apollo_server, stock_strawberry, yoga_with_jit
from benchmarks.rivals.released import RELEASED, released_code
from benchmarks.screens import HOME_MARKER, check_home_screen, home_screens

GATEWAY, STOCK = "the gateway", "stock Strawberry"
APOLLO, YOGA = "Apollo Server", "GraphQL Yoga with graphql-jit"
TARGETS = {APOLLO: 1.1, STOCK: 3}


async def measure(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    providers, environment, sql, calls = await _seed(rig, plan)
    starting = {
        GATEWAY: _gateway(rig, environment),
        APOLLO: apollo_server(rig, environment),
        YOGA: yoga_with_jit(rig, environment),
        STOCK: stock_strawberry(rig, environment),
    }
    if code := released_code(rig):
        starting[RELEASED] = _gateway(rig, await rig.stores() | providers | code, copy_of=sql)
    # The gateway answers first, and so fills the usage cache that the next three read.
    servers = dict(zip(starting, await together(*starting.values()), strict=True))
    await _check(servers, calls)
    for name in () if plan.quick else (APOLLO, YOGA):  # V8 takes some seconds to reach its pace
        await Load(calls, HOME_MARKER, seconds=5, connections=16).on(servers[name])

    results = await _rounds(plan, servers, calls, connections=plan.size(16, 4))
    for row in _throughput("Home screens", results, TARGETS):
        yield row

    pair = {name: servers[name] for name in (GATEWAY, RELEASED) if name in servers}
    results = await _rounds(plan, pair, calls, connections=1)
    waits = {name: [each.median_ms for each in rounds] for name, rounds in results.items()}
    for name, samples in waits.items():
        yield Row(f"Median latency on one connection: {name}", samples, " ms")
    if RELEASED in waits:
        against = ratios(waits[GATEWAY], waits[RELEASED])
        yield Row(f"That latency, as a multiple of {RELEASED}'s", against, "x", at_most=1)


async def on_sqlite(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    providers, _, sql, calls = await _seed(rig, plan)
    versions = {GATEWAY: {}} | ({RELEASED: code} if (code := released_code(rig)) else {})
    starting = (
        _gateway(rig, rig.embedded_stores() | providers | v, sql) for v in versions.values()
    )
    servers = dict(zip(versions, await together(*starting), strict=True))
    await _check(servers, calls)
    results = await _rounds(plan, servers, calls, connections=plan.size(16, 4))
    for row in _throughput("Home screens on SQLite", results, {RELEASED: 2}):
        yield row


async def _seed(
    rig: Rig, plan: Plan
) -> tuple[Environment, Environment, asyncpg.Connection, list[Call]]:
    """The settings for the providers, those with the seeded stores added, and the requests."""
    subscribers = plan.size(1000, 20)
    providers = (await rig.sandbox()).environment | FRESH
    # The default limit. The few subscribers of a quick run would each pass it.
    providers["ESIM_RATE_LIMIT_PER_MINUTE"] = str(plan.size(600, 60_000))
    environment = await rig.stores() | providers
    sql = await rig.sql(environment)
    await seed_fleet(sql, environment, subscribers * 10)
    return providers, environment, sql, await home_screens(sql, subscribers)


async def _gateway(
    rig: Rig, environment: Environment, copy_of: asyncpg.Connection | None = None
) -> Endpoint:
    gateway = await rig.gateway(environment)
    if copy_of:
        await copy_screens(copy_of, environment["ESIM_DATABASE_URL"])
    return gateway.graphql


async def _check(servers: Mapping[str, Endpoint], calls: Sequence[Call]) -> None:
    answers = await agreed_answers(servers, calls)
    for answer in answers:
        check_home_screen(answer)
    expect(len({each["me"]["id"] for each in answers}) == len(calls), "subscribers are repeated")


async def _rounds(
    plan: Plan, servers: Mapping[str, Endpoint], calls: Sequence[Call], connections: int
) -> dict[str, list[Throughput]]:
    load = Load(calls, HOME_MARKER, plan.seconds, connections)
    return await plan.interleave({name: partial(load.on, at) for name, at in servers.items()})


def _throughput(
    work: str, results: Mapping[str, Sequence[Throughput]], targets: Mapping[str, float]
) -> list[Row]:
    rates = {name: [each.per_second for each in rounds] for name, rounds in results.items()}
    rows = [Row(f"{work} a second: {name}", samples) for name, samples in rates.items()]
    for rival in list(rates)[1:]:
        against, target = ratios(rates[GATEWAY], rates[rival]), targets.get(rival)
        rows.append(
            Row(f"The gateway's rate, as a multiple of that of {rival}", against, "x", target)
        )
    spent = [each.processor_ms for each in results[GATEWAY]]
    return [*rows, Row("The gateway's processor time for each", spent, " ms")]
