"""Finds an eSIM's activation code in a reply. The vendor publishes no field for it."""

from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from app.core.activation import ActivationCode
from app.core.iccid import normalize_iccid

_CALLERS_TEXT = ("nickname", "client_reference", "metadata")


def find_activation_code(reply: Any, iccid: str) -> ActivationCode | None:
    """The shallowest text that reads as one, outside any record that names another eSIM."""
    for text in _candidates(reply, iccid):
        with suppress(ValueError):
            code = ActivationCode.parse(text)
            if code.matching_id:
                return code
    return None


def _candidates(reply: Any, iccid: str) -> Iterator[str]:
    waiting = deque([reply])
    while waiting:
        match waiting.popleft():
            case dict(fields) if normalize_iccid(str(fields.get("iccid") or iccid)) == iccid:
                values = [item for name, item in fields.items() if name not in _CALLERS_TEXT]
                yield from (item for item in values if isinstance(item, str))
                yield from _assembled(fields)
                waiting.extend(item for item in values if not isinstance(item, str))
            case list(items):
                waiting.extend(items)
            case str(text):
                yield text


def _assembled(fields: Mapping[str, Any]) -> Iterator[str]:
    address = fields.get("smdp_address")
    matching_id = fields.get("matching_id") or fields.get("activation_code")
    if isinstance(address, str) and isinstance(matching_id, str):
        host = address.strip().rpartition("://")[2].rstrip("/")
        yield f"1${host}${matching_id.strip()}"
