"""What each failed reply says about its call. A refusal comes with HTTP 200."""

from typing import Any

from app.providers.drift import unknown_word
from app.providers.errors import (
    Garbled,
    InFlight,
    OutcomeUnknown,
    ProviderError,
    RateLimited,
    Reason,
    Rejected,
    Unauthorized,
)
from app.providers.esimaccess import endpoints
from app.providers.http import Endpoint
from app.providers.transport import Reply

_ALLOCATING, _DUPLICATE, _ABNORMAL, _WRONG_STATUS = "200010", "310402", "200009", "200002"
_FAULTS = ("000001", "900001")
_NOT_ADMITTED = ("000101", "000102", "101001", "101002", "101003", "401001")
_CODES_OF = {
    Reason.INVALID_REQUEST: "000103 000104 000105 000106 000107 200008",
    Reason.INVALID_STATE: f"{_WRONG_STATUS} {_ABNORMAL}",
    Reason.PRICE_CHANGED: "200005 200006",
    Reason.NO_FUNDS: "200007",
    Reason.NO_STOCK: "200011",
    Reason.PACKAGE_UNAVAILABLE: "310241 310243 310201 310211 310221 310231 310251",
    Reason.NOT_FOUND: "310272 310403",
}
_REASONS = {code: reason for reason, codes in _CODES_OF.items() for code in codes.split()}


class Duplicate(InFlight):
    """An earlier call with this transactionId was taken."""


def is_allocating(reply: Reply) -> bool:
    """The order is paid for and about to be delivered, though the reply says `success: false`."""
    return _code_of(reply.body) == _ALLOCATING


def check(endpoint: Endpoint, reply: Reply) -> None:
    if reply.status != 200:
        raise _for_status(reply)
    success = reply.body.get("success") if isinstance(reply.body, dict) else None
    code = _code_of(reply.body)
    if success is True or success == "true":
        if code:
            raise Garbled("the reply claims both success and an error")
    elif not (code and (success is False or success == "false")):
        raise Garbled("the reply is neither a success nor a refusal")
    elif not (endpoint is endpoints.QUERY and code == _ALLOCATING):
        raise _for_code(endpoint, code)


def _code_of(body: Any) -> str | None:
    """None for success, whose code is null or "0"."""
    code = body.get("errorCode") if isinstance(body, dict) else None
    return None if code is None or not str(code).strip("0") else str(code).zfill(6)


def _for_status(reply: Reply) -> ProviderError:
    if reply.status == 429:
        return RateLimited("rate limit reached (HTTP 429)", reply.retry_after or 1)
    if reply.status in (401, 403):
        return Unauthorized(f"credentials not accepted (HTTP {reply.status})")
    return (OutcomeUnknown if reply.status >= 500 else Garbled)(f"unexpected HTTP {reply.status}")


def _for_code(endpoint: Endpoint, code: str) -> ProviderError:
    if code in _NOT_ADMITTED:
        return Unauthorized(f"credentials, signature or address not accepted (code {code})")
    if code in _FAULTS or (code == _ABNORMAL and endpoint in (endpoints.ORDER, endpoints.TOP_UP)):
        return OutcomeUnknown(f"server fault (code {code})")
    if code == _DUPLICATE:
        return Duplicate(f"this transactionId was taken earlier (code {code})")
    if code == _ALLOCATING:
        return InFlight(f"the eSIM is still being allocated (code {code})")
    if code == _WRONG_STATUS and endpoint is endpoints.CANCEL:
        return Rejected(Reason.NOT_REFUNDABLE, f"refused (code {code})")
    if code in _REASONS:
        return Rejected(_REASONS[code], f"refused (code {code})")
    unknown_word("error code", code)
    shown = f"undocumented code {code if code.isdigit() and len(code) == 6 else 'in the reply'}"
    return OutcomeUnknown(shown) if endpoint.write else Rejected(Reason.FAILED, shown)
