"""One round trip for all who ask within a few turns of the event loop.

Three things hold, and tests/web/test_shared_reads.py tries each under concurrency:

- A trip leaves only after all its askers have joined, so each sees whatever was written before it
  asked. Nobody joins a trip that is under way, and no answer is kept.
- Each asker gets the answer to its own question, and nothing else.
- The trip is a task of its own, so an asker that is cancelled spoils nobody else's answer.
"""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Generic, TypeVar

Q = TypeVar("Q")
A = TypeVar("A")

# Requests drift apart by a turn or two, and without this wait they soon each travel alone. It is
# skipped while there is no sign of others.
_TURNS_TO_WAIT = 3


class SharedTrips(Generic[Q, A]):
    """`send` answers in the order of its questions. An exception as an answer fails only one."""

    def __init__(self, send: Callable[[Sequence[Q]], Awaitable[Iterable[A | Exception]]]) -> None:
        self._send = send
        self._waiting: list[tuple[Q, asyncio.Future[A]]] = []
        self._under_way: set[asyncio.Task[None]] = set()  # the loop holds its tasks only weakly
        self._was_shared = False

    def ask(self, question: Q) -> asyncio.Future[A]:
        loop = asyncio.get_running_loop()
        if not self._waiting:
            trip = loop.create_task(self._travel())
            self._under_way.add(trip)
            trip.add_done_callback(self._under_way.discard)
        answer: asyncio.Future[A] = loop.create_future()
        self._waiting.append((question, answer))
        return answer

    async def _travel(self) -> None:
        if self._was_shared or len(self._under_way) > 1:
            for _ in range(_TURNS_TO_WAIT):
                await asyncio.sleep(0)
        questions, futures = zip(*self._waiting, strict=True)
        self._waiting, self._was_shared = [], len(futures) > 1
        try:
            answers = await self._send(questions)
        except Exception as error:
            answers = [error] * len(futures)
        for future, answer in zip(futures, answers, strict=True):
            if future.cancelled():
                continue
            if isinstance(answer, Exception):
                future.set_exception(answer)
            else:
                future.set_result(answer)


def deal_out(answers: Iterable[A], questions: Iterable[Sequence[object]]) -> Iterator[list[A]]:
    """For questions that are lists, and were sent as one: each gets as many answers as it asked."""
    rest = iter(answers)
    return (list(islice(rest, len(each))) for each in questions)
