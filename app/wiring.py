"""The one place where the parts are put together, opened and closed."""

from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager

from app.access.audit import AuditLog
from app.access.authenticator import Authenticator
from app.access.encryption import adopt_keys
from app.access.keys import ApiKeys
from app.access.login import IdentityProviders
from app.access.tokens import Tokens
from app.alerts.actions import Actions
from app.alerts.rules import AlertRules
from app.alerts.top_ups import AutomaticTopUps
from app.alerts.watch import Watch
from app.background import register_jobs
from app.background import run_in_background as run_in_background
from app.catalog.catalog import Catalog
from app.catalog.merchandising import Merchandising
from app.catalog.pricing import Pricing
from app.catalog.sync import CatalogSyncer
from app.core.faults import BadSetting
from app.erasure.eraser import Eraser
from app.erasure.owners import names_the_erased
from app.esims.installation import Installations
from app.esims.inventory import Inventory
from app.esims.suspension import Suspensions
from app.esims.top_ups import TopUpPackages
from app.events.journal import Journal
from app.finance.currencies import load_exponents
from app.fleet.assignment import Assignments
from app.fleet.batches import Batches
from app.fleet.importer import Importer
from app.fleet.runner import BatchRunner
from app.housekeeping import Housekeeping
from app.inbox.inbox import Inbox
from app.infra.database import Database
from app.infra.hub import Hub
from app.infra.jobs import Jobs
from app.infra.migrations import migrate
from app.infra.redis import SharedRedis
from app.metering.cutoff import Cutoff
from app.metering.meter import Meter
from app.metering.renewals import Renewals
from app.metering.series import RenewalSwitch
from app.orders.book import OrderBook
from app.orders.checkout import Checkout
from app.orders.fulfilment import Fulfilment
from app.orders.handler import Deadlines
from app.orders.quotes import Quotes
from app.orders.refunds import RefundDesk
from app.orders.repayment import Repayment
from app.orders.review import ReviewDesk
from app.orders.sourcing import Sourcing
from app.orders.watching import Watcher
from app.outbox.courier import Courier
from app.outbox.endpoints import Endpoints
from app.payments.cards import CardPayments
from app.payments.stripe.adapter import Stripe
from app.promos.codes import PromoCodes
from app.providers.accounts import Accounts
from app.providers.devices import DeviceList
from app.providers.plugins import installed_plugins
from app.providers.protocol import Provider
from app.providers.registry import Providers
from app.receipts.issuing import Receipts
from app.services import Services
from app.settings import Settings, reveal
from app.subscribers.debts import Debts
from app.subscribers.directory import Directory
from app.subscribers.search import index_subscribers
from app.subscribers.signup import Signup
from app.support.administration import Administration
from app.support.desk import SupportDesk
from app.trade.refunds import RefundCap
from app.usage.fetcher import Fetcher
from app.usage.history import UsageHistories
from app.usage.reader import Freshness, UsageReader
from app.usage.store import ReadingStore
from app.usage.sweep import Sweep
from app.wallets.adjustments import Adjustments
from app.wallets.ledger import Ledger, stored_currency

ADAPTERS: dict[str, Callable[..., Provider]] = {
    slug: plugin.make_adapter for slug, plugin in installed_plugins().items()
}


