"""Whether a provider that never answers slows the queries that do not need it.

A hung call outlasts a round, so there are two gateways on one database: one whose provider
answers, and one whose provider hangs. Both are asked for new readings from it all the time.
"""

import asyncio
import itertools
from collections.abc import AsyncIterator, Sequence
from functools import partial

from benchmarks.calls import Call, Endpoint, agreed_answers, expect, together
from benchmarks.figures import Row, ratios
from benchmarks.fleet import FRESH, seed_fleet
from benchmarks.load import Load
from benchmarks.plan import Plan
from benchmarks.rig import Rig, import_fleet
from benchmarks.screens import HOME_MARKER, check_home_screen, home_screens
from tests.support.gateway import ADMIN_KEY

PROVIDER = "esimdatastore"
NEEDY = "query Needy($id: ID!) { esim(id: $id) { usage(maxAgeSeconds: 0) { stale } } }"
NEEDY_PER_SECOND = 5
WELL, HUNG = "every provider answers", "one provider hangs"


async def measure(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    subscribers = plan.size(1000, 20)
    sandbox, silent = await together(rig.sandbox(), rig.sandbox())
    environment = await rig.stores() | sandbox.environment | FRESH
    sql = await rig.sql(environment)
    await seed_fleet(sql, environment, subscribers * 10)
    await sandbox.sell(PROVIDER, plan.size(100, 10))
    await import_fleet(environment, PROVIDER)
    imported = await sql.fetch("SELECT id FROM esims WHERE imported")
    needy = [Call.of(ADMIN_KEY, NEEDY, id=row["id"]) for row in imported]

    await silent.fault(PROVIDER, "hang", times=None)
    well, hung = await together(
        rig.gateway(environment), rig.gateway(environment | silent.environment | rig.cache())
    )
    servers = {WELL: well.graphql, HUNG: hung.graphql}
    await well.graphql.ask_all(needy)  # leaves a reading for the other to fall back on
    calls = await home_screens(sql, subscribers)
    for answer in await agreed_answers(servers, calls):
        check_home_screen(answer)

    # Twice as long as other rounds, since a 99th percentile rests on few requests.
    load = Load(calls, HOME_MARKER, plan.seconds * plan.size(2, 1), connections=8)
    asked: dict[str, list[asyncio.Task[object]]] = {WELL: [], HUNG: []}
    askers = [asyncio.create_task(_keep_asking(servers[n], needy, asked[n])) for n in servers]
    try:
        results = await plan.interleave({n: partial(load.on, at) for n, at in servers.items()})
        for asker in askers:
            asker.cancel()
        answers = {name: await together(*tasks) for name, tasks in asked.items()}
    finally:
        for task in (*askers, *asked[WELL], *asked[HUNG]):
            task.cancel()
    stale = {name: [a["esim"]["usage"]["stale"] for a in each] for name, each in answers.items()}
    expect(not any(stale[WELL]), "a reading from the provider that answers was stale")
    expect(any(stale[HUNG]) and await silent.calls(PROVIDER), "the provider never hung")

    p99 = {name: [each.p99_ms for each in rounds] for name, rounds in results.items()}
    for name, samples in p99.items():
        yield Row(f"99th percentile of the home screen's latency while {name}", samples, " ms")
    yield Row(
        "The second, as a multiple of the first", ratios(p99[HUNG], p99[WELL]), "x", at_most=1.2
    )


async def _keep_asking(
    endpoint: Endpoint, calls: Sequence[Call], asked: list[asyncio.Task[object]]
) -> None:
    """At a fixed rate, as real callers would: those that wait do not hold back the next."""
    for call in itertools.cycle(calls):
        asked.append(asyncio.create_task(endpoint.ask(call)))
        await asyncio.sleep(1 / NEEDY_PER_SECOND)
