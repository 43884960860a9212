"""Recurring packages. The provider renews them itself, so we look for instalments and book them."""

from dataclasses import dataclass

import structlog

from app.access.caller import Caller
from app.core import clock
from app.core.errors import ErrorCode, Refusal
from app.esims.inventory import Inventory, Terminated, read_esim
from app.esims.tables import Esim
from app.infra.database import Database, Queries
from app.infra.jobs import Jobs, Lease
from app.infra.state import read_state, write_state
from app.metering.tables import Renewal
from app.orders.book import find_order, read_order
from app.orders.tables import Order, OrderStatus, Payment
from app.providers.errors import ProviderError, Rejected
from app.providers.protocol import Renews
from app.providers.values import HeldPackage, Reading
from app.trade.facts import esim_histories
from app.usage.fetcher import Fetcher
from app.wallets.ledger import InsufficientFunds, Ledger, Posting, wallet_of
from app.wallets.tables import EntryKind

log = structlog.get_logger()

STOP_RENEWAL = "renewal.stop"
_RETRY_SECONDS = 60.0


@dataclass(slots=True)
class Renewals:
    db: Database
    inventory: Inventory
    fetcher: Fetcher
    ledger: Ledger
    jobs: Jobs
    every: float

    async def set(self, caller: Caller, order_id: str, *, renew: bool) -> Esim:
        order = await find_order(self.db, caller, order_id)
        if order.status is not OrderStatus.COMPLETED or not (order.esim_id and order.reference):
            raise Refusal(ErrorCode.INVALID_STATE, "This order was not delivered.", "orderId")
        esim = await read_esim(self.db, order.esim_id)
        provider = self.inventory.require(esim, Renews)
        if order.package and order.package.offer.recurrence is None:
            raise Refusal(ErrorCode.NOT_SUPPORTED, "This package does not renew.", "orderId")
        if renew and esim.is_terminated:
            raise Terminated
        if renew and not caller.is_operator:
            if order.payment is Payment.EXTERNAL:
                message = "This package is paid for elsewhere, so support must resume it."
                raise Refusal(ErrorCode.INVALID_STATE, message, "orderId")
            if (await wallet_of(self.db, str(order.subscriber_id))).available < order.price:
                raise InsufficientFunds(order.price)
        await provider.set_renewal(esim.ref, order.reference, renew)
        return esim

    async def follow(self, lease: Lease) -> float | None:
        order = await read_order(self.db, lease.key)
        esim = await read_esim(self.db, str(order.esim_id))
        result = (await self.fetcher.fetch([esim], clock.in_seconds(-self.every / 2)))[esim.id]
        esim = await read_esim(self.db, esim.id)
        history = (await esim_histories(self.db, [esim.id]))[esim.id]
        if history.has_open_refund and not esim.is_terminated:
            return min(self.every, _RETRY_SECONDS)  # it may yet end the eSIM, and the instalment
        if isinstance(result, ProviderError):
            if not (esim.is_terminated and isinstance(result, Rejected)):
                return min(self.every, _RETRY_SECONDS)
        else:
            for instalment in await self._later_instalments(lease, order, result.reading):
                # On an eSIM that has ended, an instalment is worth only what was had from it.
                if instalment.used_bytes or not esim.is_terminated:
                    await self._book(lease, order, instalment)
        if not esim.is_terminated:
            return self.every
        async with lease.transaction() as tx:
            self.jobs.enqueue(tx, STOP_RENEWAL, order.id)
        return None

    async def stop(self, lease: Lease) -> float | None:
        """Ends a series that nobody will pay for, unless the wallet was credited meanwhile."""
        order = await read_order(self.db, lease.key)
        esim = await read_esim(self.db, str(order.esim_id))
        if not (esim.is_terminated or await _in_debt(self.db, order)):
            return None
        try:
            provider = self.inventory.require(esim, Renews)
            await provider.set_renewal(esim.ref, str(order.reference), False)
        except Rejected as error:
            if not esim.is_terminated:
                log.warning("renewal.stop_refused", error=str(error))
        except ProviderError:
            return min(self.every, _RETRY_SECONDS)
        return None

    async def _later_instalments(
        self, lease: Lease, order: Order, reading: Reading
    ) -> list[HeldPackage]:
        series = await self._series(lease, order, reading)
        return [
            each
            for each in reading.packages
            if series and each.series == series and each.reference != order.reference
        ]

    async def _series(self, lease: Lease, order: Order, reading: Reading) -> str | None:
        """Remembered, because the first instalment leaves the provider's list once it has run."""
        name = f"series.{order.id}"
        if known := await read_state(self.db, name):
            return known
        found = next((p.series for p in reading.packages if p.reference == order.reference), None)
        if found:
            async with lease.transaction() as tx:
                await write_state(tx, name, found)
        return found

    async def _book(self, lease: Lease, order: Order, instalment: HeldPackage) -> None:
        renewal = Renewal(
            provider=order.provider,
            reference=str(instalment.reference),
            order_id=order.id,
            booked_at=clock.now(),
        )
        async with lease.transaction() as tx:
            if await tx.add_new(renewal) and order.payment is Payment.WALLET and order.price_minor:
                posting = Posting(
                    subscriber_id=str(order.subscriber_id),
                    key=f"renewal:{order.provider}:{instalment.reference}",
                    kind=EntryKind.RENEWAL,
                    amount=-order.price,
                    description=f"Renewal: {instalment.name or 'package'}",
                    order_id=order.id,
                    at=renewal.booked_at,
                )
                await self.ledger.post(tx, posting)
                if await _in_debt(tx, order):
                    self.jobs.enqueue(tx, STOP_RENEWAL, order.id)


async def _in_debt(db: Queries, order: Order) -> bool:
    return (await wallet_of(db, str(order.subscriber_id))).balance_minor < 0
