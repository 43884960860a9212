"""Idempotency keys, as they travel."""

import hashlib
import re

_SENDABLE_KEY = re.compile(r"[!-~]{1,128}")


def idempotency_headers(key: str) -> dict[str, str]:
    """The vendor's documents disagree on the header's name, so the key goes under both."""
    if not _SENDABLE_KEY.fullmatch(key):
        key = hashlib.sha256(key.encode()).hexdigest()
    return {"Idempotency-Key": key, "X-NXTL-Idempotency-Key": key}
