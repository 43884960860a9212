"""Places, best offers and trips beside a plain page, on a catalogue as large as seven real ones."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import count, cycle, islice
from random import Random

from app.catalog.regions import KNOWN_REGIONS, WORLDWIDE
from app.core import clock
from app.core.countries import country_name, english_names
from app.core.money import Money
from app.core.sizes import GB
from app.providers.values import Allowance, Network, Offer, ValidityStart
from benchmarks.calls import Call, Endpoint, expect
from benchmarks.figures import Row, ratios
from benchmarks.load import Load
from benchmarks.machine import peak_megabytes
from benchmarks.plan import Plan
from benchmarks.rig import Environment, Rig, services_of
from benchmarks.scenarios.catalog import PAGE

PLACES = """
query Places($search: String!) {
  places(search: $search) { code kind name fromPrice { amount currency } }
}
"""
TRIP = """
query Trip($stops: [TripStop!]!) {
  planTrip(stops: $stops) {
    total { amount currency }
    legs { stops package { id name dataBytes validityDays price { amount currency } } }
  }
}
"""
PLAIN = "a plain page of 100"
COUNTRIES = Random(1).sample(sorted({code for _, code in english_names()}), 200)
_WORKER_MEGABYTES = 300


async def measure(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    total = plan.size(20_000, 2000)
    environment = await rig.stores() | (await rig.sandbox()).environment
    await _store(environment, list(islice(_offers(), total)))
    gateway = await rig.gateway(environment, catalog_cache_mb=0)
    token = (await gateway.operator.subscriber(credit=0)).credential
    worker, work = gateway.graphql, _work(token)

    pages = [each["packages"]["nodes"] for each in await worker.ask_all(work[PLAIN][1])]
    expect(min(map(len, pages)) >= plan.size(100, 1), "a plain page is short")
    best = await worker.ask_all(work["a `bestOnly` page"][1])
    shortest = min(len(each["packages"]["nodes"]) for each in best)
    expect(shortest >= plan.size(100, 1), "a `bestOnly` page is short, and so too quick")
    found = [each["places"] for each in await worker.ask_all(work["a search for places"][1])]
    expect(sum(map(bool, found)) > 0.9 * len(found), "too many searches find no place")

    loads = {
        name: partial(Load(calls, marker, plan.seconds, connections=4).on, worker)
        for name, (marker, calls, _) in work.items()
    }
    spent = {
        name: [each.processor_ms for each in rounds]
        for name, rounds in (await plan.interleave(loads, warm_up=False)).items()
    }
    yield Row(f"Processor time for {PLAIN} out of {total:,} packages", spent[PLAIN], " ms")
    for name, (_, _, limit) in work.items():
        if name != PLAIN:
            against = ratios(spent[name], spent[PLAIN])
            yield Row(f"Processor time for {name}, as a multiple", against, "x", at_most=limit)

    percents = count(10, 10)

    async def reprice() -> None:
        rule = {"scope": "PROVIDER", "target": "esimfly", "percent": str(next(percents))}
        await gateway.operator.must("setMarkup", **rule)

    async def resync() -> None:
        await _rename_all(rig, environment)

    for name, change in (("a new markup", reprice), ("a sync of every package", resync)):
        waits = [await _longest_wait(worker, work[PLAIN][1], change) for _ in range(plan.repeats)]
        yield Row(f"Slowest page while a worker reloads after {name}", waits, " ms")
    peak = peak_megabytes(gateway.process.handle.pid)
    yield Row("Peak memory of that worker", [peak], " MB", at_most=_WORKER_MEGABYTES)


def _work(token: str) -> dict[str, tuple[str, list[Call], float | None]]:
    """What each answer holds, the calls, and the aim. The shelf remembers its last 128 filters,
    so each list has more than that."""
    random = Random(2)

    def pages(**more: object) -> list[Call]:
        return [Call.of(token, PAGE, filter={"countries": [code], **more}) for code in COUNTRIES]

    def stops() -> list[dict[str, object]]:
        return [
            {"country": code, "days": random.randint(1, 6), "dataBytes": random.randint(1, 3) * GB}
            for code in random.sample(COUNTRIES, 8)
        ]

    names = [country_name(code) for code in COUNTRIES]
    typed = [text for name in names for text in (name, name[:3], name[:2] + name[3:])]
    searches = [Call.of(token, PAGE, filter={"search": f"{name} 5gb"}) for name in names]
    return {
        PLAIN: ('"validityDays"', pages(), None),
        "a search for places": ('"places"', [Call.of(token, PLACES, search=t) for t in typed], 2),
        "a `bestOnly` page": ('"validityDays"', pages(bestOnly=True), 2),
        "a search for packages": ('"nodes"', searches, None),
        "a trip of 8 stops": ('"legs"', [Call.of(token, TRIP, stops=stops()) for _ in names], 10),
    }


def _offers() -> Iterator[Offer]:
    """Of every 100, about 85 are local, 12 regional and 3 global; a fifth are day passes."""
    random = Random(3)

    def area(label: str | None, codes: Sequence[str]) -> Offer:
        networks = (Network(f"{code} Mobile {n}", code, f"{n}G") for code in codes for n in (4, 5))
        return Offer(
            code="",
            name=label or country_name(codes[0]),
            allowance=Allowance.LIMITED,
            region=label,
            countries=tuple(sorted(codes)),
            networks=tuple(networks),
        )

    local = cycle([area(None, [code]) for code in COUNTRIES])
    regional = [
        area(region.english_name, random.sample(COUNTRIES, random.randint(5, 40)))
        for region in KNOWN_REGIONS[1:] * 5
    ]
    worldwide = [area(WORLDWIDE.english_name, random.sample(COUNTRIES, 130)) for _ in range(10)]
    for number in count():
        (kind,) = random.choices([None, regional, worldwide], [85, 12, 3])
        where = random.choice(kind) if kind else next(local)
        days, size = random.choice([1, 3, 5, 7, 10, 15, 30, 60, 90]), random.choice(range(1, 51))
        is_pass = random.random() < 0.2
        data = size / 25 * days if is_pass else size
        cost = (0.5 + 0.7 * data + days / 20) * len(where.countries) ** 0.2 * random.uniform(1, 1.4)
        yield replace(
            where,
            code=str(number),
            name=f"{where.name} {size} GB {days} Days",
            description=f"{size} GB of data for {days} days in {where.name}, with tethering.",
            allowance=Allowance.UNLIMITED if is_pass else Allowance.LIMITED,
            data_bytes=None if is_pass else size * GB,
            daily_bytes=size * GB // 25 if is_pass else None,
            validity_days=days,
            starts=random.choice([None, *ValidityStart]),
            cost=Money.of(Decimal(cost), "USD"),
        )


async def _store(environment: Environment, offers: Sequence[Offer]) -> None:
    """No simulator sells in 200 countries, so the offers are stored as a sync would store them."""
    async with services_of(environment) as services:
        slugs = services.providers.slugs
        for number, slug in enumerate(slugs):
            await services.syncer.store(slug, offers[number :: len(slugs)], clock.now())


async def _rename_all(rig: Rig, environment: Environment) -> None:
    """What a sync would write, but in SQL, so that this process stays free to time the worker."""
    sql = await rig.sql(environment)
    async with sql.transaction():
        await sql.execute("UPDATE catalog_offers SET offer = replace(offer, ' Days', ' Days.')")
        await sql.execute("UPDATE catalog_syncs SET synced_at = now()")
        await sql.execute("UPDATE state SET value = value || '.' WHERE name = 'catalog.version'")


async def _longest_wait(
    worker: Endpoint, calls: Sequence[Call], change: Callable[[], Awaitable[None]]
) -> float:
    """Milliseconds, of pages asked one after another until the change shows in the first."""
    before, waits, deadline = await worker.ask(calls[0]), [0.0], time.monotonic() + 120
    changing = asyncio.ensure_future(change())
    while True:
        answer, seconds = await worker.timed(calls[0])
        waits.append(seconds)
        if answer != before:
            await changing
            return 1000 * max(waits)
        expect(time.monotonic() < deadline, "the change never showed")
        await asyncio.sleep(0.02)