def wire(settings: Settings) -> Services:
    """Connects to nothing yet."""
    db = Database(settings.database, settings.database_pool_size, settings.keyring)
    redis_url = reveal(settings.redis_url)
    redis = SharedRedis(redis_url, settings.redis_prefix) if redis_url else None
    hub, jobs = Hub(redis), Jobs()
    journal = Journal(hub)
    providers = Providers(
        ADAPTERS[slug](account, redis) for slug, account in settings.providers if account.enabled
    )
    accounts = Accounts(providers, redis)

    ledger = Ledger(settings.currency, journal, jobs)
    directory = Directory(db, ledger)
    keys, tokens = ApiKeys(db), Tokens(reveal(settings.token_secret))
    issuers = settings.issuers
    debts = Debts(ledger)
    signup = Signup(db, directory, debts, [issuer.name for issuer in issuers])
    login = IdentityProviders(issuers, db, signup)

    pricing = Pricing(settings.currency, settings.exchange_rates, settings.markup_percent)
    catalog = Catalog(db, hub, providers, pricing, settings.regions)
    syncer = CatalogSyncer(db, providers, catalog, journal, jobs)

    inventory = Inventory(db, providers, journal)
    installations = Installations(db, providers, inventory, jobs)
    suspensions = Suspensions(db, inventory, jobs, hub)
    top_ups = TopUpPackages(db, catalog, inventory)
    readings = ReadingStore(db, redis, inventory, journal)
    fetcher = Fetcher(db, redis, providers, readings)
    freshness = Freshness(
        settings.usage_fresh_seconds, settings.usage_floor_seconds, settings.usage_deadline_seconds
    )
    usage = UsageReader(db, readings, fetcher, jobs, freshness)

    book = OrderBook(ledger, journal, jobs)
    deadlines = Deadlines(
        settings.order_give_up_seconds,
        settings.order_review_seconds,
        settings.refund_review_seconds,
    )
    fulfilment = Fulfilment(
        db, providers, book, catalog, syncer, inventory, installations, top_ups, jobs, deadlines
    )
    quotes = Quotes(db, catalog, inventory, top_ups)
    cards = CardPayments(
        Stripe(settings.stripe, redis) if settings.stripe.enabled else None,
        settings.stripe,
        deadlines,
        db=db,
        jobs=jobs,
        hub=hub,
        journal=journal,
        ledger=ledger,
        orders=book,
        quotes=quotes,
        suspensions=suspensions,
    )
    repayment = Repayment(
        db, providers, book, inventory, fetcher, journal, jobs, deadlines, cards.refunds
    )
    refund_cap = RefundCap(settings.self_refund_limit, settings.self_refund_days)
    checkout = Checkout(db, book, quotes, Sourcing(catalog, providers, accounts), settings.currency)
    meter = Meter(db, providers, catalog, inventory, ledger, jobs)
    renewal_switch = RenewalSwitch(db, inventory, journal, jobs)

    support, audit = SupportDesk(db, inventory), AuditLog(db, names_the_erased)
    watch = Watch(db, accounts, journal, jobs)
    courier = Courier(db, jobs, settings.webhook_allow_private, settings.webhook_retry_seconds)

    services = Services(
        db=db,
        redis=redis,
        hub=hub,
        jobs=jobs,
        providers=providers,
        accounts=accounts,
        devices=DeviceList(providers, redis),
        authenticator=Authenticator(db, reveal(settings.admin_key), keys, tokens, login),
        keys=keys,
        tokens=tokens,
        audit=audit,
        directory=directory,
        signup=signup,
        debts=debts,
        adjustments=Adjustments(db, ledger),
        public_catalog=settings.public_catalog,
        catalog=catalog,
        syncer=syncer,
        merchandising=Merchandising(db, providers, catalog),
        inventory=inventory,
        installations=installations,
        suspensions=suspensions,
        top_ups=top_ups,
        readings=readings,
        fetcher=fetcher,
        usage=usage,
        histories=UsageHistories(inventory, redis),
        sweep=Sweep(db, fetcher, freshness.fresh_seconds),
        quotes=quotes,
        promos=PromoCodes(db, settings.currency),
        cards=cards,
        checkout=checkout,
        fulfilment=fulfilment,
        repayment=repayment,
        refunds=RefundDesk(db, inventory, repayment, jobs, refund_cap),
        review=ReviewDesk(db, providers, fulfilment, repayment, jobs),
        watcher=Watcher(db, hub),
        receipts=Receipts(db, settings.receipt_seller),
        meter=meter,
        cutoff=Cutoff(db, providers, suspensions),
        renewals=Renewals(
            db, catalog, fetcher, ledger, journal, renewal_switch, settings.renewal_check_seconds
        ),
        renewal_switch=renewal_switch,
        inbox=Inbox(db, providers, inventory, usage, meter, jobs),
        support=support,
        administration=Administration(db, providers, accounts),
        erasure=Eraser(db, journal, jobs, has_logins=bool(issuers)),
        importer=Importer(db, providers, catalog, syncer, inventory, readings, jobs),
        assignments=Assignments(db, inventory, suspensions, directory, audit, jobs),
        batches=Batches(db, catalog, providers, accounts, jobs),
        batch_runner=BatchRunner(db, checkout, suspensions, support),
        alert_rules=AlertRules(db, providers, watch, settings.currency),
        alert_watch=watch,
        alert_actions=Actions(
            db, suspensions, AutomaticTopUps(db, inventory, top_ups, checkout), audit
        ),
        endpoints=Endpoints(db, courier),
        courier=courier,
        housekeeping=Housekeeping(jobs, settings.retention_days),
    )
    register_jobs(services, settings)
    return services


@asynccontextmanager
async def closing(services: Services) -> AsyncIterator[Services]:
    async with AsyncExitStack() as stack:
        for part in (
            services.db,
            services.redis,
            services.providers,
            services.accounts,
            services.cards,
            services.devices,
            services.installations,
            services.top_ups,
            services.fetcher,
            services.histories,
        ):
            if part is not None:
                stack.push_async_callback(part.close)
        yield services


async def prepare_database(services: Services) -> None:
    await migrate(services.db)
    await adopt_keys(services.db)
    await index_subscribers(services.db)
    stored = await stored_currency(services.db)
    if stored not in (None, services.catalog.pricing.currency):
        raise BadSetting(f"ESIM_CURRENCY: this database holds wallets in {stored}")
    await load_exponents(services.db)


@asynccontextmanager
async def open_stores(services: Services) -> AsyncIterator[Services]:
    """Migrate the database and load the catalogue."""
    async with closing(services):
        await prepare_database(services)
        await services.catalog.refresh()
        yield services
