import json

from tests.support.client import Client, codes
from tests.web.heavy import aliased, wide_catalog
from tests.web.streams import WALLET

ME = "{ me { id } }"
COUNT = "{ subscribers { totalCount } }"
CREATE = "createSubscriber(input: {}) { errors { code } }"


def batch(caller, *operations):
    body = [{"query": each} if isinstance(each, str) else each for each in operations]
    return caller.http.post(f"{caller.url}/graphql", json=body, headers=caller.headers)


def each_code(response):
    return [codes(result) for result in response.json()]


async def test_operations_answer_in_order_fail_alone_and_are_limited_together(operator, subscriber):
    unknown_hash = {"extensions": {"persistedQuery": {"version": 1, "sha256Hash": "0" * 64}}}
    bad_variable = {"query": "query($id: ID!) { node(id: $id) { id } }"}
    mixed = await batch(subscriber, ME, "{", COUNT, WALLET, unknown_hash, None, [], bad_variable)
    assert (mixed.status_code, mixed.json()[0]) == (200, {"data": {"me": {"id": subscriber.id}}})
    assert each_code(mixed)[1:] == [
        ["GRAPHQL_PARSE_FAILED"],
        ["FORBIDDEN"],
        ["BAD_REQUEST"],
        ["PERSISTED_QUERY_NOT_FOUND"],
        ["BAD_REQUEST"],
        ["BAD_REQUEST"],
        ["INVALID_INPUT"],
    ]

    five = f"mutation {{ ...M }} fragment M on Mutation {{ {aliased(CREATE, 5)} }}"
    too_many = await batch(operator, five, five, f"mutation {{ {CREATE} }}")
    assert each_code(too_many) == [["MUTATION_LIMIT_EXCEEDED"]] * 3
    counts = (await batch(operator, COUNT, five, COUNT, five, COUNT)).json()[::2]
    assert [each["data"]["subscribers"]["totalCount"] for each in counts] == [1, 6, 11]

    costly = wide_catalog(7)
    assert each_code(await batch(subscriber, costly)) == [[]]
    assert each_code(await batch(subscriber, costly, costly)) == [["COST_LIMIT_EXCEEDED"]] * 2

    stranger = await batch(Client(operator.http, operator.url, "no"), ME, ME)
    assert (stranger.status_code, each_code(stranger)) == (401, [["UNAUTHENTICATED"]] * 2)


async def test_each_operation_meets_the_rate_limit_and_the_allow_list(world):
    allowed = world.folder / "operations.json"
    allowed.write_text(json.dumps([ME]))
    gateway = await world.gateway(rate_limit_per_minute=4, allowed_operations_file=allowed)
    subscriber = await gateway.operator.subscriber(credit=0)

    first = await batch(subscriber, ME, "{ __typename }", ME)
    assert each_code(first) == [[], ["OPERATION_NOT_ALLOWED"], []]
    refused = await batch(subscriber, ME, ME, ME)
    assert (refused.status_code, each_code(refused)) == (429, [["RATE_LIMITED"]] * 3)
    assert int(refused.headers["retry-after"]) > 1
    assert each_code(await batch(subscriber, ME)) == [[]]
