"""The API key and idempotency keys, as they travel."""

import hashlib
import re
from collections.abc import Generator

import httpx
from pydantic import SecretStr

_SENDABLE_KEY = re.compile(r"[!-~]{1,128}")


class KeyAuth(httpx.Auth):
    def __init__(self, key: SecretStr | None) -> None:
        self._key = key

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        if self._key:
            request.headers["X-NXTL-Key"] = self._key.get_secret_value()
        yield request


def idempotency_headers(key: str) -> dict[str, str]:
    """The vendor's documents disagree on the header's name, so the key goes under both."""
    if not _SENDABLE_KEY.fullmatch(key):
        key = hashlib.sha256(key.encode()).hexdigest()
    return {"Idempotency-Key": key, "X-NXTL-Idempotency-Key": key}
