import sqlalchemy as sa

from tests.support.client import codes
from tests.usage.steps import buy_esim
from tests.web.streams import over_event_stream, over_multipart, over_websocket

OLDER = "multipart/mixed;deferSpec=20220824, application/json"
NEWER = "multipart/mixed;incrementalSpec=v0.2, application/json"
HOME = """{ me { esims { nodes {
    id ... @defer(label: "usage") { usage(maxAgeSeconds: 0) { stale } } } } } }"""
WALLET = '{ me { id ... @defer(label: "money") { wallet { balance { amount } } } } }'
BALANCE = {"wallet": {"balance": {"amount": "100.00"}}}


async def all_parts(client, query, accept, **variables):
    async with over_multipart(client, query, accept, **variables) as stream:
        assert stream.response.headers["content-type"].startswith("multipart/mixed")
        parts = []
        while part := await stream.part():
            parts.append(part)
    assert [part["hasNext"] for part in parts] == [True] * (len(parts) - 1) + [False]
    return parts


def listed(parts, name):
    return [each for part in parts for each in part.get(name, [])]


async def test_usage_arrives_as_each_provider_answers(world):
    gateway = await world.gateway(usage_floor_seconds=0, usage_deadline_seconds=30)
    subscriber = await gateway.operator.subscriber()
    quick = await buy_esim(gateway.operator, subscriber, "esimtech")
    slow = await buy_esim(gateway.operator, subscriber, "esimfly")
    await world.sandbox.fault("esimfly", "hang", "usage", times=None)

    async with over_multipart(subscriber, HOME, OLDER) as stream:
        assert await stream.part() == {
            "data": {"me": {"esims": {"nodes": [{"id": slow["id"]}, {"id": quick["id"]}]}}},
            "hasNext": True,
        }
        piece = {"data": {"usage": {"stale": False}}, "path": ["me", "esims", "nodes", 1]}
        assert await stream.part() == {"incremental": [piece | {"label": "usage"}], "hasNext": True}


async def test_each_client_gets_the_format_that_it_asks_for(subscriber):
    first = {"data": {"me": {"id": subscriber.id}}, "hasNext": True}
    for accept in (OLDER, "application/json, text/event-stream, multipart/mixed"):
        parts = await all_parts(subscriber, WALLET, accept)
        assert parts[0] == first
        assert listed(parts, "incremental") == [{"data": BALANCE, "path": ["me"], "label": "money"}]

    parts = await all_parts(subscriber, WALLET, NEWER)
    assert parts[0] == first | {"pending": [{"id": "0", "path": ["me"], "label": "money"}]}
    assert listed(parts, "incremental") == [{"data": BALANCE, "id": "0"}]
    assert listed(parts, "completed") == [{"id": "0"}]
    async with over_event_stream(subscriber, WALLET) as events:
        assert [await events.result() for _ in parts] == parts
        assert await events.event() == ("complete", None)

    whole = {"me": {"id": subscriber.id} | BALANCE}
    assert await subscriber.data(WALLET) == whole
    async with over_websocket(subscriber, WALLET) as socket:
        assert await socket.result() == {"data": whole}
    optional = "query($later: Boolean!) { me { ... @defer(if: $later) { id } } }"
    for variables, expected in [({"later": False}, []), ({"later": 1}, ["INVALID_INPUT"])]:
        async with over_multipart(subscriber, optional, OLDER, **variables) as stream:
            await stream.response.aread()
            assert codes(stream.response.json()) == expected

    overlapping = """{ me { wallet { id }
        ... @defer(label: "deep") { wallet { held { amount } } }
        ... @defer(label: "outer") { name ... @defer(label: "inner") { email } } } }"""
    assert sorted(
        listed(await all_parts(subscriber, overlapping, OLDER), "incremental"), key=str
    ) == [
        {"data": {"email": None}, "path": ["me"], "label": "inner"},
        {"data": {"held": {"amount": "0.00"}}, "path": ["me", "wallet"]},
        {"data": {"name": None}, "path": ["me"], "label": "outer"},
        {"data": {}, "path": ["me"], "label": "deep"},
    ]

    for refused in (
        "subscription { walletUpdated { ... @defer { id } } }",
        'mutation { ... @defer { renameEsim(input: {esimId: "x"}) { errors { code } } } }',
        "{ destinations @stream { code } }",
    ):
        assert codes(await subscriber.raw(refused)) == ["GRAPHQL_VALIDATION_FAILED"]
    live = "subscription($later: Boolean!) { walletUpdated { ... @defer(if: $later) { id } } }"
    async with over_event_stream(subscriber, live, later=True) as events:
        assert codes(await events.result()) == ["INVALID_INPUT"]


async def test_errors_in_later_parts_are_guarded_and_masked(gateway, operator, subscriber):
    costs = "{ packages(first: 100) { nodes { id ... @defer { a: cost { amount } } } } }"
    create = "mutation { createSubscriber(input: {}) { subscriber { ... @defer { name } } } }"
    for accept, failed_in in [(OLDER, "incremental"), (NEWER, "completed")]:
        pieces = listed(await all_parts(subscriber, costs, accept), "incremental")
        assert {(piece["data"]["a"], *codes(piece)) for piece in pieces} == {(None, "FORBIDDEN")}
        [piece] = listed(await all_parts(operator, create, accept), "incremental")
        assert piece["data"] == {"name": None}

        penniless = await operator.subscriber(credit=0)
        async with gateway.services.db.transaction() as tx:
            remove = sa.text("DELETE FROM wallets WHERE subscriber_id = :id")
            await tx.execute(remove, {"id": penniless.id})
        [failure] = listed(await all_parts(penniless, WALLET, accept), failed_in)
        [error] = failure["errors"]
        assert (failure.get("data"), error["path"]) == (None, ["me", "wallet"])
        assert error["message"] == "Something went wrong on our side."
        assert error["extensions"]["code"] == "INTERNAL_SERVER_ERROR"

    many = "{ packages(first: 100) { nodes { " + "... @defer { id } " * 25 + "} } }"
    assert codes(await subscriber.raw(many)) == ["COST_LIMIT_EXCEEDED"]
