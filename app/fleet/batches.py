"""Starting a batch, and pricing one beforehand."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from sqlmodel import col, select

from app.catalog.catalog import Catalog
from app.catalog.package import Package
from app.core import clock
from app.core.errors import ErrorCode, IdempotencyConflict, InvalidInput, Refusal
from app.core.money import Money
from app.core.text import fingerprint, idempotency_key, key_forms, within
from app.esims.tables import ESIM
from app.fleet.runner import RUN_BATCH
from app.fleet.tables import BATCH, ROW, Batch, BatchKind, BatchRow
from app.infra.database import Database, Queries
from app.infra.jobs import Jobs
from app.orders.tables import Payment
from app.providers.accounts import Accounts
from app.providers.errors import ProviderError
from app.providers.protocol import HasTiers
from app.providers.registry import Providers
from app.providers.values import Capability
from app.subscribers.directory import current_subscriber
from app.trade.orders import InsufficientFunds, check_can_order
from app.wallets.ledger import wallet_of

MAX_ROWS = 1000


@dataclass(frozen=True, slots=True, kw_only=True)
class Estimate:
    """None means that it does not apply, or that the provider could not be asked."""

    package: Package
    quantity: int
    total: Money
    total_cost: Money | None
    wallet_covers: bool | None
    provider_covers: bool | None
    in_stock: bool | None


class Batches:
    def __init__(
        self, db: Database, catalog: Catalog, providers: Providers, accounts: Accounts, jobs: Jobs
    ) -> None:
        self._db = db
        self._catalog = catalog
        self._providers = providers
        self._accounts = accounts
        self._jobs = jobs

    async def estimate(self, package_id: str, quantity: int, subscriber_id: str | None) -> Estimate:
        within(quantity, "quantity", 1, MAX_ROWS, 1)
        package = await self._catalog.on_sale(package_id)
        total, slug = package.price * quantity, package.provider
        cost = package.offer.cost * quantity if package.offer.cost else None
        wallet_covers = provider_covers = in_stock = None
        if subscriber_id is not None:
            buyer = await current_subscriber(self._db, subscriber_id)
            wallet_covers = total <= (await wallet_of(self._db, buyer.id)).available
        if cost:
            with suppress(ProviderError):
                balance = (await self._accounts.balance(slug)).money
                provider_covers = cost <= balance if cost.currency == balance.currency else None
        if Capability.STOCK in self._providers.capabilities(slug):
            with suppress(ProviderError):
                in_stock = quantity <= await self._accounts.stock(slug)
        return Estimate(
            package=package,
            quantity=quantity,
            total=total,
            total_cost=cost,
            wallet_covers=wallet_covers,
            provider_covers=provider_covers,
            in_stock=in_stock,
        )

    async def purchase(
        self,
        key: str,
        subscriber_id: str,
        package_id: str,
        quantity: int,
        payment: Payment | None,
        max_total: Decimal | None,
    ) -> Batch:
        within(quantity, "quantity", 1, MAX_ROWS, 1)
        currency, payment = self._catalog.pricing.currency, payment or Payment.WALLET
        if payment not in (Payment.WALLET, Payment.EXTERNAL):
            raise InvalidInput("payment", "must be WALLET or EXTERNAL")
        limit = None if max_total is None else Money.parse(max_total, currency, "maxTotal")
        asked = fingerprint(subscriber_id, package_id, quantity, payment, limit)
        if earlier := await _earlier(self._db, key, asked):
            return earlier
        buyer = await current_subscriber(self._db, subscriber_id)
        check_can_order(buyer)
        package = await self._catalog.on_sale(package_id)
        total = package.price * quantity
        if limit and limit < total:
            message = f"The total is now {total}, which is above maxTotal."
            raise Refusal(ErrorCode.PRICE_CHANGED, message, "maxTotal")
        if payment is Payment.WALLET and (await wallet_of(self._db, buyer.id)).available < total:
            # A twin of this request may have started, and taken the money, since we looked.
            if earlier := await _earlier(self._db, key, asked):
                return earlier
            raise InsufficientFunds(total)
        return await self._start(
            BatchKind.PURCHASE,
            key,
            asked,
            [None] * quantity,
            subscriber_id=buyer.id,
            package_id=package.id,
            payment=payment,
            unit_price=package.price.as_limit,
        )

    async def change(
        self, kind: BatchKind, key: str, esim_ids: Sequence[str], tier: str | None = None
    ) -> Batch:
        if not 1 <= len(esim_ids) <= MAX_ROWS:
            raise InvalidInput("esimIds", f"must hold from 1 to {MAX_ROWS} ids")
        ids = list(dict.fromkeys(ESIM.parse(each, "esimIds") for each in esim_ids))
        name = None if tier is None else self._tier(tier)
        return await self._start(kind, key, fingerprint(kind, name, *ids), ids, tier=name)

    def _tier(self, text: str) -> str:
        """A mistyped tier is refused once, and not in each of a thousand rows."""
        known = [tier for each in self._providers.having(HasTiers).values() for tier in each.tiers]
        if not known:
            raise Refusal(ErrorCode.NOT_SUPPORTED, "No connected provider has tiers.")
        if (name := text.strip().lower()) not in known:
            raise InvalidInput("tier", f"must be one of: {', '.join(known)}")
        return name

    async def _start(
        self, kind: BatchKind, key: str, asked: str, esim_ids: Sequence[str | None], **columns: Any
    ) -> Batch:
        batch = Batch(
            id=BATCH.new(),
            kind=kind,
            idempotency_key=idempotency_key(key),
            fingerprint=asked,
            total=len(esim_ids),
            created_at=clock.now(),
            **columns,
        )
        row_ids = sorted((ROW.new() for _ in esim_ids), reverse=True)
        rows = [
            BatchRow(id=row_ids[place], batch_id=batch.id, position=place + 1, esim_id=esim_id)
            for place, esim_id in enumerate(esim_ids)
        ]
        async with self._db.transaction() as tx:
            while not (earlier := await _earlier(tx, key, asked)):
                if await tx.add_new(batch):
                    await tx.add(*rows)
                    self._jobs.enqueue(tx, RUN_BATCH, batch.id)
                    return batch
        return earlier


async def _earlier(db: Queries, key: str, asked: str) -> Batch | None:
    named = col(Batch.idempotency_key).in_(key_forms(idempotency_key(key)))
    batch = await db.first(select(Batch).where(named))
    if batch and batch.fingerprint != asked:
        raise IdempotencyConflict
    return batch
