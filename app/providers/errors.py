"""How a provider call fails, sorted by what that says about a write.

A message is the adapter's own wording, for operators and logs: it holds no secret and none of
the provider's text. Callers see only `as_refusal`.
"""

import math
from enum import auto

from app.core.errors import ErrorCode, Refusal
from app.core.words import Word
from app.providers.values import EsimStatus


class Reason(Word):
    """Why a provider certainly did not do something."""

    NO_FUNDS = auto()  # the operator's balance, never the subscriber's
    NO_STOCK = auto()
    PROFILE_TAKEN = auto()  # the stocked profile that we claimed cannot be sold; try another
    PACKAGE_UNAVAILABLE = auto()
    PRICE_CHANGED = auto()
    NOT_FOUND = auto()
    NOT_SUPPORTED = auto()
    INVALID_STATE = auto()
    NOT_REFUNDABLE = auto()
    INVALID_REQUEST = auto()
    FAILED = auto()


_UNAVAILABLE = (ErrorCode.PROVIDER_UNAVAILABLE, "The provider cannot do this right now.")
_SOLD_OUT = (ErrorCode.PACKAGE_UNAVAILABLE, "This package is not available right now.")
_TOLD_AS = {
    Reason.NO_STOCK: _SOLD_OUT,
    Reason.PROFILE_TAKEN: _SOLD_OUT,
    Reason.PACKAGE_UNAVAILABLE: _SOLD_OUT,
    Reason.PRICE_CHANGED: (ErrorCode.PRICE_CHANGED, "The price of this package has changed."),
    Reason.NOT_FOUND: (ErrorCode.NOT_FOUND, "The provider has no record of this."),
    Reason.NOT_SUPPORTED: (ErrorCode.NOT_SUPPORTED, "This eSIM's network does not support this."),
    Reason.INVALID_STATE: (ErrorCode.INVALID_STATE, "The eSIM's state does not allow this."),
    Reason.NOT_REFUNDABLE: (ErrorCode.NOT_REFUNDABLE, "The provider refused the refund."),
}


def refusal_for(reason: Reason) -> Refusal:
    return Refusal(*_TOLD_AS.get(reason, _UNAVAILABLE))


class ProviderError(Exception):
    def as_refusal(self) -> Refusal:
        return Refusal(*_UNAVAILABLE)


class Rejected(ProviderError):
    """The provider understood and said no. Sending the same again would not help."""

    def __init__(self, reason: Reason, message: str) -> None:
        super().__init__(message)
        self.reason = reason

    def as_refusal(self) -> Refusal:
        return refusal_for(self.reason)


class NotApplied(ProviderError):
    """This call certainly did nothing and may be repeated. It says nothing of earlier calls."""

    def __init__(self, message: str, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class Unreachable(NotApplied):
    """No connection was made, or the circuit is open."""


class Unauthorized(NotApplied):
    """The provider does not accept our credentials."""


class TokenRefused(Unauthorized):
    """The access token has expired. `ProviderHttp` renews it, and repeats the call once."""


class RateLimited(NotApplied):
    """The provider asked us to slow down."""

    def as_refusal(self) -> Refusal:
        message = "The provider's rate limit is used up for the moment."
        return Refusal(ErrorCode.RATE_LIMITED, message, None, math.ceil(self.retry_after or 1))


class OverBudget(RateLimited):
    """Our own rate budget or concurrency cap held the call back."""


class OutcomeUnknown(ProviderError):
    """The call left and no trustworthy answer came: a timeout, a 5xx, a dropped connection."""


class Garbled(OutcomeUnknown):
    """An answer came that cannot be read."""


class AdapterCrashed(Garbled):
    """The adapter raised something that it should not have."""


class InFlight(OutcomeUnknown):
    """The provider is still working on an earlier call with the same key."""


class HalfRead(ProviderError):
    """In place of a reading: the eSIM's state could be read, but its usage could not."""

    def __init__(
        self, cause: ProviderError, status: EsimStatus | None, suspended: bool | None
    ) -> None:
        super().__init__(str(cause))
        self.cause = cause
        self.status = status
        self.suspended = suspended

    def as_refusal(self) -> Refusal:
        return self.cause.as_refusal()


class BadSignature(Exception):
    """A webhook that the provider cannot be shown to have sent."""
