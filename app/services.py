"""Everything that a running gateway is made of, as its entry points and resolvers see it."""

from dataclasses import dataclass

from app.access.audit import AuditLog
from app.access.authenticator import Authenticator
from app.access.keys import ApiKeys
from app.access.tokens import Tokens
from app.alerts.actions import Actions
from app.alerts.rules import AlertRules
from app.alerts.watch import Watch
from app.catalog.catalog import Catalog
from app.catalog.merchandising import Merchandising
from app.catalog.sync import CatalogSyncer
from app.erasure.eraser import Eraser
from app.esims.installation import Installations
from app.esims.inventory import Inventory
from app.esims.suspension import Suspensions
from app.esims.top_ups import TopUpPackages
from app.fleet.assignment import Assignments
from app.fleet.batches import Batches
from app.fleet.importer import Importer
from app.fleet.runner import BatchRunner
from app.housekeeping import Housekeeping
from app.inbox.inbox import Inbox
from app.infra.database import Database
from app.infra.hub import Hub
from app.infra.jobs import Jobs
from app.infra.redis import SharedRedis
from app.metering.cutoff import Cutoff
from app.metering.meter import Meter
from app.metering.renewals import Renewals
from app.metering.series import RenewalSwitch
from app.orders.checkout import Checkout
from app.orders.fulfilment import Fulfilment
from app.orders.quotes import Quotes
from app.orders.refunds import RefundDesk
from app.orders.repayment import Repayment
from app.orders.review import ReviewDesk
from app.orders.watching import Watcher
from app.outbox.courier import Courier
from app.outbox.endpoints import Endpoints
from app.payments.cards import CardPayments
from app.promos.codes import PromoCodes
from app.providers.accounts import Accounts
from app.providers.devices import DeviceList
from app.providers.registry import Providers
from app.receipts.issuing import Receipts
from app.subscribers.debts import Debts
from app.subscribers.directory import Directory
from app.subscribers.signup import Signup
from app.support.administration import Administration
from app.support.desk import SupportDesk
from app.usage.fetcher import Fetcher
from app.usage.history import UsageHistories
from app.usage.reader import UsageReader
from app.usage.store import ReadingStore
from app.usage.sweep import Sweep
from app.wallets.adjustments import Adjustments


@dataclass(frozen=True, slots=True, kw_only=True)
class Services:
    db: Database
    redis: SharedRedis | None
    hub: Hub
    jobs: Jobs
    providers: Providers
    accounts: Accounts
    devices: DeviceList

    authenticator: Authenticator
    keys: ApiKeys
    tokens: Tokens
    audit: AuditLog
    directory: Directory
    signup: Signup
    debts: Debts
    adjustments: Adjustments

    public_catalog: bool
    catalog: Catalog
    syncer: CatalogSyncer
    merchandising: Merchandising

    inventory: Inventory
    installations: Installations
    suspensions: Suspensions
    top_ups: TopUpPackages
    readings: ReadingStore
    fetcher: Fetcher
    usage: UsageReader
    histories: UsageHistories
    sweep: Sweep

    quotes: Quotes
    promos: PromoCodes
    cards: CardPayments
    checkout: Checkout
    fulfilment: Fulfilment
    repayment: Repayment
    refunds: RefundDesk
    review: ReviewDesk
    watcher: Watcher
    receipts: Receipts
    meter: Meter
    cutoff: Cutoff
    renewals: Renewals
    renewal_switch: RenewalSwitch
    inbox: Inbox

    support: SupportDesk
    administration: Administration
    erasure: Eraser

    importer: Importer
    assignments: Assignments
    batches: Batches
    batch_runner: BatchRunner
    alert_rules: AlertRules
    alert_watch: Watch
    alert_actions: Actions
    endpoints: Endpoints
    courier: Courier
    housekeeping: Housekeeping
