"""Every background job, with its schedule if it has one, and the loops that each worker runs."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from app.access.encryption import CONVERT_SECRETS, convert_secrets
from app.alerts.actions import ACT
from app.alerts.watch import WATCH_ALERTS
from app.catalog.sync import SYNC_CATALOG
from app.erasure.eraser import ERASE_AGAIN
from app.esims.installation import DESCRIBE_ESIM
from app.esims.suspension import SWITCH_ESIM
from app.fleet.importer import IMPORT_FLEET
from app.fleet.runner import RUN_BATCH
from app.housekeeping import HOUSEKEEPING
from app.inbox.inbox import HANDLE_WEBHOOK
from app.infra.jobs import Lease, Schedule
from app.infra.worker import Worker
from app.metering.meter import BOOK_CHARGES, POLL_CHARGES
from app.metering.series import SWITCH_RENEWAL
from app.orders.book import ADVANCE_ORDER, ADVANCE_PAYMENT, RECURRING_ORDER
from app.orders.repayment import ADVANCE_REFUND
from app.outbox.courier import DELIVER_WEBHOOK, DISPATCH_EVENTS
from app.payments.prompts import POLL_CARD_EVENTS
from app.providers.protocol import Meters
from app.receipts.issuing import ISSUE_RECEIPTS
from app.services import Services
from app.settings import Settings
from app.subscribers.search import INDEX_SUBSCRIBERS, keep_indexed
from app.usage.reader import REFRESH_USAGE
from app.usage.sweep import SWEEP_USAGE
from app.wallets.ledger import FUNDS_CHANGED


def register_jobs(services: Services, settings: Settings) -> None:
    _register_queued_jobs(services)
    _register_scheduled_jobs(services, settings)


def _register_queued_jobs(services: Services) -> None:
    """Each is queued by the transaction that makes it necessary."""
    handle = services.jobs.handle

    async def follow_wallet(lease: Lease) -> float | None:
        await services.debts.follow_wallet(lease)
        return await services.cutoff.follow_wallet(lease)

    handle(ADVANCE_ORDER, services.fulfilment.advance)
    handle(ADVANCE_REFUND, services.repayment.advance)
    handle(ADVANCE_PAYMENT, services.cards.settlement.advance)

    handle(DESCRIBE_ESIM, services.installations.describe_later)
    handle(SWITCH_ESIM, services.suspensions.switch)
    handle(REFRESH_USAGE, services.usage.refresh)

    handle(FUNDS_CHANGED, follow_wallet)
    handle(RECURRING_ORDER, services.renewals.follow)
    handle(SWITCH_RENEWAL, services.renewal_switch.switch)

    handle(RUN_BATCH, services.batch_runner.run)
    handle(ACT, services.alert_actions.act)

    handle(ERASE_AGAIN, services.erasure.erase_again)

    handle(HANDLE_WEBHOOK, services.inbox.handle)
    handle(DELIVER_WEBHOOK, services.courier.deliver)


def _register_scheduled_jobs(services: Services, settings: Settings) -> None:
    """Periods are in seconds. A handler may ask to run sooner, as when it has more to do."""
    handle, providers = services.jobs.handle, services.providers.slugs
    metering = Schedule(settings.metering_seconds, list(services.providers.having(Meters)))
    sweep = settings.usage_refresh_seconds

    handle(
        SYNC_CATALOG, services.syncer.keep_fresh, Schedule(settings.catalog_sync_seconds, providers)
    )
    handle(
        IMPORT_FLEET, services.importer.run_if_due, Schedule(settings.fleet_sync_seconds, providers)
    )
    handle(SWEEP_USAGE, services.sweep.sweep, Schedule(sweep, providers, first_after=sweep))

    handle(POLL_CHARGES, services.meter.poll, metering)
    handle(BOOK_CHARGES, services.meter.book_waiting, metering)

    card_events = Schedule(settings.stripe.events_seconds if settings.stripe.enabled else 0)
    handle(POLL_CARD_EVENTS, services.cards.prompts.poll_events, card_events)

    handle(ISSUE_RECEIPTS, services.receipts.issue_due, Schedule(60))
    handle(WATCH_ALERTS, services.alert_watch.look, Schedule(settings.alert_seconds))
    handle(DISPATCH_EVENTS, services.courier.dispatch, Schedule(30))
    handle(CONVERT_SECRETS, convert_secrets, Schedule(3600 if settings.encryption_key else 0))
    handle(INDEX_SUBSCRIBERS, keep_indexed, Schedule(3600, first_after=600))
    handle(HOUSEKEEPING, services.housekeeping.prune, Schedule(3600))


@asynccontextmanager
async def run_in_background(services: Services) -> AsyncIterator[None]:
    worker = Worker(services.db, services.jobs)
    await worker.start()
    loops = [asyncio.create_task(each()) for each in (services.hub.relay, services.catalog.watch)]
    try:
        yield
    finally:
        await worker.stop()
        for loop in loops:
            loop.cancel()
        await asyncio.gather(*loops, return_exceptions=True)
