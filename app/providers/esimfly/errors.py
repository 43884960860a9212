"""What each failed reply says about the call that drew it."""

from datetime import datetime
from typing import Any

from app.core import clock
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
from app.providers.esimfly import endpoints
from app.providers.http import Endpoint
from app.providers.transport import Reply

_REASONS = {
    "INSUFFICIENT_BALANCE": Reason.NO_FUNDS,
    "PRICE_MISMATCH": Reason.PRICE_CHANGED,
    "PACKAGE_NOT_AVAILABLE": Reason.PACKAGE_UNAVAILABLE,
    "PACKAGE_NOT_FOUND": Reason.PACKAGE_UNAVAILABLE,
    "INVALID_PACKAGE": Reason.PACKAGE_UNAVAILABLE,
    "INVALID_TOPUP_PACKAGE": Reason.PACKAGE_UNAVAILABLE,
    "ESIM_NOT_FOUND": Reason.NOT_FOUND,
    "ORDER_NOT_FOUND": Reason.NOT_FOUND,
    # These two are 403s about one eSIM, not about our credentials.
    "ESIM_ACCESS_DENIED": Reason.NOT_FOUND,
    "FORBIDDEN": Reason.NOT_FOUND,
    "ESIM_NOT_TOPPABLE": Reason.INVALID_STATE,
    "ALREADY_CANCELLED": Reason.INVALID_STATE,
    "NOT_ELIGIBLE": Reason.NOT_REFUNDABLE,
    "NOT_SUPPORTED": Reason.NOT_SUPPORTED,
    "TOPUP_NOT_SUPPORTED": Reason.NOT_SUPPORTED,
    "SMS_NOT_SUPPORTED": Reason.NOT_SUPPORTED,
    "UNSUPPORTED_PROVIDER": Reason.NOT_SUPPORTED,
    "SMS_FAILED": Reason.FAILED,
    "INVALID_ACTION": Reason.INVALID_REQUEST,
    "INVALID_QUANTITY": Reason.INVALID_REQUEST,
    "MESSAGE_TOO_LONG": Reason.INVALID_REQUEST,
    "MISSING_FIELDS": Reason.INVALID_REQUEST,
    "MISSING_ICCID": Reason.INVALID_REQUEST,
    "MISSING_IDENTIFIER": Reason.INVALID_REQUEST,
    "MISSING_MESSAGE": Reason.INVALID_REQUEST,
    "MISSING_ORDER_REFERENCE": Reason.INVALID_REQUEST,
    "MISSING_PACKAGE_CODE": Reason.INVALID_REQUEST,
}
_NOT_ADMITTED = (
    "HMAC_REQUIRED",
    "INVALID_API_KEY",
    "INVALID_REQUEST_ID",
    "INVALID_SIGNATURE",
    "INVALID_TIMESTAMP",
    "INVALID_USER",
)
_KNOWN_CODES = (
    *_REASONS,
    *_NOT_ADMITTED,
    "DUPLICATE_REQUEST",
    "ORDER_PROCESSING_ERROR",
    "PROVIDER_ERROR",
    "RATE_LIMIT_EXCEEDED",
)


class AlreadyCancelled(Rejected):
    """The eSIM was cancelled before this call, which says nothing of the money."""


def check(endpoint: Endpoint, reply: Reply) -> None:
    body = reply.body if isinstance(reply.body, dict) else {}
    if not (200 <= reply.status < 300 and body.get("success") is True):
        raise _error_for(endpoint, reply, body)


def _error_for(endpoint: Endpoint, reply: Reply, body: dict[str, Any]) -> ProviderError:
    status = reply.status
    code = body["code"] if body.get("code") in _KNOWN_CODES else ""
    if not code and isinstance(body.get("code"), str):
        unknown_word("error code", body["code"])
    seen = f"HTTP {status} {code}".rstrip()

    if endpoint is endpoints.LIVE_STATUS and code == "PROVIDER_ERROR":
        # One eSIM's network is out of reach. That must not open the circuit for orders.
        return Rejected(Reason.FAILED, f"the eSIM's network did not answer ({seen})")
    if status >= 500:
        return OutcomeUnknown(f"server error ({seen})")
    if status == 429 or code == "RATE_LIMIT_EXCEEDED":
        return RateLimited(f"rate limit reached ({seen})", _seconds_to_reset(reply))
    if status == 401 or code in _NOT_ADMITTED or (status == 403 and code not in _REASONS):
        return Unauthorized(f"credentials or signature not accepted ({seen})")
    if status < 400 or status == 408 or not _is_refusal(endpoint, body):
        return Garbled(f"unexpected reply ({seen})")
    if status == 409:
        return InFlight(f"an earlier call is still running ({seen})")
    if code == "DUPLICATE_REQUEST":
        # No id is signed twice, so this request arrived twice, and its first copy may have acted.
        return OutcomeUnknown(f"request id seen before ({seen})")
    reason = _REASONS.get(code, Reason.NOT_FOUND if status == 404 else Reason.INVALID_REQUEST)
    kind = AlreadyCancelled if code == "ALREADY_CANCELLED" else Rejected
    return kind(reason, f"refused ({seen})")


def _is_refusal(endpoint: Endpoint, body: dict[str, Any]) -> bool:
    """Whether the error is the API's own, rather than that of a proxy in front of it."""
    if endpoint is endpoints.USAGE and body.get("error") in ("Bad Request", "Not Found"):
        return True  # the only errors with no `success` field
    explained = any(isinstance(body.get(field), str) for field in ("code", "error", "message"))
    return body.get("success") is False and explained


def _seconds_to_reset(reply: Reply) -> float | None:
    if reply.retry_after is not None:
        return reply.retry_after
    try:
        reset = clock.as_utc(datetime.fromisoformat(reply.headers.get("x-ratelimit-reset", "")))
    except (ValueError, OverflowError):
        return None
    # The reset is a time on their clock, which may be behind ours.
    return max(-clock.seconds_since(reset), 1)
