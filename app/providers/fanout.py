"""Reading many eSIMs from a provider that takes them one at a time."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import TypeVar

from app.providers.errors import ProviderError
from app.providers.values import EsimRef, Reading

T = TypeVar("T")
A = TypeVar("A")
B = TypeVar("B")


async def attempt_each(calls: Mapping[str, Awaitable[T]]) -> dict[str, T | ProviderError]:
    """All at once, as far as the concurrency cap allows; one failure spoils only its own key."""

    async def attempt(call: Awaitable[T]) -> T | ProviderError:
        try:
            return await call
        except ProviderError as error:
            return error

    return dict(zip(calls, await asyncio.gather(*map(attempt, calls.values())), strict=True))


async def both(first: Awaitable[A], second: Awaitable[B]) -> tuple[A, B]:
    """Two reads at once. Unlike a bare `gather`, it leaves neither running when it raises."""
    one, other = await asyncio.gather(first, second, return_exceptions=True)
    if isinstance(one, BaseException):
        raise one
    if isinstance(other, BaseException):
        raise other
    return one, other


async def read_each(
    esims: Sequence[EsimRef], read: Callable[[EsimRef], Awaitable[Reading]]
) -> dict[str, Reading | ProviderError]:
    return await attempt_each({esim.handle: read(esim) for esim in dict.fromkeys(esims)})
