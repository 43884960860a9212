"""Stripe saves the first answer to a key, an error too, and gives it to every repeat."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from app.sandbox.faults import FaultKind
from app.sandbox.simulator import Answer, Call, Halt
from app.sandbox.stripe.dialect import BadParameter, error_answer, parameters

_KEPT_SECONDS = 24 * 3600
_LONGEST_KEY = 255


@dataclass(frozen=True, slots=True)
class _Saved:
    request: object
    answer: Answer
    at: float
    busy_until: float


class IdempotencyKeys:
    def __init__(self) -> None:
        self._saved: dict[str, _Saved] = {}

    def once(self, call: Call, handle: Callable[[Call], Answer]) -> Answer:
        key, now = call.headers.get("Idempotency-Key"), time.monotonic()
        if not key:
            return _run(call, handle)
        if len(key) > _LONGEST_KEY:
            return error_answer(400, "The idempotency key is too long.")
        request, saved = (call.path, sorted(parameters(call))), self._saved.get(key)
        if saved is None or now - saved.at > _KEPT_SECONDS:
            answer = _run(call, handle)
            self._saved[key] = _Saved(request, answer, now, call.busy_until)
            return answer
        if saved.request != request:
            return error_answer(400, "The key was used with other parameters.", "idempotency_error")
        if now < saved.busy_until:
            return error_answer(409, "The key is in use.", code="idempotency_key_in_use")
        headers = {**saved.answer.headers, "Idempotent-Replayed": "true"}
        return replace(saved.answer, headers=headers)

    def forget(self) -> None:
        self._saved.clear()


def _run(call: Call, handle: Callable[[Call], Answer]) -> Answer:
    broken = error_answer(500, "Something went wrong on Stripe's side.", "api_error")
    broken.headers["Stripe-Should-Retry"] = "false"
    if call.fault is FaultKind.SAVED_ERROR:
        return broken
    try:
        answer = handle(call)
    except BadParameter:
        raise
    except Halt as halt:
        answer = halt.answer
    return broken if call.fault is FaultKind.SAVED_ERROR_DONE else answer
