"""A subscriber's home screen, on the gateway and on both rivals."""

from collections.abc import AsyncIterator
from functools import partial

from benchmarks.calls import agreed_answers, expect, together
from benchmarks.figures import Row, ratios
from benchmarks.fleet import FRESH, seed_fleet
from benchmarks.load import Load
from benchmarks.plan import Plan
from benchmarks.rig import Rig
from benchmarks.rivals.launch import apollo_server, stock_strawberry
from benchmarks.screens import HOME_MARKER, check_home_screen, home_screens

GATEWAY, STOCK, APOLLO = "gateway", "stock Strawberry", "Apollo Server"


async def measure(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    subscribers = plan.size(1000, 20)
    sandbox = await rig.sandbox()
    environment = await rig.stores() | sandbox.environment | FRESH
    sql = await rig.sql(environment)
    await seed_fleet(sql, environment, subscribers * 10)
    gateway, stock, apollo = await together(
        rig.gateway(environment),
        stock_strawberry(rig, environment),
        apollo_server(rig, environment),
    )
    # The gateway answers first, and so fills the usage cache that all three read.
    servers = {GATEWAY: gateway.graphql, STOCK: stock, APOLLO: apollo}
    calls = await home_screens(sql, subscribers)
    answers = await agreed_answers(servers, calls)
    for answer in answers:
        check_home_screen(answer)
    expect(len({each["me"]["id"] for each in answers}) == subscribers, "subscribers are repeated")

    load = Load(calls, HOME_MARKER, plan.seconds, connections=plan.size(16, 4))
    results = await plan.interleave({name: partial(load.on, at) for name, at in servers.items()})
    rates = {name: [each.per_second for each in rounds] for name, rounds in results.items()}
    for name, samples in rates.items():
        yield Row(f"Home screen, {subscribers:,} subscribers: {name}", samples, "/s")
    for rival, target in ((STOCK, 3), (APOLLO, 0.35)):
        against = ratios(rates[GATEWAY], rates[rival])
        yield Row(f"Home screen: gateway against {rival}", against, "x", at_least=target)
