import hashlib
import json

import pytest
import sqlalchemy as sa

from app.access.caller import ANONYMOUS
from app.web.errors import RequestError
from app.web.persisted import PersistedQueries
from tests.support.client import codes
from tests.web.streams import WALLET, over_websocket

JSON, GRAPHQL = "application/json", "application/graphql-response+json"
CATALOG = "{ packages(first: 50) { nodes { id name price { amount } } } }"
ME = "{ me { id } }"
MUTATION = "mutation { createSubscriber(input: {}) { subscriber { id } } }"


def post(caller, headers=(), **body):
    url = f"{caller.url}/graphql"
    return caller.http.post(url, json=body, headers=caller.headers | dict(headers))


def get(caller, headers=(), **given):
    params = {n: v if isinstance(v, str) else json.dumps(v) for n, v in given.items()}
    url = f"{caller.url}/graphql"
    return caller.http.get(url, params=params, headers=caller.headers | dict(headers))


def persisted(text, version=1):
    digest = hashlib.sha256(text.encode()).hexdigest()
    return {"persistedQuery": {"version": version, "sha256Hash": digest}}


def refusal(response):
    """(status, code), having checked what every refusal has."""
    body = response.json()
    assert "data" not in body
    assert response.headers["cache-control"] == "no-store"
    assert body["errors"][0]["extensions"]["requestId"] == response.headers["x-request-id"]
    return response.status_code, codes(body)[0]


async def test_a_request_that_cannot_run_is_400_only_in_the_newer_media_type(operator):
    typed = "query($f: PackageFilter) { packages(filter: $f) { totalCount } }"
    for body, code in [
        ({"query": "{"}, "GRAPHQL_PARSE_FAILED"),
        ({"query": "{ nothing }"}, "GRAPHQL_VALIDATION_FAILED"),
        ({"query": ME, "operationName": "Other"}, "OPERATION_RESOLUTION_FAILURE"),
        ({"query": typed, "variables": {"f": {"maxPrice": "much"}}}, "INVALID_INPUT"),
        ({"query": typed, "variables": {"f": {f"k{n}": 1 for n in range(60)}}}, "INVALID_INPUT"),
    ]:
        for accept, status, media_type in [
            (f"{GRAPHQL}, {JSON};q=0.9", 400, GRAPHQL),
            (f"{GRAPHQL};q=0.5, {JSON}", 200, JSON),
            ("*/*", 200, JSON),
        ]:
            response = await post(operator, {"Accept": accept}, **body)
            assert refusal(response) == (status, code)
            assert response.headers["content-type"] == f"{media_type}; charset=utf-8"

    for query, variables in [
        ('{ node(id: "nonsense") { id } }', {}),
        ('query($id: ID = "x") { node(id: $id) { id } }', {"id": None}),
    ]:
        ran = await post(operator, {"Accept": GRAPHQL}, query=query, variables=variables)
        assert (ran.status_code, ran.json()["data"]) == (200, {"node": None})
        assert set(codes(ran.json())) <= {"INVALID_INPUT"}


async def test_a_malformed_request_has_its_status_and_code(gateway, operator, http):
    url, typed = f"{gateway.url}/graphql", {"Content-Type": JSON}
    for request, expected in [
        (http.post(url, content=b"{", headers=typed), (400, "BAD_REQUEST")),
        (http.post(url, content=b'{"query": "\xff"}', headers=typed), (400, "BAD_REQUEST")),
        (http.post(url, json=[]), (400, "BAD_REQUEST")),
        (http.post(url, json=[{"query": ME}] * 11), (400, "BATCH_LIMIT_EXCEEDED")),
        (http.post(url, json=ME), (400, "BAD_REQUEST")),
        (http.post(url, data={"query": ME}), (415, "BAD_REQUEST")),
        (post(operator), (400, "BAD_REQUEST")),
        (post(operator, query=ME, variables=[]), (400, "BAD_REQUEST")),
        (post(operator, {"Accept": "text/xml"}, query=ME), (406, "BAD_REQUEST")),
        (post(operator, query=WALLET), (406, "BAD_REQUEST")),
        (post(operator, {"Authorization": "Bearer no"}, query=CATALOG), (401, "UNAUTHENTICATED")),
        (get(operator, query=ME, variables="{"), (400, "BAD_REQUEST")),
        (get(operator, query=MUTATION), (405, "METHOD_NOT_ALLOWED")),
        (get(operator, query=WALLET), (405, "METHOD_NOT_ALLOWED")),
        (http.put(url), (405, "METHOD_NOT_ALLOWED")),
        (http.get(f"{gateway.url}/elsewhere"), (404, "NOT_FOUND")),
    ]:
        assert refusal(await request) == expected
    assert (await get(operator, query=MUTATION)).headers["allow"] == "POST"
    assert (await operator.data("{ subscribers { totalCount } }"))["subscribers"]["totalCount"] == 0


