"""What a reply's `status.code` says about the call. Errors mostly come as HTTP 200."""

from enum import IntEnum
from typing import Any

from app.providers.drift import unknown_word
from app.providers.errors import (
    Garbled,
    OutcomeUnknown,
    RateLimited,
    Reason,
    Rejected,
    Unauthorized,
)
from app.providers.http import Endpoint
from app.providers.transport import Reply

_LIMIT_WINDOW_SECONDS = 1.0
_MOST_TADIGS_TOLD = 200


class Code(IntEnum):
    OK = 0
    UNKNOWN_REQUEST = 1
    INVALID_REQUEST = 2
    UNEXPECTED_ERROR = 3
    DB_DUPLICATE_ENTRY = 4
    DB_DATA_INCONSISTENCY = 5
    DB_NOT_FOUND = 6
    DB_ERROR = 7
    NO_API_ACCOUNT_FOR_RESELLER = 8
    SRC_IP_NOT_AUTHORISED = 9
    INVALID_RESELLER = 10
    RESOURCE_NOT_VISIBLE = 11
    RESOURCE_READ_ONLY = 12
    SMS_API_ERROR = 13
    OPERATION_IMPOSSIBLE = 14
    HLR_API_ERROR = 15
    STEERING_API_ERROR = 16
    SUBS_END_OF_LIFE = 17
    TIMEOUT = 18
    TRAFFIC_CONTROL_LIMIT_EXCEEDED = 100
    UNKNOWN_TADIG = 10001
    SAME_ZONE_EXISTS = 10002
    OPERATOR_NOT_IN_TARIFF = 10003
    OPERATOR_UNAVAILABLE = 10004


_REASONS = {
    Code.UNKNOWN_REQUEST: Reason.NOT_SUPPORTED,
    Code.INVALID_REQUEST: Reason.INVALID_REQUEST,
    Code.DB_DUPLICATE_ENTRY: Reason.INVALID_REQUEST,
    Code.DB_NOT_FOUND: Reason.NOT_FOUND,
    Code.RESOURCE_NOT_VISIBLE: Reason.NOT_FOUND,
    Code.RESOURCE_READ_ONLY: Reason.FAILED,
    Code.OPERATION_IMPOSSIBLE: Reason.FAILED,
    Code.SUBS_END_OF_LIFE: Reason.INVALID_STATE,
}
_ZONE_REFUSALS = {
    Code.UNKNOWN_TADIG,
    Code.SAME_ZONE_EXISTS,
    Code.OPERATOR_NOT_IN_TARIFF,
    Code.OPERATOR_UNAVAILABLE,
}
_NOT_LET_IN = {Code.NO_API_ACCOUNT_FOR_RESELLER, Code.SRC_IP_NOT_AUTHORISED, Code.INVALID_RESELLER}


class Refused(Rejected):
    """A refusal by code, for the callers to which one code means something particular."""

    def __init__(self, code: Code, reason: Reason, message: str) -> None:
        super().__init__(reason, message)
        self.code = code


def check(endpoint: Endpoint, reply: Reply) -> None:
    code = _code_in(reply.body)
    said = f"HTTP {reply.status}" if code is None else f"code {code.value} {code.name}"
    message = f"{endpoint.name}: {said}"
    if reply.status >= 500:
        raise OutcomeUnknown(f"{endpoint.name}: HTTP {reply.status}")
    if 300 <= reply.status < 400 or reply.status == 408:
        raise Garbled(f"{endpoint.name}: HTTP {reply.status}")
    if reply.status in (401, 403) or code in _NOT_LET_IN:
        raise Unauthorized(f"{message}; check the token and the IP allowlist")
    if reply.status == 429 or code is Code.TRAFFIC_CONTROL_LIMIT_EXCEEDED:
        raise RateLimited(message, reply.retry_after or _LIMIT_WINDOW_SECONDS)
    if code is None or (code is Code.OK and reply.status >= 400):
        raise Garbled(f"{endpoint.name}: HTTP {reply.status} without a known error code")
    if code in _REASONS:
        raise Refused(code, _REASONS[code], message)
    if code in _ZONE_REFUSALS and endpoint.name == "createLocationZone":
        raise Refused(code, Reason.INVALID_REQUEST, message + _zone_problem(reply.body))
    if code is not Code.OK:
        raise OutcomeUnknown(message)


def _zone_problem(body: dict[str, Any]) -> str:
    """What the operator must change. These are their own codes and names, told back."""
    match body.get("createLocationZone"):
        case {"existingLZ": {"Id": int(zone), **rest}}:
            return f"; existingLZ {zone} ({_plain(rest.get('name'))})"
        case {"invalidTadigs": list(tadigs)} if tadigs:
            return f"; invalidTadigs {', '.join(map(_plain, tadigs[:_MOST_TADIGS_TOLD]))}"
    return ""


def _plain(value: object) -> str:
    return "".join(filter(str.isprintable, str(value)[:100]))


def _code_in(body: Any) -> Code | None:
    match body:
        case {"status": {"code": number}} if type(number) is int and number in set(Code):
            return Code(number)
        case {"status": {"code": other}}:
            unknown_word("status code", other)
    return None
