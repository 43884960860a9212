"""What a failing reply stands for. The HTTP status decides: the body's `error` is erratic."""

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
from app.providers.esimdatastore.endpoints import PURCHASE, REFUND, TOP_UP
from app.providers.http import Endpoint
from app.providers.transport import Reply


def check(endpoint: Endpoint, reply: Reply) -> None:
    if not 200 <= reply.status < 300:
        raise _error(endpoint, reply)
    if reply.body is None:
        raise Garbled(f"the reply is not JSON (HTTP {reply.status})")


def _error(endpoint: Endpoint, reply: Reply) -> ProviderError:
    status, http = reply.status, f"HTTP {reply.status}"
    message = _vendor_message(reply)
    buying = endpoint in (PURCHASE, TOP_UP)

    if status >= 500:
        return OutcomeUnknown(f"server error ({http})")
    if status == 429:
        return RateLimited(f"rate limit reached ({http})", reply.retry_after)
    # A low balance has no documented error, so it is recognised by status or by wording.
    if message is not None and status != 401 and (status == 402 or "insufficient" in message):
        return Rejected(Reason.NO_FUNDS, f"the wallet is too low ({http})")
    if status in (401, 403):
        return Unauthorized(f"the API key was not accepted ({http})")
    if message is None:
        return Garbled(f"the reply is not one of the provider's errors ({http})")

    match status:
        case 409 if buying:
            return InFlight(f"an earlier call with this key is still running ({http})")
        case 409 if endpoint == REFUND:
            return Rejected(Reason.NOT_REFUNDABLE, f"the order takes no refund now ({http})")
        case 404 if buying:
            return Rejected(Reason.PACKAGE_UNAVAILABLE, f"the plan is not on offer ({http})")
        case 404:
            return Rejected(Reason.NOT_FOUND, f"the account has no such record ({http})")
        case _:
            return Rejected(Reason.INVALID_REQUEST, f"the request was refused ({http})")


def _vendor_message(reply: Reply) -> str | None:
    """The text of a refusal in lower case, or None if the reply may have come from a proxy."""
    if reply.status < 400 or reply.status == 408:
        return None
    match reply.body:
        case {"statusCode": reply.status, "message": str(text)}:
            return text.lower()
        case {"statusCode": reply.status, "message": list(violations)}:
            return str(violations).lower()
    return None
