import asyncio
from collections.abc import AsyncIterator

import typer

from app.catalog.problems import summarize
from app.cli.running import say
from app.core.faults import DatabaseDown
from app.infra.logs import configure_logging
from app.infra.migrations import is_current
from app.infra.redis import RedisDown
from app.providers.errors import ProviderError
from app.services import Services
from app.settings import load_settings
from app.wiring import closing, wire

OK, WARN, FAIL = "ok", "warn", "FAIL"


def check() -> None:
    """Try each configured store and provider with a harmless read. Exits with 1 if one fails."""
    settings = load_settings()
    configure_logging("error", "text")

    async def run() -> bool:
        failed = False
        async with closing(wire(settings)) as services:
            async for verdict, what, detail in _findings(services):
                failed |= verdict == FAIL
                say(f"{verdict:<5} {what:<14} {detail}")
        return failed

    raise typer.Exit(int(asyncio.run(run())))


async def _findings(services: Services) -> AsyncIterator[tuple[str, str, str]]:
    try:
        if await is_current(services.db):
            await services.catalog.refresh()
            yield OK, "database", "reachable and up to date"
        else:
            yield WARN, "database", "reachable; `migrate` or `serve` will bring it up to date"
    except DatabaseDown as error:
        yield FAIL, "database", f"ESIM_DATABASE_URL cannot be used ({error})"
    try:
        if services.redis:
            await services.redis.ping()
        yield OK, "cache", "Redis is reachable" if services.redis else "in memory: one worker only"
    except RedisDown:
        yield FAIL, "cache", "ESIM_REDIS_URL cannot be reached"
    if not services.providers.slugs:
        yield WARN, "providers", "none has credentials"
    edition = services.catalog.edition
    for provider in services.providers:
        slug = provider.slug
        try:
            balance = await provider.balance()
        except ProviderError as error:
            yield FAIL, slug, str(error)
            continue
        yield OK, slug, f"balance {balance}, {edition.shelf.counts[slug]} packages on sale"
        if edition.pricing.rate(balance.currency) is None:
            yield WARN, slug, f"ESIM_EXCHANGE_RATES has no rate for {balance.currency}"
        if warning := edition.sync_warning(slug):
            yield WARN, slug, warning
        for cause, line in summarize(each for each in edition.problems if each.provider == slug):
            yield OK if cause.is_intended else WARN, slug, line
