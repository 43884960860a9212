"""What a failing reply stands for. One fault can come as a code, or as the name of a field."""

from typing import Any

from app.providers.airalo.endpoints import REFUND, TOKEN
from app.providers.drift import unknown_word
from app.providers.errors import (
    Garbled,
    OutcomeUnknown,
    ProviderError,
    RateLimited,
    Reason,
    Rejected,
    TokenRefused,
    Unauthorized,
)
from app.providers.http import Endpoint
from app.providers.transport import Reply

_UNEXPECTED_FAULT = 53
_ADDRESS_REFUSED = 89
_BY_CODE = {
    11: (Reason.NO_FUNDS, "the account has too little credit"),
    13: (Reason.PACKAGE_UNAVAILABLE, "the network operator is under maintenance"),
    14: (Reason.INVALID_REQUEST, "the ICCID's checksum is wrong"),
    23: (Reason.NOT_SUPPORTED, "the network operator has turned top-ups off"),
    33: (Reason.NO_STOCK, "too few eSIMs are left"),
    34: (Reason.PACKAGE_UNAVAILABLE, "the package is unknown or sold out"),
    43: (Reason.INVALID_REQUEST, "the request was refused as invalid"),
    73: (Reason.INVALID_STATE, "the eSIM has been recycled"),
}
# We only ever order one, so a wrong quantity means that none is left.
_CODE_OF_FIELD = {"package_id": 34, "quantity": 33}


def check(endpoint: Endpoint, reply: Reply) -> None:
    if not 200 <= reply.status < 300:
        raise _error(endpoint, reply)
    if reply.body is None and reply.status != 204:
        raise Garbled(f"the reply is not JSON (HTTP {reply.status})")


def _error(endpoint: Endpoint, reply: Reply) -> ProviderError:
    status, http, code = reply.status, f"HTTP {reply.status}", _code_in(reply.body)
    if status >= 500:
        return OutcomeUnknown(f"server error ({http})")
    if status == 429:
        return RateLimited(f"rate limit reached ({http})", reply.retry_after)
    if status == 403 and code == _ADDRESS_REFUSED:
        return Unauthorized(f"our IP address is not on the account's allowlist ({http}, code 89)")
    if status == 403:
        return Unauthorized(f"access denied ({http})")
    if endpoint == TOKEN and status in (401, 422):
        return Unauthorized(f"the client id or secret was not accepted ({http})")
    if status == 401:
        return TokenRefused(f"the access token was not accepted ({http})")

    match status, reply.body:
        case 422, _ if code is not None:
            return _coded(code)
        case 422, {"data": [] | {}} if endpoint == REFUND:
            return Rejected(Reason.NOT_REFUNDABLE, f"the refund request was refused ({http})")
        case 422, {"data": dict(fields)} if fields:
            named = next((_CODE_OF_FIELD[name] for name in _CODE_OF_FIELD if name in fields), 43)
            reason, meaning = _BY_CODE[named]
            return Rejected(reason, f"{meaning} ({http})")
        case 404, {"data": []}:
            return Rejected(Reason.NOT_FOUND, f"the account has no such record ({http})")
    return Garbled(f"the reply is not one of the provider's errors ({http})")


def _coded(code: int) -> ProviderError:
    """A 422 is not always a refusal: after a code that we do not know, the order may exist."""
    if code in _BY_CODE:
        reason, meaning = _BY_CODE[code]
        return Rejected(reason, f"{meaning} (HTTP 422, code {code})")
    if code != _UNEXPECTED_FAULT:
        unknown_word("error code", code)
    return OutcomeUnknown(f"unexpected fault (HTTP 422, code {code})")


def _code_in(body: Any) -> int | None:
    match body:
        case {"code": int() | str() as code} if str(code).isascii() and str(code).isdecimal():
            return int(code) if len(str(code)) <= 6 else None
    return None