async def test_an_internal_fault_is_logged_but_never_told(gateway, operator, caplog):
    subscriber = await operator.subscriber(credit=0)
    async with gateway.services.db.transaction() as tx:
        await tx.execute(sa.text("DELETE FROM wallets"))

    query = "{\n  me { wallet { id } } }"
    response = await post(subscriber, {"X-Request-Id": "from-the-proxy"}, query=query)

    assert response.json()["errors"] == [
        {
            "message": "Something went wrong on our side.",
            "locations": [{"line": 2, "column": 8}],
            "path": ["me", "wallet"],
            "extensions": {"code": "INTERNAL_SERVER_ERROR", "requestId": "from-the-proxy"},
        }
    ]
    assert all(
        text in caplog.text for text in ("request.failed", "from-the-proxy", "Subscriber.wallet")
    )
    async with over_websocket(subscriber, query) as socket:
        [error] = (await socket.result())["errors"]
        assert error["message"] == "Something went wrong on our side."
    odd = await post(subscriber, {"X-Request-Id": "<not an id>"}, query=ME)
    assert odd.headers["x-request-id"].isalnum()


async def test_a_persisted_query_is_missed_stored_and_then_run_by_its_hash(subscriber, operator):
    for accept in (JSON, GRAPHQL):
        missed = await get(subscriber, {"Accept": accept}, extensions=persisted(ME))
        assert refusal(missed) == (200, "PERSISTED_QUERY_NOT_FOUND")
        assert missed.json()["errors"][0]["message"] == "PersistedQueryNotFound"
    for wrong in (persisted(CATALOG), persisted(ME, version=2), {"persistedQuery": "x"}):
        assert refusal(await post(subscriber, query=ME, extensions=wrong)) == (400, "BAD_REQUEST")

    for response in (
        await post(subscriber, query=ME, extensions=persisted(ME)),
        await post(subscriber, extensions=persisted(ME)),
        await get(subscriber, extensions=persisted(ME)),
    ):
        assert response.json() == {"data": {"me": {"id": subscriber.id}}}

    await post(operator, query=MUTATION, extensions=persisted(MUTATION))
    assert (await get(operator, extensions=persisted(MUTATION))).status_code == 405
    await post(operator, query="{ nothing }", extensions=persisted("{ nothing }"))
    for never_stored in ("{ nothing }", CATALOG):
        asked = await post(operator, extensions=persisted(never_stored))
        assert refusal(asked) == (200, "PERSISTED_QUERY_NOT_FOUND")


def test_the_persisted_query_store_forgets_the_oldest():
    store, texts = PersistedQueries(None), [f"{ME} # {n}".ljust(40_000) for n in range(60)]
    for text in texts:
        store.remember(text, persisted(text))

    assert store.text_of(None, persisted(texts[-1]), ANONYMOUS) == texts[-1]
    with pytest.raises(RequestError, match="PersistedQueryNotFound"):
        store.text_of(None, persisted(texts[0]), ANONYMOUS)


