import asyncio
import sqlite3
import time
from contextlib import closing

import jwt
import pytest
from aiohttp import web
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from jwt.algorithms import ECAlgorithm, RSAAlgorithm
from structlog.testing import capture_logs

from tests.privacy.scan import tables_that_mention
from tests.support.client import Client, codes, key
from tests.support.gateway import ROOT
from tests.web.links import http_server
from tests.web.streams import WALLET, over_websocket

ME = "{ me { id externalId name email } }"
AUDIENCE = "travel-app"
APPLE = "https://apple.example.com"
KEYS = {"rsa": rsa.generate_private_key(65537, 2048), "ec": ec.generate_private_key(ec.SECP256R1())}


class Issuer:
    def __init__(self):
        self.published, self.fetches, self.broken = ["rsa"], 0, None
        self.stated = {}  # laid over each published key, where None removes a field

    async def handle(self, request):
        self.fetches += 1
        if self.broken:
            return self.broken()
        forms = {"rsa": RSAAlgorithm, "ec": ECAlgorithm}
        keys = [
            forms[kid].to_jwk(KEYS[kid].public_key(), as_dict=True) | {"kid": kid} | self.stated
            for kid in self.published
        ]
        keys = [{name: value for name, value in key.items() if value} for key in keys]
        shared = {"kty": "oct", "kid": "shared", "k": "eHh4" * 12}
        return web.json_response({"keys": [*keys, shared, "junk"]})

    def user(self, kid="rsa", key=None, algorithm=None, header=None, **claims):
        usual = {"iss": self.url, "aud": AUDIENCE, "sub": "auth0|7", "exp": time.time() + 600}
        given = {name: value for name, value in (usual | claims).items() if value is not None}
        algorithm = algorithm or {"rsa": "RS256", "ec": "ES256"}[kid]
        header = {"kid": kid} if header is None else header
        token = jwt.encode(given, KEYS[kid] if key is None else key, algorithm, header)
        return Client(self.gateway.http, self.gateway.url, token)


def settings_for(issuer):
    return {
        "oidc_issuer": issuer.url,
        "oidc_audience": f"{AUDIENCE}, travel-web",
        "oidc_jwks_url": f"{issuer.url}/jwks",
        "oidc_issuers__apple__issuer": APPLE,
        "oidc_issuers__apple__audience": "com.example.ios,com.example.web",
        "oidc_issuers__apple__jwks_url": f"{issuer.url}/apple",
    }


@pytest.fixture
async def issuer(world):
    issuer = Issuer()
    async with http_server(issuer.handle) as issuer.url:
        issuer.gateway = await world.gateway(**settings_for(issuer))
        yield issuer


async def account(caller):
    return (await caller.data(ME))["me"]["id"]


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
    issuer.stated = {"alg": "RS256"}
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
        "another issuer's audience": issuer.user(iss=APPLE),
        "no algorithm": issuer.user(key="", algorithm="none"),
        "a published secret": issuer.user("shared", key="x" * 36, algorithm="HS256"),
        **{f"unknown key {n}": issuer.user(str(n), KEYS["ec"], "ES256") for n in range(10)},
    }
    with capture_logs() as logs:
        statuses = {name: await status(user) for name, user in wrong.items()}
    assert statuses == dict.fromkeys(wrong, 401)
    assert issuer.fetches <= 4
    causes = [each["cause"] for each in logs if each["event"] == "login.refused"]
    assert len(causes) >= len(wrong) - 1  # an expired token is routine, and logged lower
    assert "no configured issuer is 'https://other.example.com'" in causes
    assert "issuer default has no audience 'other'" in causes
    bare = {"Authorization": "a-token"}
    told = await issuer.gateway.http.post(f"{issuer.gateway.url}/graphql", json={}, headers=bare)
    assert told.json()["errors"][0]["message"].endswith("a space, and the API key or token.")
    assert "[hidden]" not in told.text
    counted = await issuer.gateway.operator.data("{ subscribers { totalCount } }")
    assert counted["subscribers"]["totalCount"] == 0


