"""Checks the signed headers of each request."""

import hashlib
import hmac
import re
import time
from collections import OrderedDict

from app.sandbox.simulator import Answer, Call, Halt

ACCESS_CODE = "esf_sandbox"
SECRET_KEY = "sk_sandbox_not_a_real_key"

_HEADERS = ("RT-AccessCode", "RT-RequestID", "RT-Timestamp", "RT-Signature")
_UUID_4 = re.compile(r"[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}", re.I)
_MILLISECONDS = re.compile(r"[0-9]{1,16}")
_MAX_SKEW_SECONDS = 300
_ID_MEMORY_SECONDS = 86_400


class Gate:
    def __init__(self) -> None:
        self._request_ids: OrderedDict[str, float] = OrderedDict()

    def admit(self, call: Call) -> None:
        code, request_id, timestamp, signature = (call.headers.get(name, "") for name in _HEADERS)
        if not code:
            raise Halt(Answer({"success": False, "error": "Authentication required"}, 401))
        if not (request_id and timestamp and signature):
            raise _turned_away(401, "HMAC_REQUIRED", "Send all four signature headers")
        if code != ACCESS_CODE:
            raise _turned_away(401, "INVALID_API_KEY", "Unknown access code")
        if not _UUID_4.fullmatch(request_id):
            raise _turned_away(400, "INVALID_REQUEST_ID", "The request id must be a UUID v4")
        sent = int(timestamp) / 1000 if _MILLISECONDS.fullmatch(timestamp) else 0
        if abs(time.time() - sent) > _MAX_SKEW_SECONDS:
            raise _turned_away(401, "INVALID_TIMESTAMP", "The timestamp is not current")
        signed = (timestamp + request_id + code).encode() + call.body
        if signature != hmac.new(SECRET_KEY.encode(), signed, hashlib.sha256).hexdigest().upper():
            raise _turned_away(401, "INVALID_SIGNATURE", "The signature does not match")
        self._spend(request_id)

    def _spend(self, request_id: str) -> None:
        seen, now = self._request_ids, time.monotonic()
        while seen and now - next(iter(seen.values())) > _ID_MEMORY_SECONDS:
            seen.popitem(last=False)
        if request_id in seen:
            raise _turned_away(400, "DUPLICATE_REQUEST", "This request id has been used")
        seen[request_id] = now


def _turned_away(status: int, code: str, error: str) -> Halt:
    return Halt(Answer({"success": False, "error": error, "code": code}, status))
