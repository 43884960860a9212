"""The envelope of every reply, the fields of a request, and who is let in."""

import hmac
import time
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, NoReturn, TypeVar

from app.sandbox.simulator import Answer, Call, Halt

T = TypeVar("T")

ACCESS_CODE = "sandbox-access-code"
SECRET_KEY = "sandbox-secret-key"

_SKEW_SECONDS = 300
_MESSAGES = {
    "000001": "server error",
    "000101": "a request header is missing",
    "000102": "a request header is malformed",
    "000104": "the body is not a JSON object",
    "000105": "a required field is missing",
    "000107": "a field is too long or out of range",
    "101001": "the timestamp has expired",
    "101003": "signature does not match",
    "200002": "not allowed in this status",
    "200005": "wrong package price",
    "200006": "wrong total amount",
    "200007": "the balance is too low",
    "200008": "bad order fields",
    "200010": "the order is still getting resource",
    "200011": "too few profiles",
    "310241": "unknown packageCode",
    "310272": "unknown orderNo",
    "310402": "transactionId already used",
    "310403": "unknown eSIM",
    "401001": "authentication failed",
}


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def stamp(moment: datetime | None) -> str | None:
    return f"{moment:%Y-%m-%dT%H:%M:%S%z}" if moment else None


def dollars(price: int) -> Decimal:
    return Decimal(price) / 10_000


def success(obj: Any, code: str | None = "0") -> Answer:
    """Some calls give "0" as the code of success, and others null."""
    return Answer({"success": True, "errorCode": code, "errorMsg": None, "obj": obj})


def refusal(code: str, status: int = 200) -> Answer:
    body = {"success": False, "errorCode": code, "errorMsg": _MESSAGES[code], "obj": None}
    return Answer(body, status)


def refuse(code: str) -> NoReturn:
    raise Halt(refusal(code))


class Fields:
    """Null and "" are the same as a field that was left out."""

    def __init__(self, data: Any) -> None:
        if not isinstance(data, dict):
            refuse("000104")
        self._data = data

    @classmethod
    def of(cls, call: Call) -> "Fields":
        return cls(call.json() if call.body else {})

    def optional(self, name: str, kind: type[T]) -> T | None:
        value = self._data.get(name)
        if value is None or value == "":
            return None
        if not isinstance(value, kind) or isinstance(value, bool):
            refuse("000104")
        return value

    def required(self, name: str, kind: type[T]) -> T:
        value = self.optional(name, kind)
        return refuse("000105") if value is None else value

    def text(self, name: str, longest: int) -> str:
        value = self.required(name, str)
        return value if len(value) <= longest else refuse("000107")

    def number(self, name: str, least: int, most: int) -> int:
        value = self.required(name, int)
        return value if least <= value <= most else refuse("000107")

    def moment(self, name: str) -> datetime | None:
        text = self.optional(name, str)
        try:
            parsed = datetime.fromisoformat(text) if text else None
        except ValueError:
            refuse("000107")
        return parsed and parsed.replace(tzinfo=parsed.tzinfo or UTC)


def admit(call: Call) -> None:
    """A signature is checked only if one is sent, and in either letter case."""
    code, given = call.headers.get("RT-AccessCode"), call.headers.get("RT-Signature")
    if not code:
        refuse("000101")
    if code != ACCESS_CODE:
        refuse("401001")
    if not given:
        return
    sent_at, request_id = (
        call.headers.get(f"RT-{name}", "") for name in ("Timestamp", "RequestID")
    )
    if not (sent_at.isdecimal() and len(sent_at) < 20 and request_id):
        refuse("000102")
    if abs(int(sent_at) / 1000 - time.time()) > _SKEW_SECONDS:
        refuse("101001")
    text = (sent_at + request_id + code).encode(errors="replace") + call.body
    if given.lower() != hmac.new(SECRET_KEY.encode(), text, "sha256").hexdigest():
        refuse("101003")
