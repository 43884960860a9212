"""Short-lived answers, each loaded by one caller at a time."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from typing import Generic, TypeVar

from app.providers.errors import ProviderError

T = TypeVar("T")


class Memo(Generic[T]):
    """Callers who queue behind a load share its result, or its failure."""

    def __init__(self, load: Callable[[], Awaitable[T]], seconds: float) -> None:
        self._load = load
        self._seconds = seconds
        self._lock = asyncio.Lock()
        self._value: T
        self._fresh_until = -math.inf
        self._failure: ProviderError | None = None

    async def get(self) -> T:
        earlier_failure = self._failure
        async with self._lock:
            if time.monotonic() < self._fresh_until:
                return self._value
            if self._failure is not None and self._failure is not earlier_failure:
                raise self._failure
            try:
                self._value = await self._load()
            except ProviderError as error:
                self._failure = error
                raise
            self._fresh_until = time.monotonic() + self._seconds
            return self._value

    def forget(self) -> None:
        self._fresh_until = -math.inf
