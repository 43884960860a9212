"""Idempotency keys: a day's memory of the first outcome, whatever a repeat asks for."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from app.sandbox.nxtl.dialect import invalid, short_error
from app.sandbox.simulator import Answer, Call

_LIFE_SECONDS = 24 * 3600
_LONGEST_KEY = 128


@dataclass(frozen=True, slots=True)
class _First:
    answer: Answer
    busy_until: float
    expires: float


def key_of(call: Call) -> str | None:
    return call.headers.get("Idempotency-Key") or call.headers.get("X-NXTL-Idempotency-Key")


def once_per_key(handle: Callable[[Call], Answer]) -> Callable[[Call], Answer]:
    """An error leaves the handler as Halt, and so is not remembered."""
    seen: dict[str, _First] = {}

    def keyed(call: Call) -> Answer:
        key, now = key_of(call), time.monotonic()
        if key is None:
            return handle(call)
        if len(key) > _LONGEST_KEY:
            raise invalid("Idempotency-Key")
        first = seen.get(key)
        if first is None or now > first.expires:
            answer = handle(call)
            seen[key] = _First(answer, call.busy_until, now + _LIFE_SECONDS)
            return answer
        if now < first.busy_until:
            raise short_error(409, "request_in_progress")
        return Answer(first.answer.body, first.answer.status, {"Idempotent-Replayed": "true"})

    return keyed
