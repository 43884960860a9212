"""The terms on which provider calls are made, set by whoever asks an adapter for something.

They travel in a context variable, so adapters neither see nor forward them.
"""

from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any


class Lane(Enum):
    URGENT = auto()  # orders and other writes: may use the whole budget
    NORMAL = auto()  # reads, syncs and bulk work: never the share reserved for orders
    SPARE = auto()  # background refresh: only a budget that is mostly idle


@dataclass(frozen=True, slots=True)
class Exchange:
    """One call as an operator may see it, with secrets removed."""

    endpoint: str
    status: int | None
    reply: Any


@dataclass(frozen=True, slots=True)
class Terms:
    lane: Lane = Lane.NORMAL
    # How many seconds a call may queue for budget before it raises OverBudget.
    patience: float = 2.0
    # How often a read that draws a 429 is sent again, each time after the pause that it asks for.
    repeats_after_429: int = 0
    # Awaited before a write leaves. Returns the time, in epoch seconds, by which it must leave.
    before_write: Callable[[], Awaitable[float]] | None = None
    transcript: list[Exchange] | None = None


# A note on what `before_write` raised, which passes through the adapter but is no crash of its own.
RAISED_BEFORE_WRITE = "Raised by the gateway, before a write could leave."

_DEFAULT = Terms()
_current: ContextVar[Terms] = ContextVar("provider_call_terms")


def current_terms() -> Terms:
    return _current.get(_DEFAULT)


@contextmanager
def calling(terms: Terms) -> Iterator[None]:
    token = _current.set(terms)
    try:
        yield
    finally:
        _current.reset(token)
