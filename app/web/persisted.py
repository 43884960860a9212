"""Apollo's automatic persisted queries, and the optional allow-list of operations."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import orjson
from cachetools import LRUCache

from app.access.caller import Caller
from app.infra.cache import Cache
from app.infra.redis import SharedRedis
from app.web.errors import RequestError, bad_request

_STORED_CHARACTERS = 2_000_000
_LEAST_CHARACTERS = 500
# In Redis a text is filed under the start of its hash, which bounds the number of keys.
_SLOT_DIGITS = 2
_SHARED_SECONDS = 86_400
_HASH = re.compile("[0-9a-f]{64}")


def hash_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def read_allow_list(path: Path) -> dict[str, str]:
    """By hash, from Apollo's manifest, a map of ids to documents, or a list of documents."""
    try:
        listed = orjson.loads(path.read_text(encoding="utf-8-sig"))
        if isinstance(listed, dict) and isinstance(listed.get("operations"), list):
            listed = [operation["body"] for operation in listed["operations"]]
        if not isinstance(listed, dict | list):
            raise TypeError
        return {
            hash_of(text): text
            for text in (listed.values() if isinstance(listed, dict) else listed)
        }
    except OSError as error:
        raise ValueError(f"cannot be read: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ValueError("must be a JSON manifest, map or list of GraphQL documents") from None


class PersistedQueries:
    """Workers share texts through Redis, as a hash and its retry may always reach two of them."""

    def __init__(self, allowed: Mapping[str, str] | None, redis: SharedRedis | None = None) -> None:
        self._shared = Cache("persisted", str, redis, _SHARED_SECONDS, 0) if redis else None
        self._allowed = allowed
        self._stored: LRUCache[str, str] = LRUCache(
            _STORED_CHARACTERS, getsizeof=lambda text: max(len(text), _LEAST_CHARACTERS)
        )

    async def recall(self, extensions: Mapping[str, Any]) -> None:
        """Fetch the text of a hash that another worker may have been told."""
        digest = _requested_hash(extensions)
        known = digest in self._stored or digest in (self._allowed or {})
        if self._shared and digest and not known:
            text = await self._shared.get(digest[:_SLOT_DIGITS])
            if text and hash_of(text) == digest:
                self._stored[digest] = text

    async def share(self, text: str, extensions: Mapping[str, Any]) -> None:
        if self._shared and (digest := _requested_hash(extensions)):
            await self._shared.set_many({digest[:_SLOT_DIGITS]: text})

    def text_of(self, query: str | None, extensions: Mapping[str, Any], caller: Caller) -> str:
        digest = _requested_hash(extensions)
        if query is None:
            if digest is None:
                raise bad_request("The request has no `query`.")
            query = (self._allowed or {}).get(digest) or self._stored.get(digest)
            if query is None:  # clients match on this exact message, and need status 200
                raise RequestError("PERSISTED_QUERY_NOT_FOUND", "PersistedQueryNotFound", 200)
        elif digest is not None and digest != hash_of(query):
            raise bad_request("sha256Hash is not the hash of the query.")
        restricted = self._allowed is not None and not caller.is_operator
        if restricted and (digest or hash_of(query)) not in (self._allowed or {}):
            raise RequestError(
                "OPERATION_NOT_ALLOWED", "This operation is not on the allow-list.", 403
            )
        return query

    def remember(self, text: str, extensions: Mapping[str, Any]) -> None:
        """Once the document has proved valid."""
        if digest := _requested_hash(extensions):
            self._stored[digest] = text


def _requested_hash(extensions: Mapping[str, Any]) -> str | None:
    asked = extensions.get("persistedQuery")
    if asked is None:
        return None
    if (
        not isinstance(asked, dict)
        or type(asked.get("version")) is not int
        or asked["version"] != 1
    ):
        raise bad_request("Only version 1 of persisted queries is supported.")
    digest = asked.get("sha256Hash")
    if not isinstance(digest, str) or not _HASH.fullmatch(digest.lower()):
        raise bad_request("sha256Hash must be 64 hexadecimal digits.")
    return digest.lower()
