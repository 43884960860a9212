"""Expected refusals: what a caller can be told and can act on."""

from dataclasses import dataclass
from enum import auto

from app.core.words import Word


class ErrorCode(Word):
    INVALID_INPUT = auto()
    NOT_FOUND = auto()
    ALREADY_EXISTS = auto()
    IDEMPOTENCY_CONFLICT = auto()
    INSUFFICIENT_FUNDS = auto()
    PRICE_CHANGED = auto()
    PACKAGE_UNAVAILABLE = auto()
    NOT_SUPPORTED = auto()
    INVALID_STATE = auto()
    NOT_REFUNDABLE = auto()
    RATE_LIMITED = auto()
    PROVIDER_UNAVAILABLE = auto()
    SUBSCRIBER_BLOCKED = auto()
    AMOUNT_NOT_CHARGEABLE = auto()
    PROMO_CODE_REFUSED = auto()


class Refusal(Exception):
    """A request that was turned down. The message is ours, and safe to show to any caller."""

    def __init__(
        self,
        code: ErrorCode,
        message: str,
        field: str | None = None,
        retry_after: int | None = None,
    ) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.field = field
        self.retry_after = retry_after

    def as_failure(self) -> "Failure":
        return Failure(self.code, self.message, self.field, self.retry_after)


@dataclass(frozen=True, slots=True)
class Failure:
    """A refusal as a value: stored, or returned in a payload."""

    code: ErrorCode
    message: str
    field: str | None = None
    retry_after: int | None = None


class InvalidInput(Refusal):
    def __init__(self, field: str, problem: str) -> None:
        super().__init__(ErrorCode.INVALID_INPUT, f"{field} {problem}.", field)


class NotFound(Refusal):
    """Also raised for what belongs to someone else, so that ids cannot be probed."""

    def __init__(self, noun: str, field: str) -> None:
        super().__init__(ErrorCode.NOT_FOUND, f"There is no such {noun}.", field)


class IdempotencyConflict(Refusal):
    def __init__(self) -> None:
        message = "This idempotencyKey was already used with other input."
        super().__init__(ErrorCode.IDEMPOTENCY_CONFLICT, message, "idempotencyKey")
