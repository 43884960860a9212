"""An access token that all workers share, and that only one of them renews.

Providers issue tokens sparingly, some three a minute. The token is kept in Redis, encrypted with
the credentials that fetched it. While Redis is away, each worker keeps one of its own.
"""

import base64
import hashlib
import time
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import orjson
from cryptography.fernet import Fernet, InvalidToken
from pydantic import SecretStr

from app.infra.flights import Claims, Flights
from app.infra.redis import RedisDown, SharedRedis
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import NotApplied, ProviderError, Unauthorized, Unreachable

_MARGIN_SECONDS = 600.0
# Asking again at once with wrong credentials would only use up the few token calls allowed.
_REFUSAL_SECONDS = 20.0


@dataclass(frozen=True, slots=True)
class AccessToken:
    text: str = field(repr=False)
    seconds: float  # how long it lasts from now


@dataclass(frozen=True, slots=True)
class _Held:
    text: str = field(repr=False)
    renew_at: float


class SharedToken:
    """Give it to `ProviderHttp` as `auth`, and let `check` raise TokenRefused for an old token.

    `fetch` asks the provider for a token, through an endpoint with `signed=False`.
    """

    def __init__(
        self,
        slug: str,
        redis: SharedRedis | None,
        fetch: Callable[[], Awaitable[AccessToken]],
        credentials: Sequence[SecretStr | None],
    ) -> None:
        secrets = [each.get_secret_value() for each in credentials if each]
        key = hashlib.sha256(orjson.dumps(["access token", slug, *secrets])).digest()
        self._cipher = Fernet(base64.urlsafe_b64encode(key))
        # Gateways with other credentials may share this Redis, as during a change of keys.
        self._name = f"{slug}:{hashlib.sha256(key).hexdigest()[:12]}"
        self._redis = redis
        self._fetch = fetch
        self._claims = Claims("token", redis)
        self._renewals = Flights[str | None, _Held]()
        self._held: _Held | None = None
        self._refusal = ""
        self._refused_until = 0.0

    async def get(self, refused: str | None = None) -> str:
        """A token other than the `refused` one. Raises NotApplied: no real call has left yet."""
        held = _usable(self._held, refused) or await self._renewals.one(
            refused, lambda: self._renew(refused)
        )
        return held.text

    async def close(self) -> None:
        await self._renewals.close()

    async def _renew(self, refused: str | None) -> _Held:
        async with self._claims.turn(self._name):
            # Whoever had the turn before us may have renewed it already.
            known = _usable(self._held, refused) or _usable(await self._load(), refused)
            self._held = known or await self._store(await self._ask())
            return self._held

    async def _ask(self) -> _Held:
        if time.monotonic() < self._refused_until:
            raise Unauthorized(self._refusal)
        try:
            with calling(Terms(Lane.URGENT)):  # an order may be waiting for it, whoever asked
                token = await self._fetch()
        except Unauthorized as error:
            self._refusal, self._refused_until = str(error), time.monotonic() + _REFUSAL_SECONDS
            raise
        except NotApplied:
            raise
        except ProviderError as error:
            raise Unreachable(f"no access token: {error}") from None
        life = token.seconds - min(_MARGIN_SECONDS, token.seconds / 10)
        return _Held(token.text, time.time() + life)

    async def _load(self) -> _Held | None:
        if self._redis:
            with suppress(RedisDown, InvalidToken), self._redis.guard() as client:
                if sealed := await client.get(self._redis.key("token", self._name)):
                    return _Held(*orjson.loads(self._cipher.decrypt(sealed)))
        return None

    async def _store(self, held: _Held) -> _Held:
        if self._redis:
            sealed = self._cipher.encrypt(orjson.dumps([held.text, held.renew_at]))
            life = max(round((held.renew_at - time.time()) * 1000), 1)
            with suppress(RedisDown), self._redis.guard() as client:
                await client.set(self._redis.key("token", self._name), sealed, px=life)
        return held


def _usable(held: _Held | None, refused: str | None) -> _Held | None:
    return held if held and held.text != refused and time.time() < held.renew_at else None
