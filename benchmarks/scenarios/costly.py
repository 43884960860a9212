"""How long the costliest requests that pass every limit keep a worker busy."""

import itertools
import time
from collections.abc import AsyncIterator, Callable
from functools import partial

from graphql import get_introspection_query

from benchmarks.calls import expect
from benchmarks.figures import Row
from benchmarks.plan import Plan
from benchmarks.rig import Rig, sync_catalog

OWNED = 5  # eSIMs of the subscriber who asks


def _aliased(count: int, selection: str) -> str:
    return " ".join(f"a{n}: {selection}" for n in range(count))


def _pages(count: int, selection: str) -> str:
    page = "packages(first: 100) { nodes { ...Each } }"
    return f"{{ {_aliased(count, page)} }} fragment Each on Package {{ {selection} }}"


def _deferred(document: str) -> str:
    """graphql-core then runs all of it, and is slower than the plan."""
    return document.replace("{", "{ ... @defer { __typename }", 1)


def _introspection(count: int) -> str:
    _, _, fragments = get_introspection_query().partition("fragment")
    return f"{{ {_aliased(count, '__schema { types { ...FullType } }')} }} fragment {fragments}"


def _chain(count: int) -> str:
    links = (f"fragment F{n} on Query {{ __typename ...F{n + 1} }}" for n in range(count))
    return f"{{ ...F0 }} {' '.join(links)} fragment F{count} on Query {{ __typename }}"


def _qr_codes(count: int) -> str:
    codes = _aliased(count, "qrCode")
    return f"{{ me {{ esims(first: {OWNED}) {{ nodes {{ installation {{ {codes} }} }} }} }} }}"


PLAIN = "id name allowance dataBytes validityDays region price { amount currency }"
# Each makes a document that grows with its argument.
KINDS: dict[str, Callable[[int], str]] = {
    "Fields that each fail": lambda count: _pages(count, "cost { amount }"),
    "Formatted prices": lambda count: _pages(count, 'price { formatted(locale: "de") }'),
    "Plain fields of packages": lambda count: _pages(count, PLAIN),
    "Deferred fragments": lambda count: _pages(count, "... @defer { id }"),
    "Plain fields under @defer": lambda count: _deferred(_pages(count, PLAIN)),
    "Aliased introspection": _introspection,
    "A chain of fragments": _chain,
    "QR codes": _qr_codes,
}


async def measure(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    sandbox = await rig.sandbox()
    environment = await rig.stores() | sandbox.environment
    await sync_catalog(environment)
    gateway = await rig.gateway(environment)
    subscriber = await gateway.operator.subscriber()
    for _ in range(OWNED):
        await subscriber.buy(await gateway.package("esimfly"))
    headers = subscriber.headers | {"Accept": "application/json, multipart/mixed"}
    numbers = itertools.count()

    async def send(query: str) -> tuple[bool, float]:
        """Whether it ran, and the milliseconds. No cache has seen the text."""
        started = time.perf_counter()
        body = {"query": f"{query} # {next(numbers)}"}
        async with rig.session.post(gateway.graphql.url, json=body, headers=headers) as r:
            answer = await r.text()
        took = (time.perf_counter() - started) * 1000
        ran = '{"data":' in answer
        expect(ran or "LIMIT_EXCEEDED" in answer, answer[:2000])
        return ran, took

    async def timed(query: str) -> float:
        return (await send(query))[1]

    async def largest(document: Callable[[int], str]) -> str:
        passes, refused = 0, 256
        while refused - passes > 1:
            middle = (passes + refused) // 2
            ran, _ = await send(document(middle))
            passes, refused = (middle, refused) if ran else (passes, middle)
        expect(0 < passes < 255, "no size is both allowed and near a limit")
        return document(passes)

    requests = {name: partial(timed, await largest(each)) for name, each in KINDS.items()}
    for name, rounds in (await plan.interleave(requests)).items():
        yield Row(f"{name}, as many as the limits allow", rounds, " ms")
