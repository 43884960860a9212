import asyncio
import time

import jwt
import pytest
from aiohttp import web
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from jwt.algorithms import ECAlgorithm, RSAAlgorithm

from tests.support.client import Client, codes
from tests.web.links import http_server
from tests.web.streams import WALLET, over_websocket

ME = "{ me { id externalId name email } }"
AUDIENCE = "travel-app"
KEYS = {"rsa": rsa.generate_private_key(65537, 2048), "ec": ec.generate_private_key(ec.SECP256R1())}


class Issuer:
    def __init__(self):
        self.published, self.fetches, self.broken = ["rsa"], 0, None

    async def handle(self, request):
        self.fetches += 1
        if self.broken:
            return self.broken()
        forms = {"rsa": RSAAlgorithm, "ec": ECAlgorithm}
        keys = [
            forms[kid].to_jwk(KEYS[kid].public_key(), as_dict=True) | {"kid": kid}
            for kid in self.published
        ]
        shared = {"kty": "oct", "kid": "shared", "k": "eHh4" * 12}
        return web.json_response({"keys": [*keys, shared, "junk"]})

    def user(self, kid="rsa", key=None, algorithm=None, **claims):
        usual = {"iss": self.url, "aud": AUDIENCE, "sub": "auth0|7", "exp": time.time() + 600}
        given = {name: value for name, value in (usual | claims).items() if value is not None}
        algorithm = algorithm or {"rsa": "RS256", "ec": "ES256"}[kid]
        token = jwt.encode(given, KEYS[kid] if key is None else key, algorithm, {"kid": kid})
        return Client(self.gateway.http, self.gateway.url, token)


@pytest.fixture
async def issuer(world):
    issuer = Issuer()
    async with http_server(issuer.handle) as issuer.url:
        issuer.gateway = await world.gateway(
            oidc_issuer=issuer.url, oidc_audience=AUDIENCE, oidc_jwks_url=f"{issuer.url}/jwks"
        )
        yield issuer


async def status(caller):
    return (await caller.post(ME)).status_code


async def test_the_first_sight_of_a_user_makes_one_subscriber(issuer):
    operator, user = issuer.gateway.operator, issuer.user(name="Test User", email="not an address")

    seen = [each["me"] for each in await asyncio.gather(*(user.data(ME) for _ in range(8)))]

    assert seen == [seen[0] | {"externalId": "auth0|7", "name": "Test User", "email": None}] * 8
    assert (await operator.data("{ subscribers { totalCount } }"))["subscribers"]["totalCount"] == 1
    assert issuer.fetches == 1
    assert codes(await user.raw("{ providers { slug } }")) == ["FORBIDDEN"]
    async with over_websocket(user, WALLET) as events:
        assert await events.next() == {"balance": {"amount": "0.00"}}

    known = await operator.subscriber(externalId="known")
    assert (await issuer.user(sub="known").data(ME))["me"]["id"] == known.id
    assert await status(known) == 200
    assert await status(issuer.user(aud=["other", AUDIENCE])) == 200
    assert await status(issuer.user(aud=None, client_id=AUDIENCE)) == 200


async def test_a_token_that_is_wrong_in_any_way_is_refused_and_makes_nobody(issuer):
    wrong = {
        "issuer": issuer.user(iss="https://other.example.com"),
        "no issuer": issuer.user(iss=None),
        "audience": issuer.user(aud="other", client_id=AUDIENCE),
        "no audience": issuer.user(aud=None),
        "expired": issuer.user(exp=time.time() - 1),
        "endless": issuer.user(exp=None),
        "absurd expiry": issuer.user(exp=1e30),
        "early": issuer.user(nbf=time.time() + 300),
        "no subject": issuer.user(sub=None),
        "blank subject": issuer.user(sub=" "),
        "unstorable subject": issuer.user(sub="a\x00"),
        "signature": issuer.user(key=rsa.generate_private_key(65537, 2048)),
        "another algorithm": issuer.user(algorithm="PS256"),
        "no algorithm": issuer.user(key="", algorithm="none"),
        "a published secret": issuer.user("shared", key="x" * 36, algorithm="HS256"),
        **{f"unknown key {n}": issuer.user(str(n), KEYS["ec"], "ES256") for n in range(10)},
    }
    assert {name: await status(user) for name, user in wrong.items()} == dict.fromkeys(wrong, 401)
    assert issuer.fetches <= 2
    counted = await issuer.gateway.operator.data("{ subscribers { totalCount } }")
    assert counted["subscribers"]["totalCount"] == 0


async def test_keys_rotate_and_those_in_hand_outlast_the_issuer(issuer, monkeypatch):
    monkeypatch.setattr("app.access.login._LEAST_GAP_SECONDS", 0)
    old, new = issuer.user("rsa"), issuer.user("ec")

    for issuer.broken in (
        lambda: web.Response(status=503),
        lambda: web.json_response({"keys": []}),
        lambda: web.json_response([]),
    ):
        refused = await old.post(ME)
        assert (refused.status_code, codes(refused.json())) == (503, ["SERVICE_UNAVAILABLE"])
    assert await status(issuer.user(key="x" * 36, algorithm="HS256")) == 401

    issuer.broken = None
    assert (await status(old), await status(new)) == (200, 401)
    issuer.published = ["rsa", "ec"]
    assert await new.data(ME) == await old.data(ME)

    monkeypatch.setattr("app.access.login._KEYS_LAST_SECONDS", 0)
    issuer.published = ["ec"]
    assert (await status(old), await status(new)) == (401, 200)
    issuer.broken = lambda: web.Response(status=503)
    assert await status(new) == 200
