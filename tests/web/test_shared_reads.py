"""Concurrent requests share round trips. None of them may be able to tell."""

import asyncio

import pytest
from graphql import parse

from app.access.caller import Caller
from app.graphql.context import Context
from app.infra.sharing import SharedTrips
from app.subscribers.tables import Subscriber
from app.wallets.tables import Wallet
from tests.hosts.statements import watching_statements
from tests.support.client import codes
from tests.usage.steps import buy_esim

SCREEN = """query($theirs: ID!) {
    me { id wallet { balance { amount } } esims(first: 2) { nodes { id usage { totalBytes } } } }
    theirs: node(id: $theirs) { id } }"""


async def test_nobody_joins_a_trip_that_has_left_or_spoils_one_by_leaving():
    stored, left, may_return = {"a": 1, "b": ValueError("bad")}, asyncio.Queue(), asyncio.Event()

    async def send(keys):
        seen = [stored[key] for key in keys]
        left.put_nowait(keys)
        await may_return.wait()
        return seen

    trips = SharedTrips(send)
    gone_before, gone_during, early, bad = map(trips.ask, "aaab")
    gone_before.cancel()
    assert await left.get() == tuple("aaab")
    gone_during.cancel()
    stored["a"] = 2
    late = trips.ask("a")
    may_return.set()

    assert (await early, await late) == (1, 2)
    with pytest.raises(ValueError, match="bad"):
        await bad


async def test_concurrent_callers_see_their_own_writes_and_only_their_own_rows(world, stores):
    gateway = await world.gateway(rate_limit_per_minute=100_000)
    operator = gateway.operator
    people = [await operator.subscriber(credit=100) for _ in range(4)]
    owned = {each.id: [] for each in people}
    for person, count in zip(people, (3, 1, 2, 0), strict=True):
        for _ in range(count):
            owned[person.id].insert(0, (await buy_esim(operator, person, "esimtech"))["id"])
    wanted = owned[people[0].id][0]

    async def look(person):
        data = await person.data(SCREEN, theirs=wanted)
        assert data["me"]["id"] == person.id
        assert [each["id"] for each in data["me"]["esims"]["nodes"]] == owned[person.id][:2]
        assert data["theirs"] == ({"id": wanted} if person is people[0] else None)
        return float(data["me"]["wallet"]["balance"]["amount"])

    async def write_then_read(person):
        balance = await look(person)
        for _ in range(3):
            await operator.credit(person, 1)
            balance += 1
            assert await look(person) == pytest.approx(balance)

    async def keep_reading(person, until):  # so that a read of the same row is often under way
        while not until.done():
            await look(person)

    statements = []
    with watching_statements(lambda sql, _: statements.append(sql)):
        writers = asyncio.gather(*map(write_then_read, people))
        await asyncio.gather(writers, *(keep_reading(each, writers) for each in people))
    assert any("unnest" in sql for sql in statements) == (stores == "servers")


@pytest.mark.servers
async def test_a_cancelled_caller_or_a_bad_key_spoils_no_other_read(gateway, operator):
    one, two = [(await operator.subscriber(credit=0)).id for _ in range(2)]

    def context(owner):
        return Context(gateway.services, Caller(owner, subscriber_id=owner), "id", parse("{ a }"))

    async def wallet_of(caller, owner):
        wallet = await context(caller).find(Wallet, owner, "subscriber_id")
        return wallet and wallet.subscriber_id

    statements = []
    with watching_statements(lambda sql, _: "FROM wallets" in sql and statements.append(sql)):
        asked = [(one, one), (one, one), (two, one), (two, two)]
        leaver, *others = [asyncio.create_task(wallet_of(*each)) for each in asked]
        while not statements:  # noqa: ASYNC110
            await asyncio.sleep(0)
        leaver.cancel()
        assert await asyncio.gather(*others) == [one, None, two]
    assert len(statements) == 1

    for bad_key in ("nul\0", "lone \ud800"):
        asked = [(one, one), (one, bad_key), (two, two)]
        first, failed, last = await asyncio.gather(
            *(wallet_of(*each) for each in asked), return_exceptions=True
        )
        assert (first, last) == (one, two)
        assert isinstance(failed, Exception)

    twice = context(one)
    abandoned, kept = twice.find(Subscriber, one), twice.find(Subscriber, one)
    abandoned.cancel()
    assert (await kept).id == one


async def test_a_shared_check_of_the_rate_limit_is_exact_for_each_caller(world):
    gateway = await world.gateway(rate_limit_per_minute=3)
    eager, calm = [await gateway.operator.subscriber(credit=0) for _ in range(2)]

    answers = await asyncio.gather(*(c.raw("{ me { id } }") for c in [eager] * 8 + [calm] * 2))

    assert sorted(map(codes, answers[:8])) == [[]] * 3 + [["RATE_LIMITED"]] * 5
    assert answers[8:] == [{"data": {"me": {"id": calm.id}}}] * 2


async def test_the_row_read_for_a_token_is_not_served_after_a_change(operator):
    subscriber = await operator.subscriber(credit=0)
    delete = "mutation { deleteAccount(input: {confirm: true}) { errors { code } } }"
    erased = {"query": "{ me { erasedAt } }"}
    batch = [erased, {"query": delete}, erased]
    url = f"{subscriber.url}/graphql"

    before, _, after = (
        await subscriber.http.post(url, json=batch, headers=subscriber.headers)
    ).json()

    assert before == {"data": {"me": {"erasedAt": None}}}
    assert after != before
