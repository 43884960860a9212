"""Every error leaves with a stable code and the request's id. Internal text never leaves."""

from collections.abc import Sequence
from typing import Any

import structlog
from graphql import GraphQLError, ValueNode

from app.access.caller import Forbidden, Unauthenticated
from app.access.login import LoginUnavailable
from app.core.errors import Refusal
from app.core.faults import DatabaseDown
from app.core.redaction import redact_text
from app.providers.errors import ProviderError

log = structlog.get_logger()

Formatted = dict[str, Any]

_MAX_MESSAGE = 500


class RequestError(Exception):
    """A request that is refused before any of it runs.

    With no `status` the request was well-formed, and its status depends on the media type.
    """

    def __init__(
        self,
        code: str,
        message: str,
        status: int | None = None,
        *,
        retry_after: int | None = None,
        causes: Sequence[GraphQLError] = (),
    ) -> None:
        super().__init__(message)
        self.code = code
        self.status = status
        self.retry_after = retry_after
        self.causes = causes

    @classmethod
    def of(cls, error: BaseException) -> "RequestError":
        """What a caller may know of an exception."""
        match error:
            case RequestError():
                return error
            case Unauthenticated():
                return cls("UNAUTHENTICATED", str(error), 401)
            case Forbidden():
                return cls("FORBIDDEN", str(error), 403)
            case ProviderError():
                return cls.of(error.as_refusal())
            case Refusal():
                return cls(error.code, error.message, 400, retry_after=error.retry_after)
            case DatabaseDown():
                message = "The database is unavailable. Try again, with the same idempotency key."
                return cls("SERVICE_UNAVAILABLE", message, 503, retry_after=5)
            case LoginUnavailable():
                message = "The identity provider's keys cannot be fetched."
                return cls("SERVICE_UNAVAILABLE", message, 503, retry_after=5)
            case GraphQLError(nodes=[ValueNode(), *_]):  # a null variable where none may be
                return cls("INVALID_INPUT", error.message, 400)
            case GraphQLError() if error.message.startswith("`@defer`"):  # in a subscription
                return cls("INVALID_INPUT", error.message, 400)
        log.error("request.failed", exc_info=error)
        return cls("INTERNAL_SERVER_ERROR", "Something went wrong on our side.", 500)

    def formatted(self, request_id: str) -> list[Formatted]:
        extensions: Formatted = {"code": self.code, "requestId": request_id}
        if self.retry_after:
            extensions["retryAfterSeconds"] = self.retry_after
        errors = [dict(cause.formatted) for cause in self.causes] or [{"message": str(self)}]
        return [
            {
                **each,
                "message": redact_text(str(each["message"]))[:_MAX_MESSAGE],
                "extensions": extensions,
            }
            for each in errors
        ]


def bad_request(message: str, status: int = 400) -> RequestError:
    return RequestError("BAD_REQUEST", message, status)


class ErrorMasker:
    """Formats the errors of an operation that ran. A fault in many fields is logged once."""

    def __init__(self, request_id: str, limit: int) -> None:
        self._request_id = request_id
        self._told: dict[int, tuple[BaseException, RequestError]] = {}
        self._room = limit

    @property
    def has_errors(self) -> bool:
        return bool(self._told)

    def format(self, errors: Sequence[GraphQLError]) -> list[Formatted]:
        """At least one, even past the limit: a deferred fragment that failed must say so."""
        kept = errors[: max(self._room, 1)]
        self._room -= len(kept)
        return [self._masked(error) for error in kept]

    def _masked(self, error: GraphQLError) -> Formatted:
        cause = error.original_error or error
        if id(cause) not in self._told:  # the cause is kept, or its id could be used again
            self._told[id(cause)] = cause, RequestError.of(cause)
        [entry] = self._told[id(cause)][1].formatted(self._request_id)
        if isinstance(cause, Refusal) and cause.field:
            entry["extensions"]["field"] = cause.field
        return {**error.formatted, **entry}
