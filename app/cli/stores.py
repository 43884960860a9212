"""How a command gets at the configured stores and providers."""

import asyncio
import shlex
from collections.abc import Awaitable, Callable
from typing import TypeVar

from app.cli.running import complain, say
from app.infra.database_url import database_url_warnings, parse_database_url
from app.infra.logs import configure_logging
from app.infra.postgres.address import Address
from app.services import Services
from app.settings import Settings, load_settings, reveal
from app.wiring import open_stores, wire

T = TypeVar("T")


def setting_warnings(settings: Settings) -> list[str]:
    """What works, but perhaps not as it was meant to."""
    about_url = database_url_warnings(settings.database)
    return [*settings.doubts, *(f"ESIM_DATABASE_URL: {line}" for line in about_url)]


def with_services(work: Callable[[Services], Awaitable[T]]) -> T:
    """Run one piece of work against the configured stores, with no background jobs."""
    settings = load_settings()
    configure_logging("debug" if settings.log_level == "debug" else "warning", "text")
    for line in (*settings.mistakes, *setting_warnings(settings)):
        complain(f"Warning: {line}")

    async def run() -> T:
        async with open_stores(wire(settings)) as services:
            return await work(services)

    return asyncio.run(run())


def migrate() -> None:
    """Bring the database up to date. `serve` does this too."""

    async def nothing_more(_: Services) -> None:
        """Opening the stores has migrated them."""

    with_services(nothing_more)
    say("The database is up to date.")


def store_variables() -> None:
    """Print where the stores are, as shell variables for backup scripts. They hold passwords.

    After eval "$(esim-gateway store-variables)", either POSTGRES is set, in the form that psql and
    pg_dump take, or SQLITE_FILE is; and so are REDIS_URL and REDIS_PREFIX.
    """
    settings = load_settings()
    database = parse_database_url(settings.database)
    variables = {
        "POSTGRES": database.for_psql() if isinstance(database, Address) else "",
        "SQLITE_FILE": "" if isinstance(database, Address) else str(database.database),
        "REDIS_URL": (reveal(settings.redis_url) or "").partition("?")[0],
        "REDIS_PREFIX": settings.redis_prefix,
    }
    for name, value in variables.items():
        say(f"{name}={shlex.quote(value)}")
