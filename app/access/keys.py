"""API keys. Only a digest is stored: a key is 256 random bits, so a slow hash would add nothing."""

import hashlib
import secrets
from collections.abc import Collection

from sqlmodel import col, select

from app.access.caller import Scope
from app.access.tables import API_KEY, ApiKey
from app.core import clock
from app.core.errors import InvalidInput, NotFound
from app.core.text import required_text
from app.infra.database import Database

KEY_PREFIX = "egk_"


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class ApiKeys:
    def __init__(self, db: Database) -> None:
        self._db = db

    async def create(self, name: str, scopes: Collection[Scope]) -> tuple[ApiKey, str]:
        """The key and its secret, which cannot be had again."""
        if not scopes:
            raise InvalidInput("scopes", "must not be empty")
        secret = KEY_PREFIX + secrets.token_urlsafe(32)
        key = ApiKey(
            id=API_KEY.new(),
            name=required_text(name, "name", 100),
            digest=digest_of(secret),
            ending=secret[-4:],
            scopes=tuple(scope for scope in Scope if scope in scopes),
            created_at=clock.now(),
        )
        async with self._db.transaction() as tx:
            await tx.add(key)
        return key, secret

    async def revoke(self, key_id: str) -> ApiKey:
        statement = select(ApiKey).filter_by(id=API_KEY.parse(key_id, "apiKeyId"))
        async with self._db.transaction() as tx:
            key = await tx.first(statement)
            if key is None:
                raise NotFound("API key", "apiKeyId")
            unrevoked = col(ApiKey.revoked_at).is_(None)
            return await tx.change(key, unrevoked, revoked_at=clock.now()) or key

    async def find(self, secret: str) -> ApiKey | None:
        live = select(ApiKey).filter_by(digest=digest_of(secret), revoked_at=None)
        return await self._db.first(live)
