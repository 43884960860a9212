"""What a failing reply stands for. Errors have no code, so the HTTP status decides."""

from app.providers.errors import (
    Garbled,
    OutcomeUnknown,
    ProviderError,
    RateLimited,
    Reason,
    Rejected,
    Unauthorized,
)
from app.providers.esimgo import endpoints
from app.providers.http import Endpoint
from app.providers.transport import Reply

_LIMIT_WINDOW_SECONDS = 1.0


class Denied(Rejected):
    """A 403 about one eSIM. It is not the account's, unless the key itself is bad."""

    def __init__(self) -> None:
        super().__init__(Reason.NOT_FOUND, "the account has no such eSIM (HTTP 403)")


class Deactivated(Rejected):
    def __init__(self) -> None:
        super().__init__(Reason.INVALID_STATE, "the eSIM is deactivated (HTTP 410)")


def check(endpoint: Endpoint, reply: Reply) -> None:
    if not 200 <= reply.status < 300:
        raise _error(endpoint, reply)
    if not isinstance(reply.body, dict | list):
        raise Garbled(f"the reply is not JSON (HTTP {reply.status})")


def _error(endpoint: Endpoint, reply: Reply) -> ProviderError:
    status, http = reply.status, f"HTTP {reply.status}"
    message = reply.body.get("message") if isinstance(reply.body, dict) else None

    if status >= 500:  # a 503 has Retry-After, but its order may be under way
        return OutcomeUnknown(f"server error ({http})")
    if status == 429:
        return RateLimited(
            f"rate limit reached ({http})", reply.retry_after or _LIMIT_WINDOW_SECONDS
        )
    if status == 403 and endpoint in endpoints.NAMING_AN_ESIM and isinstance(message, str):
        return Denied()
    if status in (401, 403):
        return Unauthorized(f"the API key was not accepted ({http})")
    if not isinstance(message, str):
        return Garbled(f"the reply is not one of the provider's errors ({http})")

    match status:
        case 400 if endpoint in endpoints.ORDERING and "balance" in message.lower():
            return Rejected(Reason.NO_FUNDS, f"the balance is too low ({http})")
        case 400 | 404 if endpoint == endpoints.VALIDATE:
            return Rejected(Reason.PACKAGE_UNAVAILABLE, f"the bundle cannot be ordered ({http})")
        case 400:
            return Rejected(Reason.INVALID_REQUEST, f"the request was refused ({http})")
        case 404:
            return Rejected(Reason.NOT_FOUND, f"there is no such order or bundle ({http})")
        case 410:
            return Deactivated()
        case _:
            return OutcomeUnknown(f"unexpected reply ({http})")
