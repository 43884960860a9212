"""Keeps the demo's usage current, so that what is done in the sandbox shows within seconds."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from sqlmodel import col, select

from app.esims.tables import Esim
from app.services import Services

_EVERY_SECONDS = 3
_NEWEST = 50


@asynccontextmanager
async def keeping_readings_current(services: Services) -> AsyncIterator[None]:
    """A real gateway cannot afford this, but the demo's providers have no rate limits."""
    stop = asyncio.Event()
    owned = select(Esim).where(col(Esim.subscriber_id).is_not(None)).order_by(col(Esim.id).desc())

    async def refresh() -> None:
        while not stop.is_set():
            await services.usage.read(await services.db.all(owned.limit(_NEWEST)), 0)
            with suppress(TimeoutError):
                await asyncio.wait_for(stop.wait(), _EVERY_SECONDS)

    refreshing = asyncio.create_task(refresh())
    try:
        yield
    finally:
        stop.set()
        await refreshing
