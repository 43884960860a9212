import asyncio
from collections.abc import AsyncIterator, Iterator

import typer

from app.access.encryption import check_keys, count_unconverted
from app.catalog.problems import summarize
from app.cli.running import say
from app.cli.stores import setting_warnings
from app.core.faults import BadSetting, DatabaseDown
from app.infra.logs import configure_logging
from app.infra.migrations import is_current
from app.infra.redis import RedisDown
from app.providers.errors import ProviderError, Reason, Rejected
from app.services import Services
from app.settings import Settings, load_settings
from app.wallets.ledger import stored_currency
from app.wiring import closing, wire

OK, WARN, FAIL = "ok", "warn", "FAIL"
Finding = tuple[str, str, str]  # a verdict, what it is about, and the detail


def check() -> None:
    """Try each configured store and provider with a harmless read, and look for misspelt settings.

    Exits with 1 if anything fails.
    """
    settings = load_settings()
    configure_logging("error", "text")

    async def run() -> bool:
        failed = False
        async with closing(wire(settings)) as services:
            async for verdict, what, detail in _findings(settings, services):
                failed |= verdict == FAIL
                say(f"{verdict:<5} {what:<14} {detail}")
        return failed

    raise typer.Exit(int(asyncio.run(run())))


async def _findings(settings: Settings, services: Services) -> AsyncIterator[Finding]:
    for finding in _settings(settings):
        yield finding
    for part in (_database, _cache, _providers, _cards):
        async for finding in part(services):
            yield finding


def _settings(settings: Settings) -> Iterator[Finding]:
    yield from ((FAIL, "settings", line) for line in settings.mistakes)
    yield from ((WARN, "settings", line) for line in setting_warnings(settings))


async def _database(services: Services) -> AsyncIterator[Finding]:
    db = services.db
    try:
        current = await is_current(db)
        await db.check_writable()
        reachable = "reachable through a pooler" if db.behind_pooler else "reachable"
        if not current:
            yield WARN, "database", f"{reachable}; `migrate` or `serve` will bring it up to date"
            return
        await services.catalog.refresh()
        yield OK, "database", f"{reachable} and up to date"
        if (stored := await stored_currency(db)) not in (None, services.catalog.pricing.currency):
            yield FAIL, "database", f"ESIM_CURRENCY: this database holds wallets in {stored}"
        await check_keys(db)
        if db.keyring.key_ids and (waiting := await count_unconverted(db)):
            yield WARN, "encryption", f"{waiting} secrets await conversion, which `serve` does"
        elif db.keyring.key_ids:
            yield OK, "encryption", "every secret is stored as the first key asks"
    except DatabaseDown as error:
        yield FAIL, "database", f"ESIM_DATABASE_URL cannot be used ({error})"
    except BadSetting as error:
        yield FAIL, "database", str(error)


async def _cache(services: Services) -> AsyncIterator[Finding]:
    try:
        if services.redis:
            await services.redis.ping()
        yield OK, "cache", "Redis is reachable" if services.redis else "in memory: one worker only"
    except RedisDown as error:
        yield FAIL, "cache", f"ESIM_REDIS_URL cannot be used ({error})"


async def _providers(services: Services) -> AsyncIterator[Finding]:
    if not services.providers.slugs:
        yield WARN, "providers", "none has credentials"
    edition = services.catalog.edition
    for provider in services.providers:
        slug = provider.slug
        try:
            balance = await provider.balance()
        except ProviderError as error:
            if not (isinstance(error, Rejected) and error.reason is Reason.NOT_SUPPORTED):
                yield FAIL, slug, str(error)
                continue
            balance = None  # an account that is invoiced has none
        on_sale = f"{edition.shelf.counts[slug]} packages on sale"
        yield OK, slug, f"balance {'not shown' if balance is None else balance}, {on_sale}"
        if balance is not None and edition.pricing.rate(balance.currency) is None:
            yield WARN, slug, f"ESIM_EXCHANGE_RATES has no rate for {balance.currency}"
        if warning := edition.sync_warning(slug):
            yield WARN, slug, warning
        for cause, line in summarize(each for each in edition.problems if each.provider == slug):
            yield OK if cause.is_intended else WARN, slug, line


async def _cards(services: Services) -> AsyncIterator[Finding]:
    if processor := services.cards.processor:
        try:
            await processor.ping()
            yield OK, "cards", "Stripe accepts the key"
        except ProviderError as error:
            yield FAIL, "cards", str(error)
