"""The identity providers whose tokens are accepted, and the keys that each one publishes."""

import asyncio
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import httpx
import jwt
import structlog

from app.providers.errors import ProviderError
from app.providers.transport import exchange, trust_store

log = structlog.get_logger()

# Never an HMAC: with one, a published key would do as the secret.
_BY_KEY_TYPE = {
    "RSA": [f"{padding}{bits}" for padding in ("RS", "PS") for bits in (256, 384, 512)],
    "P-256": ["ES256"],
    "P-384": ["ES384"],
    "P-521": ["ES512"],
    "Ed25519": ["EdDSA"],
    "Ed448": ["EdDSA"],
}
ALGORITHMS = frozenset(name for names in _BY_KEY_TYPE.values() for name in names)
_FETCH_SECONDS = 5


@dataclass(frozen=True, slots=True)
class Issuer:
    name: str  # logins are stored under it
    url: str
    audiences: frozenset[str]
    jwks_url: str


class KeySet:
    """If the issuer is down, the keys in hand stay good. What it stops publishing is withdrawn."""

    def __init__(self, issuer: Issuer) -> None:
        self._issuer = issuer
        self._keys: list[jwt.PyJWK] = []
        self._tried_at = -float("inf")
        self._fetching = asyncio.Lock()
        self.is_unavailable = False

    def candidates(self, key_id: object, algorithm: str) -> list[jwt.PyJWK]:
        """The keys that may have signed a token. An issuer with one key often gives it no id."""
        return [
            key
            for key in self._keys
            if key.algorithm_name == algorithm and (key_id is None or key.key_id in (key_id, None))
        ]

    async def refresh(self, *, older_than: float) -> None:
        async with self._fetching:
            if time.monotonic() - self._tried_at > older_than:
                published = await self._fetch()
                self._tried_at, self.is_unavailable = time.monotonic(), published is None
                if published is not None:
                    self._keys = [key for each in published for key in _signing_keys(each)]

    @property
    def is_refreshing(self) -> bool:
        return self._fetching.locked()

    async def _fetch(self) -> list[Any] | None:
        try:
            async with httpx.AsyncClient(verify=trust_store()) as client:
                request = client.build_request("GET", self._issuer.jwks_url)
                reply = await exchange(client, request, deadline=_FETCH_SECONDS, signed=False)
        except ProviderError as error:
            cause = str(error)
        else:
            match reply.status, reply.body:
                case 200, {"keys": list(published)}:
                    return published
            cause = f"it answered {reply.status}, with no key set"
        log.warning("login.keys_unavailable", issuer=self._issuer.name, error=cause)
        return None


def _signing_keys(published: object) -> list[jwt.PyJWK]:
    """A key that names no algorithm, as Microsoft's do not, serves each one of its type."""
    if not isinstance(published, dict) or published.get("use", "sig") != "sig" or "d" in published:
        return []
    kind = "RSA" if published.get("kty") == "RSA" else str(published.get("crv"))
    keys = []
    for algorithm in _BY_KEY_TYPE.get(kind, ()):
        if published.get("alg") in (None, algorithm):
            with suppress(jwt.PyJWTError, LookupError):
                keys.append(jwt.PyJWK(published, algorithm))
    return keys
