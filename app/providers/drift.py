"""Notices that a provider's format has moved: entries that we skip, and words we do not know.

In service these are counted in a metric. `certify` also collects them, for its report.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

import structlog
from cachetools import TTLCache

from app.infra.metrics import PROVIDER_UNRECOGNIZED

log = structlog.get_logger()

K = TypeVar("K")
V = TypeVar("V")
D = TypeVar("D")

# Anything else that stands where a status word should may be a secret or a person's data.
_PLAIN_WORD = re.compile(r"[A-Za-z][A-Za-z_ -]{0,39}\d?|\d{1,6}")


@dataclass(slots=True)
class Observations:
    skipped: list[str] = field(default_factory=list)  # what was wrong with each entry
    words: list[tuple[str, str]] = field(default_factory=list)  # (what it names, the word)
    unreadable: set[str] = field(default_factory=set)  # optional fields that were taken as absent
    shapes: set[type] = field(default_factory=set)  # the `Wire` classes that replies were read as
    replies: list[tuple[str, Any]] = field(default_factory=list)  # (endpoint, body) of successes
    rate_limited: set[str] = field(default_factory=set)  # endpoints that answered with a 429


# Set around every call into an adapter, so that its helpers need not be told the slug.
current_provider: ContextVar[str] = ContextVar("provider", default="unknown")
_observations: ContextVar[Observations | None] = ContextVar("observations", default=None)
_logged_lately: TTLCache[tuple[str, str, str], bool] = TTLCache(1000, 3600)


def current_observations() -> Observations | None:
    return _observations.get()


@contextmanager
def observing() -> Iterator[Observations]:
    seen = Observations()
    token = _observations.set(seen)
    try:
        yield seen
    finally:
        _observations.reset(token)


def skipped_entry(shape: type, problem: str) -> None:
    slug = current_provider.get()
    PROVIDER_UNRECOGNIZED.labels(slug, "entry", shape.__name__).inc()
    log.warning("provider.entry_skipped", provider=slug, adapter=shape.__module__, problem=problem)
    if seen := current_observations():
        seen.skipped.append(problem)


def unknown_word(what: str, word: object) -> None:
    """`what` is a fixed name, such as "order status": it becomes a metric's label."""
    slug = current_provider.get()
    shown = str(word) if _PLAIN_WORD.fullmatch(str(word)) else "(not a word)"
    PROVIDER_UNRECOGNIZED.labels(slug, "word", what).inc()
    if (slug, what, shown) not in _logged_lately:
        _logged_lately[slug, what, shown] = True
        log.warning("provider.unknown_word", provider=slug, what=what, word=shown)
    if seen := current_observations():
        seen.words.append((what, shown))


def look_up(table: Mapping[K, V], word: K | None, what: str, default: D) -> V | D:
    """Like `table.get`, but a word that the table lacks is counted. A missing word is not."""
    if word is None or word == "":
        return default
    if word not in table:
        unknown_word(what, word)
        return default
    return table[word]
