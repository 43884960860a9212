"""One search for the support desk, and lists by date."""

import re
import sqlite3
from contextlib import closing

import sqlalchemy as sa

from app.subscribers.search import index_subscribers
from app.subscribers.tables import Subscriber
from app.support.search import Search
from tests.support.client import codes

SEARCH = """query($text: String!) { search(text: $text) {
  subscribers { nodes { id } } esims { nodes { id } } orders { nodes { id } }
} }"""


async def found(operator, text):
    results = (await operator.data(SEARCH, text=text))["search"]
    return {node["id"] for kind in results.values() for node in kind["nodes"]}


async def test_one_search_finds_whatever_is_quoted(gateway, operator):
    anna = await operator.subscriber(
        name="Anna Müller", email="A.M@Example.com", externalId="crm_71"
    )
    lukasz, ivan, ming, odd = [
        await operator.subscriber(credit=0, name=name)
        for name in ("Łukasz Żółć", "Иван Петров", "李明", 'O\u2019Brien "100%" Straße')
    ]
    order = await anna.buy(await operator.package("esimtech"))
    await anna.buy(await operator.package("esimfly"))
    reference = (await operator.order(order, "providerReference"))["providerReference"]
    esim, iccid = order["esim"]["id"], order["esim"]["iccid"]

    for expected, texts in {
        anna.id: [
            "muller",
            "MÜLLER",
            "Mu\u0308ller, Anna",
            "ülle",
            "Anna <a.m@example.com>",
            "m_71",
            "a.m@example.com",
            "a.m@exam",
            "crm_71",
        ],
        lukasz.id: ["lukasz zolc", "żół", lukasz.id.upper()],
        ivan.id: ["петров"],
        ming.id: ["李明", "明"],
        odd.id: ["o'brien", "100%", "strasse", "%", '"'],
        esim: [iccid, f"\u202a{iccid}F\u202c", f"…{iccid[-9:-4]} {iccid[-4:]}", iccid[4:-1], esim],
        order["id"]: [order["id"]],
        None: ["anna petrov", "a.m@example.org", "m_ller", "a%a", "NEAR(a b) OR *", "\\", "\u0301"],
    }.items():
        for text in texts:
            assert await found(operator, text) == {expected} - {None}, text
    assert order["id"] in await found(operator, reference)
    for text in (" ", "a\0", "a" * 256):
        assert codes(await operator.raw(SEARCH, text=text)) == ["INVALID_INPUT"]
    listed = await operator.data('{ subscribers(search: "na mull") { nodes { id } totalCount } }')
    assert listed["subscribers"] == {"nodes": [{"id": anna.id}], "totalCount": 1}

    await operator.must("updateSubscriber", subscriberId=anna.id, name="Anna Schmidt")
    assert (await found(operator, "muller"), await found(operator, "schmidt")) == (set(), {anna.id})
    await operator.must("eraseSubscriber", subscriberId=anna.id)
    assert await found(operator, "schmidt") == set()

    db = gateway.services.db
    async with db.transaction() as tx:  # as release 1.0 leaves a row
        await tx.update(Subscriber, Subscriber.id == lukasz.id, search_text=None)
    await index_subscribers(db)
    assert await found(operator, "zolc") == {lukasz.id}


async def plan_of(gateway, statement):
    db = gateway.services.db
    async with db.connect() as connection:
        sql = str(
            statement.compile(connection.sync_connection, compile_kwargs={"literal_binds": True})
        )
        if not db.is_sqlite:  # with so few rows, it must be told that a scan is dear
            await connection.exec_driver_sql("SET LOCAL enable_seqscan = off")
            return str((await connection.exec_driver_sql(f"EXPLAIN {sql}")).all())
    with closing(
        sqlite3.connect(sa.make_url(gateway.environment["ESIM_DATABASE_URL"]).database)
    ) as f:
        return str(f.execute(f"EXPLAIN QUERY PLAN {sql}").fetchall())


async def test_searches_use_their_indexes(gateway, operator):
    buyer = await operator.subscriber(email="Ann@example.com")
    iccid = (await buyer.buy(await operator.package("esimfly")))["esim"]["iccid"]
    db = gateway.services.db
    for table, index, statement in [
        ("subscribers", "search", await Search(db, "123456").subscribers()),
        ("subscribers", "search_email", await Search(db, "ann@example.com").subscribers()),
        ("esims", "search", await Search(db, "123456").esims()),
        ("esims", "search_ending", await Search(db, iccid[-9:]).esims()),
    ]:
        plan = await plan_of(gateway, statement)
        assert re.search(rf"{table}_{index}\b", plan), plan
        assert f"SCAN {table}'" not in plan


async def test_a_letter_that_is_spelt_out_is_found_by_index(gateway, operator):
    manuel, anna, soren, _ = [
        (await operator.subscriber(credit=0, name=name)).id
        for name in ("Manuel MÜLLER", "Anna Mueller", "Søren Ba\u0308cker", "Michal Muller")
    ]
    for text, expected in {
        "mueller": {manuel, anna},
        "Mueller, Manuel": {manuel},
        "anna müller": {anna},
        "soeren baecker": {soren},
        "michael": set(),
        "ue" * 100: set(),
    }.items():
        assert await found(operator, text) == expected, text
    listed = await operator.data('{ subscribers(search: "manuel mueller") { nodes { id } } }')
    assert listed["subscribers"]["nodes"] == [{"id": manuel}]

    plan = await plan_of(gateway, await Search(gateway.services.db, "mueller").subscribers())
    assert len(re.findall(r"subscribers_search\b", plan)) == 2, plan
    assert not re.search(r"SCAN subscribers\b|Seq Scan", plan), plan


async def test_lists_are_filtered_by_date(operator, subscriber):
    package = await operator.package("esimfly")
    orders = [await operator.order(await subscriber.buy(package), "id createdAt") for _ in range(3)]
    span = {"from": orders[1]["createdAt"], "before": orders[2]["createdAt"]}
    query = """query($span: DateRange, $id: ID) {
      orders(filter: {created: $span}) { nodes { id } totalCount }
      esims(filter: {created: $span}) { totalCount }
      subscribers(created: $span) { totalCount }
      auditLog(action: "createSubscriber", created: $span) { totalCount }
      subscriber(id: $id) { orders(filter: {created: $span}) { nodes { id } } }
    }"""

    async def counts(span):
        shown = await operator.data(query, span=span, id=subscriber.id)
        assert shown.pop("subscriber")["orders"]["nodes"] == shown["orders"]["nodes"]
        return [each["totalCount"] for each in shown.values()]

    assert await counts(span) == [1, 1, 0, 0]
    assert await counts({"before": orders[0]["createdAt"]}) == [0, 0, 1, 1]
    assert await counts({"from": "0001-01-01T00:00Z", "before": "9999-12-31T23:59:59Z"}) == [
        3,
        3,
        1,
        1,
    ]
    backwards = {"from": span["before"], "before": span["from"]}
    assert set(codes(await operator.raw(query, span=backwards, id=subscriber.id))) == {
        "INVALID_INPUT"
    }
