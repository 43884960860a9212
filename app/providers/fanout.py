"""Reading many eSIMs from a provider that takes them one at a time."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import TypeVar

from app.providers.errors import ProviderError
from app.providers.values import EsimRef, Reading

T = TypeVar("T")


async def attempt_each(calls: Mapping[str, Awaitable[T]]) -> dict[str, T | ProviderError]:
    """All at once, as far as the concurrency cap allows; one failure spoils only its own key."""

    async def attempt(call: Awaitable[T]) -> T | ProviderError:
        try:
            return await call
        except ProviderError as error:
            return error

    return dict(zip(calls, await asyncio.gather(*map(attempt, calls.values())), strict=True))


async def read_each(
    esims: Sequence[EsimRef], read: Callable[[EsimRef], Awaitable[Reading]]
) -> dict[str, Reading | ProviderError]:
    return await attempt_each({esim.handle: read(esim) for esim in dict.fromkeys(esims)})
