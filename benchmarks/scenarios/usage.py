"""What reading usage costs in waiting and in provider calls."""

import time
from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import dataclass
from functools import partial

import asyncpg

from app.core.sizes import MB
from app.infra.flights import CLAIM_SECONDS
from benchmarks.calls import Call, expect, together
from benchmarks.figures import Row
from benchmarks.plan import Plan
from benchmarks.rig import Environment, Gateway, Rig, import_fleet, sync_catalog
from benchmarks.rivals.released import RELEASED, released_code
from tests.support.client import PROVIDERS, Client
from tests.support.gateway import ADMIN_KEY, kill
from tests.support.sandbox import SandboxControl
from tests.support.stores import forget_keys
from tests.support.waiting import eventually

ONE = "query One($id: ID!) { esim(id: $id) { usage { usedBytes stale } } }"
ALL = "query All { me { esims(first: 20) { nodes { usage { usedBytes stale } } } } }"
FLEET = """
query Fleet($after: String) {
  esims(first: 100, after: $after) {
    nodes { usage(maxAgeSeconds: 60) { stale } }
    pageInfo { hasNextPage endCursor }
  }
}
"""
READ = {"usage": {"usedBytes": 50 * MB, "stale": False}}
PROVIDER_SECONDS = 0.2


@dataclass(frozen=True, slots=True)
class Site:
    sandbox: SandboxControl
    environment: Environment
    sql: asyncpg.Connection

    @classmethod
    async def on(cls, rig: Rig) -> "Site":
        sandbox = await rig.sandbox()
        environment = await rig.stores() | sandbox.environment
        await sync_catalog(environment)
        return cls(sandbox, environment, await rig.sql(environment))

    async def used_esim(self, gateway: Gateway, subscriber: Client, provider: str) -> str:
        esim = (await subscriber.buy(await gateway.package(provider)))["esim"]
        await self.sandbox.use(esim["iccid"], READ["usage"]["usedBytes"])
        return esim["id"]

    async def slow_down(self, provider: str, seconds: float) -> None:
        await self.sandbox.fault(provider, "delay", times=None, seconds=seconds)

    async def forget_readings(self) -> None:
        await self.sql.execute("DELETE FROM last_readings")
        await self._forget_cache()

    async def age_readings(self) -> None:
        await self.sql.execute("UPDATE last_readings SET fetched_at = now() - interval '2 days'")
        await self._forget_cache()

    async def all_readings_are_new(self) -> bool:
        oldest = "SELECT min(fetched_at) > now() - interval '1 day' FROM last_readings"
        return await self.sql.fetchval(oldest)

    async def until_idle(self) -> None:
        """Until no job that reads or describes an eSIM is running or due."""
        kinds = "kind LIKE ANY('{usage.%,esim%,order%}')"
        busy = f"SELECT count(*) FROM jobs WHERE {kinds} AND (token IS NOT NULL OR run_at < now())"

        async def idle() -> bool:
            return not await self.sql.fetchval(busy)

        await eventually(idle, timeout=120)

    async def calls_during(self, provider: str, work: Callable[[], Awaitable[object]]) -> int:
        before = await self.sandbox.calls(provider)
        await work()
        return await self.sandbox.calls(provider) - before

    async def _forget_cache(self) -> None:
        await forget_keys(f"{self.environment['ESIM_REDIS_PREFIX']}:usage")


async def _cold_reads(rig: Rig, code: Environment) -> dict[str, Callable[[], Awaitable[float]]]:
    """Timed reads with nothing stored: of one eSIM by its provider's slug, and of "all"."""
    sandbox = await rig.sandbox(code)  # a release's own: 1.0.0 cannot sync today's eSIM TECH
    environment = await rig.stores() | sandbox.environment | code
    gateway = await rig.gateway(environment)
    site = Site(sandbox, environment, await rig.sql(environment))
    subscriber = await gateway.operator.subscriber(credit=10_000)
    for provider in PROVIDERS:
        await sandbox.set_balance(provider, 10_000)
    owned = [await site.used_esim(gateway, subscriber, provider) for provider in PROVIDERS * 5]
    await site.until_idle()
    for provider in PROVIDERS:
        await site.slow_down(provider, PROVIDER_SECONDS)

    async def read(call: Call, expected: object) -> float:
        await site.forget_readings()
        data, seconds = await gateway.graphql.timed(call)
        expect(data == expected and seconds > PROVIDER_SECONDS, f"not a cold reading: {data}")
        return seconds

    token = subscriber.credential
    reads: dict[str, Callable[[], Awaitable[float]]] = {
        provider: partial(read, Call.of(token, ONE, id=esim_id), {"esim": READ})
        for provider, esim_id in zip(PROVIDERS, owned, strict=False)
    }
    reads["all"] = partial(read, Call.of(token, ALL), {"me": {"esims": {"nodes": [READ] * 20}}})
    return reads


