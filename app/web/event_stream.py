"""GraphQL over server-sent events, in graphql-sse's "distinct connections" mode."""

import orjson
from starlette.responses import Response

from app.web.errors import Formatted, RequestError
from app.web.limits import SLOW_READER_SECONDS
from app.web.negotiation import EVENT_STREAM
from app.web.requests import NO_STORE

_HEARTBEAT_SECONDS = 5.0
# The token has expired, or the gateway is stopping: a new connection may well succeed.
_PASSING_STATUSES = (401, 503)


class Events:
    def __init__(self, resumable: bool = False) -> None:
        self.content_type = f"{EVENT_STREAM}; charset=utf-8"
        self.heartbeat_seconds = _HEARTBEAT_SECONDS
        self.slow_reader_seconds = SLOW_READER_SECONDS
        self._resumable = resumable

    def opening(self) -> bytes:
        return self.heartbeat()

    def result(self, result: Formatted) -> bytes:
        return b"event: next\ndata: %b\n\n" % orjson.dumps(result)

    def heartbeat(self) -> bytes:
        return b":\n\n"

    def ending(self) -> bytes:
        """A browser's EventSource drops an event that has no `data` line."""
        return b"event: complete\ndata:\n\n"

    def failure(self, error: RequestError, request_id: str) -> bytes:
        """Clients connect again by themselves when a stream ends without `complete`."""
        told = self.result({"errors": error.formatted(request_id)})
        passing = self._resumable and error.status in _PASSING_STATUSES
        return told if passing else told + self.ending()


def single_event(result: Formatted) -> Response:
    events = Events()
    return Response(events.result(result) + events.ending(), 200, NO_STORE, events.content_type)
