"""Reads an Accept header: which forms of answer a client takes, and which it prefers."""

from dataclasses import dataclass
from functools import lru_cache

from app.web.requests import GRAPHQL_JSON, JSON

MULTIPART = "multipart/mixed"
EVENT_STREAM = "text/event-stream"

_JSON_ANSWERS = {GRAPHQL_JSON: GRAPHQL_JSON, JSON: JSON, "application/*": JSON, "*/*": JSON}


@dataclass(frozen=True, slots=True)
class Accepted:
    json: str | None  # the JSON media type that it prefers
    streams: tuple[str, ...]  # MULTIPART and EVENT_STREAM, the most wanted first
    pending_ids: bool  # whether its multipart answers to @defer are to be in the newer format
    html: bool

    @property
    def needs_event_stream(self) -> bool:
        """As graphql-sse does, for a query or an error too."""
        return self.json is None and EVENT_STREAM in self.streams


@lru_cache(maxsize=256)
def accepted_by(header: str) -> Accepted:
    ranked = _ranked(header)
    types = [media_type for media_type, _ in ranked]
    defer_formats = (
        option
        for media_type, options in ranked
        for option in options
        if media_type == MULTIPART and option in ("incrementalspec=v0.2", "deferspec=20220824")
    )
    return Accepted(
        json=next((_JSON_ANSWERS[each] for each in types if each in _JSON_ANSWERS), None),
        streams=tuple(each for each in types if each in (MULTIPART, EVENT_STREAM)),
        pending_ids=next(defer_formats, None) == "incrementalspec=v0.2",
        html="text/html" in types,
    )


def _ranked(header: str) -> list[tuple[str, list[str]]]:
    """Media types with their options, the most wanted first."""
    ranked = []
    for entry in (header or "*/*").lower().replace('"', "").split(","):
        media_type, *options = (part.strip() for part in entry.split(";"))
        try:
            quality = next((float(each[2:]) for each in options if each.startswith("q=")), 1.0)
        except ValueError:
            continue
        if quality > 0:
            ranked.append((quality, "*" not in media_type, media_type, options))
    return [each[2:] for each in sorted(ranked, key=lambda each: each[:2], reverse=True)]
