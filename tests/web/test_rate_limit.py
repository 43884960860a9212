import pytest

from tests.support.client import codes
from tests.web.links import redis_link
from tests.web.streams import socket_of

QUERY = "{ __typename }"


async def statuses(caller, count, forwarded_for=None):
    headers = caller.headers | ({"X-Forwarded-For": forwarded_for} if forwarded_for else {})
    url = f"{caller.url}/graphql"
    return [
        (await caller.http.post(url, json={"query": QUERY}, headers=headers)).status_code
        for _ in range(count)
    ]


async def test_each_caller_has_their_own_limit_on_every_transport(world):
    gateway = await world.gateway(rate_limit_per_minute=2)
    eager, calm = [await gateway.operator.subscriber(credit=0) for _ in range(2)]

    async with socket_of(eager) as socket:
        assert await statuses(eager, 2) == [200, 429]
        await socket.subscribe(QUERY)
        assert codes(await socket.result()) == ["RATE_LIMITED"]
    refused = await eager.post(QUERY)
    [error] = refused.json()["errors"]
    assert error["extensions"]["code"] == "RATE_LIMITED"
    assert 0 < error["extensions"]["retryAfterSeconds"] == int(refused.headers["retry-after"]) <= 30
    assert await statuses(calm, 1) == [200]
    assert await statuses(gateway.operator, 3) == [200] * 3

    gateway.anonymous.headers = {"Authorization": "Bearer wrong"}
    assert await statuses(gateway.anonymous, 3) == [401, 401, 429]
    assert await gateway.is_ready()


@pytest.mark.servers
async def test_gateways_share_the_limit_and_keep_their_own_without_redis(world):
    async with redis_link() as link:
        one, two = [
            await world.gateway(rate_limit_per_minute=2, redis_url=link.url) for _ in range(2)
        ]
        assert await statuses(one.anonymous, 1) + await statuses(two.anonymous, 2) == [
            200,
            200,
            429,
        ]
        link.cut()
        assert await statuses(two.anonymous, 3) == [200, 200, 429]


async def test_a_forwarded_address_counts_only_from_a_trusted_proxy(world):
    for proxies in (None, "192.0.2.0/24"):
        direct = await world.gateway(rate_limit_per_minute=1, trusted_proxies=proxies)
        await statuses(direct.anonymous, 1, "198.51.100.1")
        assert await statuses(direct.anonymous, 1, "198.51.100.2") == [429]

    behind = await world.gateway(rate_limit_per_minute=1, trusted_proxies="127.0.0.0/8")
    for forwarded_for, status in [
        ("198.51.100.1", 200),
        ("198.51.100.2", 200),
        ("198.51.100.3, 198.51.100.1", 429),  # only the entry that our proxy added is believed
        ("2001:db8::1", 200),
        ("2001:db8::2", 429),
        ("2001:db8:0:1::1", 200),
    ]:
        assert await statuses(behind.anonymous, 1, forwarded_for) == [status], forwarded_for
