"""Whether a series renews: a wanted status, which a job carries to the provider."""

from dataclasses import dataclass

import structlog
from sqlmodel import col, select

from app.access.caller import Caller
from app.core.errors import ErrorCode, Refusal
from app.core.money import Money
from app.esims.inventory import Inventory, read_esim
from app.esims.tables import Esim
from app.events.journal import Journal
from app.events.tables import EventType
from app.infra.database import Database, Queries, Transaction
from app.infra.jobs import BackOff, Jobs, Lease
from app.metering.tables import RenewalStatus, Series
from app.orders.book import find_order, read_order
from app.orders.tables import Order, OrderStatus, Payment
from app.providers.errors import ProviderError, Rejected
from app.providers.protocol import Renews
from app.subscribers.tables import Subscriber
from app.trade.esims import check_not_terminated
from app.trade.orders import InsufficientFunds, check_can_renew
from app.wallets.ledger import wallet_of

log = structlog.get_logger()

# It also resumes. The name is that of the jobs which release 1.0 may have left queued.
SWITCH_RENEWAL = "renewal.stop"
_SECOND_TRY_SECONDS = 30


def renews_from_wallet(order: Order) -> bool:
    return order.payment is not Payment.EXTERNAL


def instalment_price(order: Order) -> Money:
    """The package's price on the day of the order."""
    return order.package.price if order.package else order.price


async def lock_series(tx: Transaction, order: Order) -> Series:
    status = RenewalStatus.UNKNOWN if order.imported else RenewalStatus.RENEWING
    await tx.add_new(Series(id=order.id, status=status))
    return (await tx.lock(select(Series).filter_by(id=order.id)))[0]


async def can_pay_next(db: Queries, order: Order, esim: Esim) -> bool:
    """Raises the Refusal of a series that may not go on at all, as for a blocked subscriber."""
    [subscriber] = await db.all(select(Subscriber).filter_by(id=order.subscriber_id))
    wallet = await wallet_of(db, subscriber.id)
    try:
        check_can_renew(order, esim, subscriber, wallet)
    except InsufficientFunds:
        return False
    if not renews_from_wallet(order):
        return True
    # The subscriber's older series come first, since they all draw on the one wallet.
    older = (
        select(Order)
        .filter_by(subscriber_id=subscriber.id)
        .join(Series, col(Series.id) == Order.id)
        .where(col(Order.id) < order.id, col(Series.status) == RenewalStatus.RENEWING)
    )
    ahead = (instalment_price(each) for each in await db.all(older) if renews_from_wallet(each))
    return sum(ahead, instalment_price(order)) <= wallet.available


@dataclass(slots=True)
class RenewalSwitch:
    db: Database
    inventory: Inventory
    journal: Journal
    jobs: Jobs

    async def set(self, caller: Caller, order_id: str, *, renew: bool) -> Esim:
        order = await find_order(self.db, caller, order_id)
        if order.status is not OrderStatus.COMPLETED or not (order.esim_id and order.reference):
            raise Refusal(ErrorCode.INVALID_STATE, "This order was not delivered.", "orderId")
        esim = await read_esim(self.db, order.esim_id)
        provider = self.inventory.require(esim, Renews)
        before = await self.db.first(select(Series).filter_by(id=order.id))
        if order.package and order.package.offer.recurrence is None and not before:
            raise Refusal(ErrorCode.NOT_SUPPORTED, "This package does not renew.", "orderId")
        covered = renew and await self._check_can_resume(caller, order, esim)
        # An imported order may be a later instalment, which names its series only to the provider.
        recorded = before or not order.imported
        if recorded and not renew:
            # Recorded first: after a lost reply, no credit may resume what the caller stopped.
            async with self.db.transaction() as tx:
                before = await lock_series(tx, order)
                await self.want(tx, order, before, RenewalStatus.STOPPED, _SECOND_TRY_SECONDS)
        await provider.set_renewal(esim.ref, order.reference, renew)
        if recorded:
            status = RenewalStatus.RENEWING if renew else RenewalStatus.STOPPED
            async with self.db.transaction() as tx:
                series = await lock_series(tx, order)
                # The job's call for another status may have landed after ours.
                crossed = series.status not in (status, before and before.status) or bool(
                    before and before.switching
                )
                await self._move(
                    tx, order, series, status, crossed, on_credit=renew and not covered
                )
                if crossed:
                    self.jobs.enqueue(tx, SWITCH_RENEWAL, order.id)
        return esim

    async def want(
        self, tx: Transaction, order: Order, series: Series, status: RenewalStatus, delay: float = 0
    ) -> None:
        """Set the status of a locked series, and have the provider told."""
        on_credit = series.on_credit and status is series.status
        await self._move(tx, order, series, status, True, on_credit=on_credit)
        self.jobs.enqueue(tx, SWITCH_RENEWAL, order.id, delay=delay)

    async def switch(self, lease: Lease) -> float | None:
        sent = await self.db.first(select(Series).filter_by(id=lease.key, switching=True))
        if sent is None:
            return None
        order = await read_order(self.db, sent.id)
        esim, status = await read_esim(self.db, str(order.esim_id)), sent.status
        try:
            provider = self.inventory.require(esim, Renews)
            renew = status is RenewalStatus.RENEWING
            await provider.set_renewal(esim.ref, str(order.reference), renew)
        except Rejected as error:
            if not esim.is_terminated:
                log.warning("renewal.switch_refused", error=str(error))
                status = RenewalStatus.UNKNOWN
        except (ProviderError, Refusal) as error:  # a Refusal: the provider is switched off
            raise BackOff(str(error)) from None
        async with lease.transaction() as tx:
            series = await lock_series(tx, order)
            if series.status is sent.status:
                await self._move(tx, order, series, status, False, on_credit=series.on_credit)
            else:  # our call may have landed after that of whoever changed it
                await tx.change(series, switching=True)
                self.jobs.enqueue(tx, SWITCH_RENEWAL, order.id)
        return None

    async def _check_can_resume(self, caller: Caller, order: Order, esim: Esim) -> bool:
        """Returns whether the next instalment can be paid. Only the operator may go on if not."""
        if order.subscriber_id is None:
            check_not_terminated(esim)
            return True
        covered = await can_pay_next(self.db, order, esim)
        if not (renews_from_wallet(order) or caller.is_operator):
            message = "This package is paid for elsewhere, so support must resume it."
            raise Refusal(ErrorCode.INVALID_STATE, message, "orderId")
        if not (covered or caller.is_operator):
            raise InsufficientFunds(instalment_price(order))
        return covered

    async def _move(
        self,
        tx: Transaction,
        order: Order,
        series: Series,
        status: RenewalStatus,
        switching: bool,
        *,
        on_credit: bool,
    ) -> None:
        await tx.change(series, status=status, switching=switching, on_credit=on_credit)
        if status is not series.status:
            await self.journal.record(
                tx,
                EventType.ORDER_RENEWAL_CHANGED,
                order.id,
                order.subscriber_id,
                orderId=order.id,
                esimId=order.esim_id,
                payment=order.payment,
                renewalStatus=status,
            )
