"""Stops making a call that keeps failing, and tries it again one at a time.

Each kind of call has a circuit of its own, and so has each call that orders make. A missing scope
or a broken diagnostic therefore never holds a purchase back. Only a provider that cannot be
connected to at all has every call held back at once.
"""

import time
from collections import defaultdict
from typing import NamedTuple

from app.providers.errors import Unreachable

FAILURES_TO_OPEN = 5
OPEN_SECONDS = 5.0


class CallKind(NamedTuple):
    endpoint: str
    for_order: bool


class Circuit:
    def __init__(self) -> None:
        self.failures = 0
        self.cause: str | None = None
        self._next_trial = 0.0

    @property
    def is_open(self) -> bool:
        return self.failures >= FAILURES_TO_OPEN

    @property
    def seconds_to_trial(self) -> float:
        return max(self._next_trial - time.monotonic(), 0) if self.is_open else 0

    def check(self) -> None:
        if wait := self.seconds_to_trial:
            raise Unreachable(f"circuit open: {self.cause}", retry_after=wait)

    def take_trial(self) -> None:
        self._next_trial = time.monotonic() + OPEN_SECONDS

    def close(self) -> None:
        self.failures = 0
        self.cause = None

    def failed(self, cause: str) -> None:
        self.failures += 1
        self.cause = cause
        self.take_trial()


class CircuitBreaker:
    """`failures`, `cause` and `is_open` are about the provider as a whole, for its health."""

    def __init__(self) -> None:
        self.failures = 0  # of any kind of call, since the last that worked
        self.cause: str | None = None
        self.only_reads_failed = True  # since then, and each of them after it had connected
        self._connection = Circuit()
        self._outage = Circuit()  # only reported: it holds no call back
        self._circuits = defaultdict[CallKind, Circuit](Circuit)

    @property
    def outage_failures(self) -> int:
        return self._outage.failures

    @property
    def is_open(self) -> bool:
        return self._outage.is_open

    @property
    def seconds_to_trial(self) -> float:
        return self._outage.seconds_to_trial

    def held_back(self) -> str | None:
        """Which kind of call is being held back right now, and why."""
        for kind, circuit in self._circuits.items():
            if circuit.seconds_to_trial:
                return f"{kind.endpoint} is held back: {circuit.cause}"
        return None

    def check(self, kind: CallKind) -> None:
        self._connection.check()
        self._circuits[kind].check()

    def admit(self, kind: CallKind) -> None:
        """Like `check`, but takes the one trial call of an open circuit."""
        self.check(kind)
        self._connection.take_trial()
        self._circuits[kind].take_trial()

    def succeeded(self, kind: CallKind | None = None) -> None:
        """With no kind, every circuit closes."""
        self.failures, self.cause, self.only_reads_failed = 0, None, True
        self._connection.close()
        self._outage.close()
        for circuit in [self._circuits[kind]] if kind else self._circuits.values():
            circuit.close()

    def failed(self, kind: CallKind, cause: str, *, outage: bool) -> None:
        """`outage` says that the failure is a sign of trouble beyond this one kind of call."""
        self._connection.close()
        self._circuits[kind].failed(cause)
        self.only_reads_failed &= not kind.for_order
        self._note(cause, outage)

    def could_not_connect(self, cause: str) -> None:
        self._connection.failed(cause)
        self.only_reads_failed = False
        self._note(cause, outage=True)

    def _note(self, cause: str, outage: bool) -> None:
        self.failures += 1
        self.cause = cause
        if outage:
            self._outage.failed(cause)
