"""Turns an Authorization header into a Caller."""

import hmac
import time
from collections.abc import Awaitable, Callable

from sqlmodel import col, select

from app.access.caller import ANONYMOUS, Caller, Scope, Unauthenticated
from app.access.keys import KEY_PREFIX, ApiKeys, digest_of
from app.access.tokens import MAX_TTL_SECONDS, Tokens
from app.core import clock
from app.infra.database import Database
from app.subscribers.tables import Subscriber

ADMIN = Caller("admin-key", frozenset({Scope.ADMIN}))
_ERASED_REFRESH_SECONDS = 2.0

# Verifies a token of the app's own identity provider; None if it is not one.
Login = Callable[[str], Awaitable[Caller | None]]


class Authenticator:
    def __init__(
        self,
        db: Database,
        admin_key: str | None,
        keys: ApiKeys,
        tokens: Tokens,
        login: Login | None = None,
    ) -> None:
        self._db = db
        self._admin_digest = digest_of(admin_key) if admin_key else None
        self._keys = keys
        self._tokens = tokens
        self._login = login
        self._erased: frozenset[str] = frozenset()
        self._erased_until = 0.0

    async def authenticate(self, authorization: str | None) -> Caller:
        """No header is an anonymous caller. A bad one is refused, never taken as anonymous."""
        if not authorization:
            return ANONYMOUS
        scheme, _, credential = authorization.strip().partition(" ")
        if scheme.lower() != "bearer" or not credential.isascii():
            raise Unauthenticated("Send the header as: Authorization: Bearer <key or token>.")
        caller = await self._identify(credential.strip())
        if caller is None or (caller.subscriber_id and await self._is_erased(caller.subscriber_id)):
            raise Unauthenticated("The API key or token is not valid.")
        return caller

    async def _identify(self, credential: str) -> Caller | None:
        if self._admin_digest and hmac.compare_digest(digest_of(credential), self._admin_digest):
            return ADMIN
        if credential.startswith(KEY_PREFIX):
            key = await self._keys.find(credential)
            return Caller(key.id, frozenset(key.scopes)) if key else None
        if caller := self._tokens.verify(credential):
            return caller
        return await self._login(credential) if self._login else None

    async def _is_erased(self, subscriber_id: str) -> bool:
        """Tokens are checked without a query, so those of the erased are kept on a short list."""
        if time.monotonic() > self._erased_until:
            self._erased_until = time.monotonic() + _ERASED_REFRESH_SECONDS
            recent = col(Subscriber.erased_at) > clock.in_seconds(-MAX_TTL_SECONDS)
            self._erased = frozenset(await self._db.scalars(select(Subscriber.id).where(recent)))
        return subscriber_id in self._erased
