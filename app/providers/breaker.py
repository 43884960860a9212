"""Stops calling a provider that keeps failing, and tries again with one call at a time."""

import time

from app.providers.errors import Unreachable

FAILURES_TO_OPEN = 5
OPEN_SECONDS = 5.0


class CircuitBreaker:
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

    def admit(self) -> None:
        """Like `check`, but takes the one trial call of an open circuit."""
        self.check()
        self._next_trial = time.monotonic() + OPEN_SECONDS

    def succeeded(self) -> None:
        self.failures = 0
        self.cause = None

    def failed(self, cause: str) -> None:
        self.failures += 1
        self.cause = cause
        self._next_trial = time.monotonic() + OPEN_SECONDS
