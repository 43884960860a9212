"""How a command gets at the configured stores and providers."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import TypeVar

from app.cli.running import say
from app.infra.logs import configure_logging
from app.services import Services
from app.settings import load_settings
from app.wiring import open_stores, wire

T = TypeVar("T")


def with_services(work: Callable[[Services], Awaitable[T]]) -> T:
    """Run one piece of work against the configured stores, with no background jobs."""
    settings = load_settings()
    configure_logging("debug" if settings.log_level == "debug" else "warning", "text")

    async def run() -> T:
        async with open_stores(wire(settings)) as services:
            return await work(services)

    return asyncio.run(run())


def prepare_stores() -> None:
    async def nothing_more(_: Services) -> None:
        """Opening the stores has migrated and checked them."""

    with_services(nothing_more)


def migrate() -> None:
    """Bring the database up to date. `serve` does this too."""
    prepare_stores()
    say("The database is up to date.")
