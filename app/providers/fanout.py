"""Reading many eSIMs from a provider that takes them one at a time."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence

from app.providers.errors import ProviderError
from app.providers.values import EsimRef, Reading


async def read_each(
    esims: Sequence[EsimRef], read: Callable[[EsimRef], Awaitable[Reading]]
) -> dict[str, Reading | ProviderError]:
    """All at once, as far as the concurrency cap allows; one failure spoils only its own eSIM."""

    async def attempt(esim: EsimRef) -> Reading | ProviderError:
        try:
            return await read(esim)
        except ProviderError as error:
            return error

    results = await asyncio.gather(*map(attempt, esims))
    return {esim.handle: result for esim, result in zip(esims, results, strict=True)}
