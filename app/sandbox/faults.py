"""Faults that the control API arms, per provider and route."""

import random
from collections.abc import Collection
from enum import StrEnum, auto

from pydantic import BaseModel, ConfigDict, Field


class FaultKind(StrEnum):
    # The provider does not act.
    HANG = auto()  # never answers
    RATE_LIMIT = auto()
    UNAUTHORIZED = auto()
    SERVER_ERROR = auto()
    # The provider acts, and the reply goes wrong.
    DELAY = auto()  # answers after `seconds`; a repeat of the key meanwhile finds it in flight
    DROP_REPLY = auto()
    HTML_502 = auto()
    GARBLED = auto()
    OVERSIZED = auto()
    # The provider's business goes wrong. A route for which one makes no sense ignores it.
    REFUSE = auto()
    NO_FUNDS = auto()
    NO_STOCK = auto()
    FAIL_LATE = auto()  # accepts, then fails
    STAY_PENDING = auto()  # accepts, and settles only when released
    WITHHOLD_REFUND = auto()  # cancels the eSIM and keeps the money until released
    BAD_ENTRY = auto()  # one unreadable entry in a list
    SAVED_ERROR = auto()  # a 500 that every repeat of the key gets too; nothing was done
    SAVED_ERROR_DONE = auto()  # the same, but the write was done


class Fault(BaseModel):
    model_config = ConfigDict(extra="forbid")

    kind: FaultKind | list[FaultKind]  # of several, each hit picks one
    route: str = "*"  # a route's name or purpose, "writes", or "*"
    times: int | None = Field(default=1, ge=1)  # None: until cleared
    skip: int = Field(default=0, ge=0)  # matching calls to let through first
    probability: float = Field(default=1, gt=0, le=1)
    seconds: float = Field(default=1, ge=0, le=600)  # of a delay, or a Retry-After


class Faults:
    def __init__(self, seed: str) -> None:
        self.armed: list[Fault] = []
        self._random = random.Random(seed)

    def take(self, labels: Collection[str]) -> tuple[FaultKind | None, float]:
        """The first armed fault that hits a call with these labels, and its seconds."""
        for fault in self.armed:
            if fault.route not in labels or self._random.random() >= fault.probability:
                continue
            if fault.skip:
                fault.skip -= 1
                continue
            if fault.times is not None:
                fault.times -= 1
                self.armed = [each for each in self.armed if each.times != 0]
            kinds = fault.kind if isinstance(fault.kind, list) else [fault.kind]
            return self._random.choice(kinds), fault.seconds
        return None, 0
