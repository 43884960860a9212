import asyncio
import json
import resource
import sys
from contextlib import closing, suppress

import pytest
from graphql import get_introspection_query

from app.web.limits import MAX_BODY_BYTES, MAX_ERRORS
from tests.support.client import ORDER, PACKAGE, USAGE, codes
from tests.web import heavy
from tests.web.heavy import aliased

INTROSPECTION = get_introspection_query(
    specified_by_url=True,
    directive_is_repeatable=True,
    schema_description=True,
    input_value_deprecation=True,
)
CREATE = "createSubscriber(input: {}) { errors { code } }"
PAGES = """query($n: Int = 100) { me { esims(first: $n) { ...Page } } }
    fragment Page on EsimConnection { nodes { orders(first: $n) { nodes { id kind status } } } }"""
QR_CODES = "{ esims(first: 100) { nodes { installation { a: qrCode b: qrCode c: qrCode } } } }"
JAPAN = {"f": {"countries": ["JP"] * 40_000}}


def nested(depth):
    return (
        "{ destinations { fromPrice "
        + '{ converted(currency: "USD") ' * (depth - 3)
        + ("{ amount" + "}" * depth)
    )


REFUSED = [
    ("TOKEN", "{ __typename " + "@skip(if: true) " * 1000 + "}", {}),
    ("DEPTH", nested(16), {}),
    ("DEPTH", "{ me " * 2000 + "}" * 2000, {}),
    ("DEPTH", "{ package(id: " + "[" * 2000 + "]" * 2000 + ") { id } }", {}),
    ("ALIAS", f"{{ {aliased('__typename', 51)} }}", {}),
    ("MUTATION", f"mutation {{ {aliased(CREATE, 11)} }}", {}),
    ("MUTATION", f"mutation {{ ...M }} fragment M on Mutation {{ {aliased(CREATE, 11)} }}", {}),
    ("SIZE", "{ __typename }".ljust(50_001), {}),
    ("SIZE", "{ " + " ".join(f"f{n}" for n in range(1501)) + " }", {}),
    ("SIZE", "{ __typename } " * 101, {}),
    ("SIZE", heavy.fragment_bomb(40), {}),
    ("SIZE", heavy.fragment_bomb(40).replace("{ ...F0 }", "{ __typename }"), {}),
    ("SIZE", heavy.fragment_cycles(40), {}),
    ("SIZE", heavy.unknown_spreads(1400), {}),
    ("SIZE", heavy.repeats(50, countries=80), {}),
    ("SIZE", heavy.nested_inline_fragments(28, 100), {}),
    ("SIZE", heavy.many_operations(98, 99), {}),
    ("COST", PAGES, {}),
    ("COST", PAGES, {"n": 100.0}),
    ("COST", QR_CODES, {}),
    ("COST", "{ esims(first: 100) { nodes { a: location { at } b: location { at } } } }", {}),
    ("COST", "subscription { esimUpdated { orders(first: 100) { nodes { " + ORDER + " } } } }", {}),
    ("COST", heavy.introspection(49), {}),
    ("COST", heavy.wide_catalog(50), {}),
    ("COST", heavy.filtered(50), JAPAN),
    ("COST", heavy.failing_fields(10, 0), {"c": "x" * 200_000}),
    ("NESTING", "{ __typename }", {"v": json.loads("[" * 30 + "]" * 30)}),
    ("BODY", "{ __typename }", {"v": "x" * MAX_BODY_BYTES}),
]


async def exchange(gateway, head, filler=b"", times=0):
    """Sends raw bytes until the gateway answers or hangs up; None if it only hung up."""
    port = int(gateway.url.rpartition(":")[2])
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    with closing(writer), suppress(ConnectionError):
        answer = asyncio.create_task(reader.readline())
        writer.write(head)
        for _ in range(times):
            if answer.done():
                break
            writer.write(filler)
            await asyncio.wait([answer], timeout=0.01)
        return int((await asyncio.wait_for(answer, 30)).split()[1])


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
async def test_every_limit_refuses_in_a_process_with_little_memory_or_time_to_spare(world):
    gateway = await world.process()
    caller = await gateway.operator.subscriber()
    pid = gateway.process.pid
    with open(f"/proc/{pid}/statm") as statm:  # noqa: ASYNC230, PTH123
        memory = int(statm.read().split()[0]) * resource.getpagesize() + 200 * 2**20
    resource.prlimit(pid, resource.RLIMIT_AS, (memory, memory))
    resource.prlimit(pid, resource.RLIMIT_CPU, (45, 45))

    for limit, query, variables in REFUSED:
        result = await caller.raw(query, **variables)
        assert codes(result) == [f"{limit}_LIMIT_EXCEEDED"], query[:200]
        assert "data" not in result

    post = b"POST /graphql HTTP/1.1\r\nHost: gateway\r\nContent-Type: application/json\r\n"
    block = b"x" * 0x8000
    assert await exchange(gateway, post + b"Content-Length: 9999999999\r\n\r\n") == 413
    chunked = post + b"Transfer-Encoding: chunked\r\n\r\n"
    assert await exchange(gateway, chunked, b"8000\r\n%b\r\n" % block, 100) == 413
    assert await exchange(gateway, post + b"X-Long: " + block * 2) == 431
    assert await exchange(gateway, b"GET /graphql?" + block * 2) == 431
    deep = b"[" * 100_000
    assert await exchange(gateway, post + b"Content-Length: 100000\r\n\r\n" + deep) == 400

    # The heaviest that are let through.
    for query in (heavy.wide_catalog(10), heavy.introspection(25), heavy.chained_fragments(49)):
        assert codes(await caller.raw(query)) == []
    failing = await caller.raw(heavy.failing_fields(10), c="?")
    assert codes(failing) == ["INVALID_INPUT"] * MAX_ERRORS
    assert await gateway.is_ready()
    assert '"level":"error"' not in gateway.log.read_text().replace(" ", "")


async def test_what_real_apps_send_is_within_the_limits(gateway, operator, subscriber):
    for caller in (gateway.anonymous, subscriber):
        assert (await caller.data(INTROSPECTION))["__schema"]["queryType"]["name"] == "Query"

    home = f"""{{ me {{ wallet {{ balance {{ formatted }} }}
        orders(first: 50) {{ nodes {{ {ORDER} }} }}
        esims(first: 20) {{ nodes {{ usage {{ {USAGE} }} package {{ {PACKAGE} }}
            installation {{ qrCode }} topUpPackages {{ {PACKAGE} }} }} }} }} }}"""
    components = " ".join(
        f"fragment F{n} on Subscriber {{ __typename id name }}" for n in range(60)
    )
    for query, variables in [
        (home, {}),
        (f"{{ me {{ {heavy.spreads(60)} }} }} {components}", {}),
        (nested(15), {}),
        (f"{{ {aliased('__typename', 50)} }}", {}),
        (PAGES, {"n": 50}),
        (PAGES, {"n": None}),
    ]:
        assert codes(await subscriber.raw(query, **variables)) == []
    assert len(await operator.data(f"mutation {{ {aliased(CREATE, 10)} }}")) == 10
    assert codes(await operator.raw(QR_CODES)) == []


async def test_a_body_that_never_comes_is_given_up(gateway, monkeypatch):
    monkeypatch.setattr("app.web.requests.SLOW_BODY_SECONDS", 0.05)
    head = b"POST /graphql HTTP/1.1\r\nContent-Type: application/json\r\nContent-Length: 9\r\n\r\n"
    assert await exchange(gateway, head) == 408
