"""Turns an Authorization header into a Caller."""

import hmac

import structlog
from sqlalchemy import bindparam
from sqlmodel import col, select

from app.access.caller import ANONYMOUS, Caller, Scope, Unauthenticated
from app.access.keys import KEY_PREFIX, ApiKeys, digest_of
from app.access.login import IdentityProviders
from app.access.tokens import EXPIRED, Grant, RefusedToken, Tokens
from app.infra.database import Database
from app.infra.prepared import Prepared
from app.subscribers.tables import Subscriber

log = structlog.get_logger()

ADMIN = Caller("admin-key", frozenset({Scope.ADMIN}))
# Whatever follows "Bearer " in a message is hidden, as it is taken for a credential.
_MALFORMED = 'The Authorization header must be "Bearer", a space, and the API key or token.'
_BY_ID = Prepared(Subscriber, select(Subscriber).where(col(Subscriber.id) == bindparam("id")))


class Authenticator:
    def __init__(
        self,
        db: Database,
        admin_key: str | None,
        keys: ApiKeys,
        tokens: Tokens,
        identity_providers: IdentityProviders,
    ) -> None:
        self._db = db
        self._admin_digest = digest_of(admin_key) if admin_key else None
        self._keys = keys
        self._tokens = tokens
        self._identity_providers = identity_providers

    async def authenticate(self, authorization: str | None) -> Caller:
        """No header is an anonymous caller. A bad one is refused, never taken as anonymous."""
        if not authorization:
            return ANONYMOUS
        scheme, _, credential = authorization.strip().partition(" ")
        if scheme.lower() != "bearer" or not credential.isascii():
            raise Unauthenticated(_MALFORMED)
        try:
            return await self._identify(credential.strip())
        except RefusedToken as refused:
            report = log.info if str(refused) == EXPIRED else log.warning
            report("login.refused", cause=refused.cause)
            raise

    async def _identify(self, credential: str) -> Caller:
        if self._admin_digest and hmac.compare_digest(digest_of(credential), self._admin_digest):
            return ADMIN
        if credential.startswith(KEY_PREFIX):
            if key := await self._keys.find(credential):
                return Caller(key.id, frozenset(key.scopes))
            raise RefusedToken("no such API key exists, or it is revoked")
        if ours := self._tokens.verify(credential):
            subscriber_id, grant = ours
            return _caller_for(await self._read_subscriber(subscriber_id), grant)
        identity = await self._identity_providers.verify(credential)
        return _caller_for(await self._identity_providers.account_of(identity), identity.grant)

    async def _read_subscriber(self, subscriber_id: str) -> Subscriber | None:
        """For every request, so that an erasure or a revocation holds on all workers at once."""
        return next(iter(await self._db.fetch(_BY_ID, {"id": subscriber_id})), None)


def _caller_for(subscriber: Subscriber | None, grant: Grant) -> Caller:
    if subscriber is None or subscriber.erased_at:
        raise RefusedToken("its subscriber has been erased, or never existed")
    if subscriber.tokens_revoked_at and not grant.is_later_than(subscriber.tokens_revoked_at):
        raise RefusedToken("it is older than a revocation", "The token has been revoked.")
    return Caller(
        subscriber.id,
        subscriber_id=subscriber.id,
        expires_at=grant.expires_at,
        subscriber=subscriber,
    )
