"""Commands that work through each connected provider."""

import asyncio
import re
from collections import Counter
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from app.cli.running import complain, say
from app.cli.stores import with_services
from app.core.faults import BadSetting
from app.core.redaction import redact_text
from app.finance.books import imbalances
from app.fleet.reconcile import differences
from app.orders.tables import CARD_PROCESSOR
from app.payments.reconcile import card_differences
from app.providers.errors import ProviderError
from app.services import Services


def _require_providers(services: Services) -> list[str]:
    if not services.providers.slugs:
        raise BadSetting("ESIM_PROVIDERS: no provider has credentials")
    return services.providers.slugs


def sync() -> None:
    """Pull each provider's catalogue, eSIMs and orders now. A run that is cut off resumes."""

    async def work(services: Services) -> bool:
        columns = (SpinnerColumn(), TextColumn("{task.description}"), TimeElapsedColumn())
        console = Console()
        with Progress(
            *columns, console=console, transient=True, disable=not console.is_terminal
        ) as display:
            slugs = _require_providers(services)
            return all(await asyncio.gather(*(_sync(services, slug, display) for slug in slugs)))

    raise typer.Exit(0 if with_services(work) else 1)


async def _sync(services: Services, slug: str, display: Progress) -> bool:
    task, seen, added = display.add_task(f"{slug}: catalogue"), Counter[str](), Counter[str]()
    try:
        say(f"{slug}: {await services.syncer.sync(slug)} packages")
        async for page in services.importer.run(slug):
            seen[page.what] += page.seen
            added[page.what] += page.added
            display.update(task, description=f"{slug}: {seen[page.what]} {page.what}")
    except ProviderError as error:
        complain(f"{slug}: stopped, keeping what it had: {error}")
        return False
    finally:
        display.remove_task(task)
        for what, count in seen.items():
            say(f"{slug}: {count} {what}, {added[what]} new")
    return True


def reconcile() -> None:
    """Compare orders and eSIMs with each provider's lists, card payments with Stripe's, and ledgers
    with balances.

    Exits with 1 if anything differs, or a provider could not be read.
    """

    async def work(services: Services) -> int:
        found, pricing = 0, services.catalog.pricing
        async for line in imbalances(services.db, [pricing.currency, *pricing.rates]):
            found += 1
            say(f"books: {line}")
        others = {each.slug: differences(services.db, each) for each in services.providers}
        if processor := services.cards.processor:
            others[CARD_PROCESSOR] = card_differences(services.db, processor)
        for slug, lines in others.items():
            try:
                async for line in lines:
                    found += 1
                    say(f"{slug}: {line}")
            except ProviderError as error:
                found += 1
                say(f"{slug}: could not be compared to the end: {error}")
        return found

    found = with_services(work)
    say(f"{found} difference{'' if found == 1 else 's'}.")
    raise typer.Exit(1 if found else 0)


def register_webhooks(
    url: Annotated[str, typer.Argument(help="The gateway's public address, without a path.")],
) -> None:
    """Tell each provider that sends webhooks to deliver them to URL/webhooks/<slug>."""
    if not re.fullmatch(r"https?://[^\s/?#]+(/[^\s?#]*)?", url):
        raise typer.BadParameter("must be an address such as https://your.host", param_hint="URL")

    async def work(services: Services) -> bool:
        _require_providers(services)
        fine = True
        for slug, provider in services.inbox.senders.items():
            setting = f"ESIM_PROVIDERS__{slug.upper()}__WEBHOOK_SECRET"
            if (target := services.inbox.address(slug, url)) is None:
                complain(f"{slug}: not registered: it signs nothing, so set {setting} first")
                fine = False
                continue
            try:
                registration = await provider.register_webhook(target)
            except ProviderError as error:
                complain(f"{slug}: not registered: {error}")
                fine = False
                continue
            if registration.by_hand:
                say(f"{slug}: register {target} yourself. {registration.by_hand}")
                continue
            say(f"{slug}: {len(registration.events)} kinds of event go to {redact_text(target)}")
            if registration.secret:
                say(f"{slug}: it has issued a new secret, shown only now. Set this, and restart:")
                say(f"{setting}={registration.secret}")
        return fine

    raise typer.Exit(0 if with_services(work) else 1)