async def test_an_allow_list_binds_everyone_but_the_operator(world):
    manifest = world.folder / "operations.json"
    manifest.write_text(json.dumps({"operations": [{"id": "1", "body": ME}]}))
    gateway = await world.gateway(allowed_operations_file=manifest)
    subscriber = await gateway.operator.subscriber()

    assert await subscriber.data(ME) == {"me": {"id": subscriber.id}}
    assert "errors" not in (await get(subscriber, extensions=persisted(ME))).json()
    stored = await post(gateway.operator, query=CATALOG, extensions=persisted(CATALOG))
    assert "errors" not in stored.json()
    for caller in (subscriber, gateway.anonymous):
        for body in ({"query": CATALOG}, {"extensions": persisted(CATALOG)}):
            assert refusal(await post(caller, **body)) == (403, "OPERATION_NOT_ALLOWED")
    assert (await post(subscriber, query=CATALOG, extensions=persisted(ME))).status_code == 400
    async with over_websocket(subscriber, WALLET) as socket:
        assert codes(await socket.result()) == ["OPERATION_NOT_ALLOWED"]


async def test_cors_admits_only_the_configured_origins(world, gateway, http):
    app, other = "https://app.example.com", "https://other.example.com"
    shared = await world.gateway(cors_origins=app)
    asking = {
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization",
    }
    for target, origin, allowed in [
        (shared, app, app),
        (shared, other, None),
        (gateway, app, None),
    ]:
        preflight = await http.options(f"{target.url}/graphql", headers=asking | {"Origin": origin})
        refused = await post(target.anonymous, {"Origin": origin, "Authorization": "x"}, query=ME)
        for response in (preflight, refused):
            assert response.headers.get("access-control-allow-origin") == allowed
            assert "access-control-allow-credentials" not in response.headers
    cacheable = await get(shared.anonymous, {"Origin": app}, query=CATALOG)
    assert "Origin" in cacheable.headers["vary"]
    assert "Retry-After" in cacheable.headers["access-control-expose-headers"]


async def test_the_public_catalogue_is_compressed_and_revalidated(gateway, operator):
    anyone = gateway.anonymous
    first = await get(anyone, {"Accept-Encoding": "gzip"}, query=CATALOG)
    plain = await get(anyone, {"Accept-Encoding": "identity"}, query=CATALOG)
    assert first.headers["content-encoding"] == "gzip"
    assert "content-encoding" not in plain.headers
    assert first.json() == plain.json()
    assert first.headers["cache-control"] == "public, max-age=3"
    assert "Authorization" in first.headers["vary"]

    held = {"If-None-Match": first.headers["etag"]}
    unchanged = await get(anyone, held, query=CATALOG)
    assert (unchanged.status_code, unchanged.content) == (304, b"")

    await operator.must("setMarkup", scope="PROVIDER", target="esimfly", percent="10")
    changed = await get(anyone, held, query=CATALOG)
    assert changed.status_code == 200
    assert changed.json() != first.json()


async def test_nothing_private_is_cacheable(world, gateway, operator, subscriber):
    costs = "{ packages(first: 1) { nodes { cost { amount } } } }"
    closed = await world.gateway(public_catalog=False)
    assert "errors" not in (await get(subscriber.at(closed), query=CATALOG)).json()

    for caller, query, expected in [
        (operator, costs, []),
        (subscriber, costs, ["FORBIDDEN"]),
        (gateway.anonymous, costs, ["FORBIDDEN"]),
        (subscriber, CATALOG, []),
        (subscriber, ME, []),
        (subscriber, "{ destinations { code } ... { me { id } } }", []),
        (gateway.anonymous, "{ destinations { code } ... { me { id } } }", ["UNAUTHENTICATED"]),
        (closed.anonymous, CATALOG, ["UNAUTHENTICATED"]),
    ]:
        response = await get(caller, query=query)
        assert codes(response.json()) == expected
        assert response.headers["cache-control"] == "no-store"
        assert "etag" not in response.headers
    assert "etag" not in (await post(gateway.anonymous, query=CATALOG)).headers
