"""Which ProviderError a reply stands for."""

import time
from typing import Any

from app.providers.errors import (
    Garbled,
    InFlight,
    OutcomeUnknown,
    RateLimited,
    Reason,
    Rejected,
    Unauthorized,
)
from app.providers.http import Endpoint
from app.providers.nxtl.endpoints import KEYED, PRICING
from app.providers.transport import Reply

_LONGEST_WAIT = 86_400
_EARLIEST_UNIX_TIME = 1e9

# 402 and 409 each have several meanings, so the code decides before the status does.
_BY_CODE = {
    "insufficient_balance": (Reason.NO_FUNDS, "the account's funds are too low"),
    "resume_blocked": (Reason.INVALID_STATE, "a usage guard keeps the eSIM suspended"),
    "quota_exhausted": (Reason.NO_STOCK, "the account may issue no more eSIMs"),
    "quota_exceeded": (Reason.NO_STOCK, "the account may issue no more eSIMs"),
}
_CODES = {*_BY_CODE, "already_terminated"}
_BY_STATUS = {
    400: (Reason.INVALID_REQUEST, "the request was refused as invalid"),
    404: (Reason.NOT_FOUND, "there is no such record"),
    409: (Reason.INVALID_STATE, "the request conflicts with the record's state"),
}


class AlreadyTerminated(Rejected):
    def __init__(self) -> None:
        super().__init__(Reason.INVALID_STATE, "the eSIM is terminated (already_terminated)")


def check(endpoint: Endpoint, reply: Reply) -> None:
    status = reply.status
    if 200 <= status < 300:
        # An acknowledgement has no schema and may be empty, but a page of HTML is not one.
        if reply.body is None and not (endpoint.write and _is_empty(reply)):
            raise Garbled(f"the reply is not JSON (HTTP {status})")
    elif status == 401:
        raise Unauthorized("the API key was not accepted (HTTP 401)")
    elif status == 403:
        raise Unauthorized("access denied: the API key may lack a scope (HTTP 403)")
    elif status == 429:
        raise RateLimited("rate limit reached (HTTP 429)", _seconds_to_wait(reply))
    elif status >= 500:
        raise OutcomeUnknown(f"server error (HTTP {status})")
    elif status == 404 and endpoint == PRICING:
        # A file on the web site, whose errors are not in the API's format.
        raise Rejected(Reason.NOT_FOUND, "there is no pricing file (HTTP 404)")
    else:
        raise _refusal(endpoint, status, _error_code(reply.body))


def _refusal(endpoint: Endpoint, status: int, code: str | None) -> Rejected | OutcomeUnknown:
    if code is None or status < 400 or status == 408:
        return Garbled(f"unexpected reply (HTTP {status})")
    if code == "already_terminated":
        return AlreadyTerminated()
    if code in _BY_CODE:
        reason, meaning = _BY_CODE[code]
        return Rejected(reason, f"{meaning} (HTTP {status}, {code})")
    if status == 409 and endpoint in KEYED:
        return InFlight("an earlier call with this key may still be running (HTTP 409)")
    reason, meaning = _BY_STATUS.get(status, (Reason.FAILED, "the request was refused"))
    return Rejected(reason, f"{meaning} (HTTP {status})")


def _error_code(body: Any) -> str | None:
    """From the full form, where `error` is true, or the older one, where it is the code.

    The vendor publishes its types but not its codes, so an unknown code yields to a known type.
    """
    match body:
        case {"error": True, "code": str(code), "type": str(kind)} if code.lower() not in _CODES:
            return kind.lower()
        case {"error": True, "code": str(code)} | {"error": True, "type": str(code)}:
            return code.lower()
        case {"error": str(code)} if code.isidentifier():
            return code.lower()
    return None


def _is_empty(reply: Reply) -> bool:
    return reply.status == 204 or reply.headers.get("content-length") == "0"


def _seconds_to_wait(reply: Reply) -> float | None:
    if reply.retry_after is not None:
        return reply.retry_after
    try:
        reset = float(reply.headers.get("x-ratelimit-reset") or reply.headers["ratelimit-reset"])
    except (KeyError, ValueError):
        return None
    if reset >= _EARLIEST_UNIX_TIME:
        reset = max(reset - time.time(), 0)
    return reset if 0 <= reset <= _LONGEST_WAIT else None
