"""A dataloader: gathers the keys asked for in one turn of the event loop, and keeps the answers.

Strawberry's does the same with two futures and several more calls for each key, which showed in the
home screen's profile. Here each asker has one future of its own, so cancelling it harms no other.
"""

import asyncio
from collections.abc import Awaitable, Callable, Hashable, Sequence
from typing import Any, Generic, TypeVar

K = TypeVar("K")
V = TypeVar("V")

_MAX_BATCH = 1000


class Loader(Generic[K, V]):
    """`batch` answers in the order of its keys. An exception as an answer fails only that key."""

    def __init__(self, batch: Callable[[list[K]], Awaitable[Sequence[V | Exception]]]) -> None:
        self._batch = batch
        self._loop = asyncio.get_running_loop()
        self._answers: dict[Hashable, V | Exception] = {}
        self._askers: dict[Hashable, list[asyncio.Future[V]]] = {}
        self._gathering: dict[Hashable, K] = {}
        self._tasks: list[asyncio.Task[None]] = []  # the loop holds its tasks only weakly

    def load(self, name: Hashable, key: K) -> asyncio.Future[V]:
        """Keys of one `name` are the same key."""
        future: asyncio.Future[V] = self._loop.create_future()
        if name in self._answers:
            _settle(future, self._answers[name])
        elif name in self._askers:
            self._askers[name].append(future)
        else:
            if not 0 < len(self._gathering) < _MAX_BATCH:
                self._gathering = {}
                self._tasks.append(self._loop.create_task(self._dispatch(self._gathering)))
            self._gathering[name] = key
            self._askers[name] = [future]
        return future

    async def _dispatch(self, keys: dict[Hashable, K]) -> None:
        await asyncio.sleep(0)  # resolvers that are coroutines start a turn after their siblings
        if keys is self._gathering:
            self._gathering = {}
        answers: dict[Hashable, Any]
        try:
            answers = dict(zip(keys, await self._batch(list(keys.values())), strict=True))
        except (Exception, asyncio.CancelledError) as error:  # nobody may be left waiting
            failure = error if isinstance(error, Exception) else RuntimeError("cancelled")
            answers = dict.fromkeys(keys, failure)
        self._answers |= answers
        for name, answer in answers.items():
            for future in self._askers.pop(name):
                if not future.cancelled():
                    _settle(future, answer)


def _settle(future: asyncio.Future[V], answer: V | Exception) -> None:
    if isinstance(answer, Exception):
        future.set_exception(answer)
    else:
        future.set_result(answer)