async def cold(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    reads = await _cold_reads(rig, {})
    if code := released_code(rig):
        reads[RELEASED] = (await _cold_reads(rig, code))["all"]
    seconds = await plan.interleave(reads)
    # Counted in whole provider delays, so that the yardstick holds none of the gateway's own time.
    calls = max(int(min(seconds[provider]) / PROVIDER_SECONDS) for provider in PROVIDERS)
    chain = calls * PROVIDER_SECONDS
    work = "Unread usage of 20 eSIMs at four providers that take 200 ms a call"
    yield Row(work, [s * 1000 for s in seconds["all"]], " ms")
    against = f"That time, as a multiple of the slowest provider's ({chain * 1000:.0f} ms)"
    yield Row(against, [each / chain for each in seconds["all"]], "x", at_most=1.15)
    if RELEASED in seconds:
        yield Row(f"The same multiple for {RELEASED}", [s / chain for s in seconds[RELEASED]], "x")


async def stampede(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    readers, provider = plan.size(1000, 100), "esimdatastore"  # where a fetch is one call
    site = await Site.on(rig)
    # On a port each, so that both are sure to get their half. The readers wait for the provider.
    workers = await together(
        *(rig.gateway(site.environment, usage_deadline_seconds=60) for _ in range(2))
    )
    subscriber = await workers[0].operator.subscriber()
    esim_id = await site.used_esim(workers[0], subscriber, provider)
    await site.until_idle()
    delay = CLAIM_SECONDS + plan.size(2, 1)
    await site.slow_down(provider, delay)
    call = Call.of(subscriber.credential, ONE, id=esim_id)

    async def rush() -> None:
        await site.forget_readings()
        started = time.monotonic()
        answers = await together(*(workers[n % 2].graphql.ask(call) for n in range(readers)))
        expect(answers == [{"esim": READ}] * readers, "a reader got no reading, or a wrong one")
        expect(time.monotonic() - started > delay, "the reading was not cold")

    fetches = [await site.calls_during(provider, rush) for _ in range(plan.repeats)]
    work = f"Provider fetches for {readers:,} cold reads at once on two workers"
    slowness = f"(provider {delay:g} s, lease {CLAIM_SECONDS:g} s)"
    yield Row(f"{work} {slowness}", fetches, at_most=1, every_round=True)


async def bulk_refresh(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    fleet, provider = plan.size(1000, 150), "esimfly"
    site = await Site.on(rig)
    await site.sandbox.sell(provider, fleet - len((await site.sandbox.books(provider))["sales"]))
    await import_fleet(site.environment, provider)
    imported = await site.sql.fetchval("SELECT count(*) FROM last_readings")
    expect(imported == fleet, f"{imported} eSIMs were imported with a reading")

    async def page_through(gateway: Gateway) -> None:
        await site.age_readings()
        info = {"hasNextPage": True, "endCursor": None}
        while info["hasNextPage"]:
            page = await gateway.graphql.ask(Call.of(ADMIN_KEY, FLEET, after=info["endCursor"]))
            info = page["esims"]["pageInfo"]
            expect(not any(e["usage"]["stale"] for e in page["esims"]["nodes"]), "usage is stale")
        expect(await site.all_readings_are_new(), "an eSIM was not refreshed")

    async def await_sweep(_: Gateway) -> None:
        await site.age_readings()
        await eventually(site.all_readings_are_new, timeout=120, every=0.1)
        await site.until_idle()

    for how, refresh, sweep_seconds in (
        ("by paging through them", page_through, 0),
        ("in the background", await_sweep, 1),
    ):
        gateway = await rig.gateway(site.environment, usage_refresh_seconds=sweep_seconds)
        once = partial(refresh, gateway)
        calls = [await site.calls_during(provider, once) for _ in range(plan.repeats)]
        await kill(gateway.process.handle)
        work = f"Provider calls to refresh {fleet:,} eSIMfly eSIMs {how}"
        yield Row(work, calls, at_most=15, every_round=True)
