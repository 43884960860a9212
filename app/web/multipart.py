"""multipart/mixed answers: subscriptions by Apollo's protocol, and the parts of `@defer`."""

import orjson

from app.web.errors import Formatted, RequestError
from app.web.limits import SLOW_READER_SECONDS

_HEARTBEAT_SECONDS = 5.0
_BOUNDARY = b"\r\n--graphql"
_PART_HEAD = b"\r\nContent-Type: application/json\r\n\r\n"


class _Multipart:
    """A part ends with the next boundary, because a client shows it only once it has seen that."""

    def __init__(self, spec: str) -> None:
        self.content_type = f'multipart/mixed;boundary="graphql";{spec}'
        self.heartbeat_seconds = _HEARTBEAT_SECONDS
        self.slow_reader_seconds = SLOW_READER_SECONDS
        self._part_is_open = False

    def opening(self) -> bytes:
        return _BOUNDARY

    def ending(self) -> bytes:
        return (self._part({}) if self._part_is_open else b"") + b"--\r\n"

    def _part(self, content: Formatted) -> bytes:
        head = b"" if self._part_is_open else _PART_HEAD
        self._part_is_open = False
        return head + orjson.dumps(content) + _BOUNDARY

    def _padding(self) -> bytes:
        """A space before the next part's JSON, which keeps proxies patient and no client sees."""
        head = b"" if self._part_is_open else _PART_HEAD
        self._part_is_open = True
        return head + b" "


class SubscriptionParts(_Multipart):
    def __init__(self) -> None:
        super().__init__('subscriptionSpec="1.0"')
        self._has_begun = False

    def result(self, result: Formatted) -> bytes:
        self._has_begun = True
        return self._part({"payload": result})

    def heartbeat(self) -> bytes:
        """The protocol's heartbeat is an empty part, but urql fails on one that comes first."""
        return self._part({}) if self._has_begun else self._padding()

    def failure(self, error: RequestError, request_id: str) -> bytes:
        return self._part({"payload": None, "errors": error.formatted(request_id)}) + self.ending()


class DeferredParts(_Multipart):
    def __init__(self, pending_ids: bool) -> None:
        super().__init__("incrementalSpec=v0.2" if pending_ids else "deferSpec=20220824")

    def result(self, result: Formatted) -> bytes:
        return self._part(result)

    def heartbeat(self) -> bytes:
        return self._padding()

    def failure(self, error: RequestError, request_id: str) -> bytes:
        return self._part({"errors": error.formatted(request_id), "hasNext": False}) + self.ending()
