"""Logging in with the app's own identity provider: its JWTs, checked against its published keys."""

import asyncio
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import httpx
import jwt
import structlog
from cachetools import TTLCache
from sqlmodel import select

from app.access.caller import Caller, Unauthenticated
from app.core.errors import InvalidInput
from app.infra.database import Database
from app.providers.errors import ProviderError
from app.providers.transport import exchange, trust_store
from app.subscribers.directory import Details, Directory
from app.subscribers.tables import Subscriber

log = structlog.get_logger()

# Never an HMAC: with one, a published key would do as the secret.
_ALGORITHMS = {"EdDSA"} | {
    f"{kind}{bits}" for kind in ("RS", "PS", "ES") for bits in (256, 384, 512)
}
_KEYS_LAST_SECONDS = 600
_LEAST_GAP_SECONDS = 5  # so that tokens with made-up key ids cannot make us hammer the issuer
_FETCH_SECONDS = 5
_CLOCK_SKEW_SECONDS = 30


class LoginUnavailable(Exception):
    """The issuer's keys cannot be had, so a token can be neither accepted nor refused."""


@dataclass(frozen=True, slots=True)
class Issuer:
    url: str
    audience: str
    jwks_url: str


class KeySet:
    def __init__(self, url: str) -> None:
        self._url = url
        self._keys: dict[str | None, jwt.PyJWK] = {}
        self._tried_at = -float("inf")
        self._failed = False
        self._fetching = asyncio.Lock()

    async def find(self, key_id: str | None) -> jwt.PyJWK | None:
        """An unknown id may be a rotation. If the issuer is down, the keys in hand stay good."""
        is_due = self._age > _KEYS_LAST_SECONDS and not self._fetching.locked()
        if key_id not in self._keys or is_due:
            async with self._fetching:
                if self._age > _LEAST_GAP_SECONDS:
                    await self._fetch()
        if key_id not in self._keys and self._failed:
            raise LoginUnavailable
        return self._keys.get(key_id)

    @property
    def _age(self) -> float:
        return time.monotonic() - self._tried_at

    async def _fetch(self) -> None:
        try:
            async with httpx.AsyncClient(verify=trust_store()) as client:
                request = client.build_request("GET", self._url)
                reply = await exchange(client, request, deadline=_FETCH_SECONDS, signed=False)
            keys = jwt.PyJWKSet([key for key in reply.body["keys"] if _is_for_signing(key)]).keys
        except (ProviderError, jwt.PyJWTError, ValueError, LookupError, TypeError) as error:
            log.warning("login.keys_unavailable", error=type(error).__name__)
            self._failed = True
        else:
            self._keys = {key.key_id: key for key in keys if key.algorithm_name in _ALGORITHMS}
            self._failed = False
        self._tried_at = time.monotonic()


def _is_for_signing(key: object) -> bool:
    return isinstance(key, dict) and key.get("use", "sig") == "sig"


class Login:
    def __init__(self, issuer: Issuer, db: Database, directory: Directory) -> None:
        self._issuer = issuer
        self._db = db
        self._directory = directory
        self._keys = KeySet(issuer.jwks_url)
        self._known: TTLCache[str, str] = TTLCache(10_000, 2)

    async def __call__(self, token: str) -> Caller | None:
        try:
            header = jwt.get_unverified_header(token)
            if str(header.get("alg")) not in _ALGORITHMS:
                return None
            key = await self._keys.find(header.get("kid"))
            if key is None:
                return None
            claims = jwt.decode(
                token,
                key,
                [key.algorithm_name],
                {"require": ["exp", "sub"], "verify_aud": False},
                issuer=self._issuer.url,
                leeway=_CLOCK_SKEW_SECONDS,
            )
            expires_at = datetime.fromtimestamp(float(claims["exp"]), UTC)
        except jwt.ExpiredSignatureError:
            raise Unauthenticated("The token has expired.") from None
        except (jwt.PyJWTError, ValueError, OverflowError, OSError):
            return None
        if expires_at.timestamp() <= time.time():  # the leeway is for tokens from a fast clock
            raise Unauthenticated("The token has expired.")
        # Cognito's access tokens name the app in client_id, and have no aud.
        audience = claims.get("aud", claims.get("client_id"))
        if self._issuer.audience not in (audience if isinstance(audience, list) else [audience]):
            return None
        subscriber_id = self._known.get(claims["sub"]) or await self._subscriber_id(claims)
        return Caller(subscriber_id, subscriber_id=subscriber_id, expires_at=expires_at)

    async def _subscriber_id(self, claims: dict[str, Any]) -> str:
        details = _details(claims)
        known = await self._db.first(select(Subscriber).filter_by(external_id=details.external_id))
        if known is None:
            async with self._db.transaction() as tx:
                known = await self._directory.find_or_create(tx, details)
        self._known[claims["sub"]] = known.id
        return known.id


def _details(claims: dict[str, Any]) -> Details:
    """A name or email that we would refuse is left out; it must not stop a login."""

    def usable(name: str, claim: str) -> str | None:
        value = claims.get(claim)
        try:
            parsed = Details.parse(**{name: value if isinstance(value, str) else None})
        except InvalidInput:
            return None
        return str(getattr(parsed, name) or "") or None

    if usable("external_id", "sub") != claims["sub"]:
        raise Unauthenticated("The token's subject cannot be used as an id.")
    return Details(claims["sub"], usable("name", "name"), usable("email", "email"))
