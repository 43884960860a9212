import asyncio

import structlog

from tests.hosts.statements import watching_statements
from tests.support.client import PROVIDERS

EVERYTHING = """query($first: Int) { subscribers(first: $first) { nodes {
  wallet { transactions(first: 1) { totalCount nodes { order { id } } } }
  esims(first: 4) { nodes {
    subscriber { id } package { name } actions usage { usedBytes } packages { name }
    installation { smdpAddress } topUpPackages { id } orders(first: 2) { nodes { id } }
  } }
  orders(first: 3) { totalCount nodes {
    esim { id } refundable { amount } refund { status } attempts { step } provider { slug }
  } }
} } }"""


async def test_pages_hold_still_while_the_list_grows(operator):
    subscribers = [await operator.subscriber(credit=0) for _ in range(3)]
    for number, subscriber in enumerate(subscribers):
        for credit in range(1, 3 + number):
            await operator.credit(subscriber, credit)
    query = """query($after: String) { subscribers(first: 2, after: $after) {
      totalCount pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
      edges { cursor node { id wallet { transactions(first: 2) {
        totalCount pageInfo { hasNextPage } nodes { amount { amount } } } } } }
    } }"""

    first = (await operator.data(query))["subscribers"]
    await operator.subscriber()
    second = (await operator.data(query, after=first["pageInfo"]["endCursor"]))["subscribers"]

    nodes = [edge["node"] for edge in first["edges"] + second["edges"]]
    assert [node["id"] for node in nodes] == [each.id for each in reversed(subscribers)]
    assert (first["totalCount"], second["totalCount"]) == (3, 4)
    cursor = second["edges"][0]["cursor"]
    assert list(second["pageInfo"].values()) == [False, True, cursor, cursor]
    ledgers = [node["wallet"]["transactions"] for node in nodes]
    assert [
        (
            each["totalCount"],
            each["pageInfo"]["hasNextPage"],
            *(n["amount"]["amount"] for n in each["nodes"]),
        )
        for each in ledgers
    ] == [(4, True, "4.00", "3.00"), (3, True, "3.00", "2.00"), (2, False, "2.00", "1.00")]


async def test_filters_on_esims_and_orders(operator, subscriber):
    kept, paused = [await subscriber.buy(await operator.package(p)) for p in ("nxtl", "esimfly")]
    top_up = (await subscriber.top_up(paused["esim"]))["order"]
    await subscriber.suspend(paused["esim"])

    found = await operator.data("""{
      a: esims(filter: {status: SUSPENDED}) { nodes { id } }
      b: esims(filter: {provider: " NXTL "}) { nodes { id } }
      c: orders(filter: {kind: TOP_UP}) { nodes { id } }
      d: orders(filter: {status: COMPLETED, provider: "nxtl"}) { nodes { id } }
    }""")
    nested = await subscriber.data("{ me { orders(filter: {kind: PURCHASE}) { nodes { id } } } }")

    expected = (paused["esim"], kept["esim"], top_up, kept)
    assert [each["nodes"] for each in found.values()] == [[{"id": e["id"]}] for e in expected]
    assert nested["me"]["orders"]["nodes"] == [{"id": paused["id"]}, {"id": kept["id"]}]

    # Several parents share one statement, to which each kind of filter goes as an array.
    await operator.subscriber(credit=0)
    shared = await operator.data("""{ subscribers { nodes {
      orders(filter: {kind: TOP_UP, created: {from: "2020-01-01T00:00:00+02:00"}}) { nodes { id } }
    } } }""")
    listed = [each["orders"]["nodes"] for each in shared["subscribers"]["nodes"]]
    assert listed == [[], [{"id": top_up["id"]}]]


async def test_more_rows_take_no_more_statements_and_no_provider_calls(gateway, operator, sandbox):
    packages = [await operator.package(provider) for provider in PROVIDERS]
    for _ in range(4):
        subscriber = await operator.subscriber()
        await asyncio.gather(*map(subscriber.buy, packages))
    await operator.data(EVERYTHING, first=4)  # which fetches all that is read only once
    statements = []

    def note(statement, _):
        if "request_id" in structlog.contextvars.get_contextvars():  # not background work
            statements.append(statement)

    async def cost(first):
        statements.clear()
        calls = [await sandbox.calls(provider) for provider in PROVIDERS]
        assert len((await operator.data(EVERYTHING, first=first))["subscribers"]["nodes"]) == first
        assert [await sandbox.calls(provider) for provider in PROVIDERS] == calls
        return len(statements)

    with watching_statements(note):
        one, four = await cost(1), await cost(4)
    # Two branches that want one kind of row may or may not meet in a batch; 16 eSIMs would show.
    assert 10 <= one <= 20
    assert four <= 20