async def test_keys_rotate_and_those_in_hand_outlast_the_issuer(issuer, monkeypatch):
    monkeypatch.setattr("app.access.login._LEAST_GAP_SECONDS", 0)
    old, new = issuer.user("rsa"), issuer.user("ec")

    for issuer.broken in (
        lambda: web.Response(status=503),
        lambda: web.json_response({"keys": []}, status=500),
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
    issuer.broken = lambda: web.json_response({"keys": []})
    assert await status(new) == 401


async def test_keys_with_no_id_or_no_algorithm(issuer, monkeypatch):
    monkeypatch.setattr("app.access.login._LEAST_GAP_SECONDS", 0)
    nameless = issuer.user(header={})
    assert await status(nameless) == 200
    for algorithm in ("RS512", "PS256"):
        assert await status(issuer.user(algorithm=algorithm)) == 200

    issuer.published, issuer.stated = ["ec"], {"kid": None}
    assert await status(issuer.user("ec")) == await status(issuer.user("ec", header={})) == 200
    assert await status(nameless) == 401
    monkeypatch.setitem(KEYS, "ec", ec.generate_private_key(ec.SECP256R1()))
    assert await status(issuer.user("ec", header={})) == 200


async def test_the_subjects_of_two_issuers_never_meet(issuer):
    operator = issuer.gateway.operator
    waiting = await operator.subscriber(externalId="7")
    phone, browser = (
        issuer.user(iss=APPLE, aud=f"com.example.{at}", sub="7") for at in ("ios", "web")
    )

    apples = await account(phone)
    assert await account(browser) == apples != waiting.id
    assert await account(issuer.user(sub="7", aud="travel-web")) == waiting.id
    assert await account(issuer.user(sub="apple:7")) != apples

    login = {"issuer": "apple", "subject": "7"}
    assert codes(await operator.mutate("linkLogin", subscriberId=waiting.id, **login)) == [
        "ALREADY_EXISTS"
    ]
    await operator.must("unlinkLogin", subscriberId=apples, **login)
    shown = "subscriber { logins { issuer subject } }"
    linked = await operator.must("linkLogin", shown, subscriberId=waiting.id, **login)
    assert linked["subscriber"]["logins"] == [login, {"issuer": "default", "subject": "7"}]
    assert await account(phone) == waiting.id
    unknown = await operator.mutate("linkLogin", subscriberId=apples, issuer="nobody", subject="8")
    assert codes(unknown) == ["INVALID_INPUT"]


async def test_support_can_correct_an_id_but_cannot_hand_an_account_to_a_login(issuer):
    operator = issuer.gateway.operator
    support = await operator.api_key("SUPPORT")
    victims = {
        "signed-in": await account(issuer.user(sub="signed-in")),
        "expected": (await operator.subscriber(externalId="expected")).id,
        None: (await operator.subscriber()).id,
    }
    for subject, victim in victims.items():
        await support.must("updateSubscriber", subscriberId=victim, externalId=f"thief-{subject}")
        assert await account(issuer.user(sub=f"thief-{subject}")) != victim
        assert subject is None or await account(issuer.user(sub=subject)) == victim

    # A backend may name the login later, and put a slip right, until somebody has signed in.
    guest = await operator.subscriber()
    for subject in ("slip", "registered"):
        await operator.must("updateSubscriber", subscriberId=guest.id, externalId=subject)
    assert await account(issuer.user(sub="slip")) != guest.id
    assert await account(issuer.user(sub="registered")) == guest.id
    await operator.must("updateSubscriber", subscriberId=guest.id, externalId="later")
    assert await account(issuer.user(sub="later")) != guest.id


async def test_the_links_of_the_released_version_survive(world):
    with closing(sqlite3.connect(world.folder / "released.db")) as database:
        database.executescript((ROOT / "tests/released/1.0.sql").read_text())
        [(known,)] = database.execute("SELECT id FROM subscribers WHERE external_id = 'sample'")
    issuer = Issuer()
    async with http_server(issuer.handle) as issuer.url:
        stores = {"database_url": f"sqlite:///{world.folder}/released.db"}
        issuer.gateway = await world.gateway(**settings_for(issuer), **stores)
        support = await issuer.gateway.operator.api_key("SUPPORT")
        await support.must("updateSubscriber", subscriberId=known, externalId="thief")

        assert await account(issuer.user(sub="thief")) != known
        assert await account(issuer.user(sub="sample")) == known


async def test_deleting_an_account_sheds_no_debt_and_old_tokens_bring_nothing_back(issuer):
    operator, earlier = issuer.gateway.operator, time.time() - 5
    details = {"sub": "quill@example.com", "name": "Ann Quill", "email": "quill@example.com"}
    old = issuer.user(iat=earlier, **details)
    first = await account(old)
    debt = {"amount": "-30", "reason": "Chargeback", "idempotencyKey": key()}
    await operator.must("correctWallet", subscriberId=first, **debt)
    await operator.must("blockSubscriber", subscriberId=first)
    expected = await operator.subscriber(externalId="never-came")

    await old.must("deleteAccount", confirm=True)
    await operator.must("eraseSubscriber", subscriberId=expected.id)

    refreshed = issuer.user(iat=time.time(), auth_time=earlier, **details)
    stale = [old, refreshed, issuer.user(**details), issuer.user(sub="never-came", iat=earlier)]
    assert await asyncio.gather(*map(status, stale * 2)) == [401] * 8
    assert await tables_that_mention(issuer.gateway, "quill", "never-came") == set()

    again = issuer.user(iat=time.time(), **details)
    [second] = set(await asyncio.gather(*(account(again) for _ in range(6))))
    assert second != first
    assert await again.wallet() == (-30, 0)
    assert (await again.data("{ me { blockedAt } }"))["me"]["blockedAt"]
    written_off = await operator.node("Subscriber", first, "wallet { balance { amount } }")
    assert written_off["wallet"]["balance"]["amount"] == "0.00"
    assert await status(old) == 401

    await operator.must("revokeSubscriberTokens", subscriberId=second)
    assert await status(again) == 401
    assert await account(issuer.user(iat=time.time(), **details)) == second


async def test_deleting_an_account_gives_no_promo_code_back(issuer):
    operator = issuer.gateway.operator
    package = await operator.package("esimfly")
    await operator.must("createPromoCode", code="FIRST", percentOff="100", firstOrderOnly=True)
    await operator.must("createPromoCode", code="ONCE", percentOff="100", maxUsesPerSubscriber=1)
    old = issuer.user(sub="thrifty", iat=time.time() - 5)
    orders = [await old.buy(package, promoCode=code) for code in ("FIRST", "ONCE")]

    await old.must("deleteAccount", confirm=True)

    again = issuer.user(sub="thrifty", iat=time.time())
    for code in ("FIRST", "ONCE"):
        assert codes(await again.purchase(package, promoCode=code)) == ["PROMO_CODE_REFUSED"]
    assert "promo_uses" not in await tables_that_mention(issuer.gateway, orders[0]["id"])


async def test_deleting_an_account_does_not_reset_the_cap_on_refunds(issuer):
    operator = issuer.gateway.operator
    package = await operator.package("esimfly")

    async def refusals_on_a_new_account(refunds):
        user = issuer.user(sub="fickle", iat=time.time())
        user.id = await account(user)
        await operator.credit(user, 100)
        refused = [codes(await user.refund(await user.buy(package))) for _ in range(refunds)]
        await user.must("deleteAccount", confirm=True)
        return refused

    assert await refusals_on_a_new_account(3) == [[], [], []]
    assert await refusals_on_a_new_account(1) == [[]]
    assert await refusals_on_a_new_account(2) == [[], ["NOT_REFUNDABLE"]]
