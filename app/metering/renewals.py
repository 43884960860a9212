"""Recurring packages. The provider renews them itself, so we look for instalments and book them."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlmodel import col, select

from app.catalog.catalog import Catalog
from app.core import clock
from app.core.errors import Refusal
from app.core.money import Money
from app.esims.inventory import read_esim
from app.esims.tables import Esim
from app.events.journal import Journal, money_data
from app.events.tables import EventType
from app.infra.database import Database, Queries, Transaction
from app.infra.jobs import Lease
from app.metering.series import (
    RenewalSwitch,
    can_pay_next,
    instalment_price,
    lock_series,
    renews_from_wallet,
)
from app.metering.tables import Renewal, RenewalStatus, Series
from app.orders.book import read_order
from app.orders.tables import Order
from app.providers.errors import ProviderError, Rejected
from app.providers.values import HeldPackage, PackageState, Reading
from app.trade.facts import esim_histories, lock_subscriber
from app.usage.fetcher import Fetcher
from app.wallets.ledger import Ledger, Posting, wallet_of
from app.wallets.tables import EntryKind

_RETRY_SECONDS = 60.0
# A provider may create an instalment half a day before it starts.
_NOTICE_SECONDS = 86_400


@dataclass(slots=True)
class Renewals:
    db: Database
    catalog: Catalog
    fetcher: Fetcher
    ledger: Ledger
    journal: Journal
    switch: RenewalSwitch
    every: float

    async def follow(self, lease: Lease) -> float | None:
        order = await read_order(self.db, lease.key)
        if order.subscriber_id is None:  # imported; assigning its eSIM queues this again
            return None
        esim = await read_esim(self.db, str(order.esim_id))
        result = (await self.fetcher.fetch([esim], clock.in_seconds(-self.every / 2)))[esim.id]
        esim, retry = await read_esim(self.db, esim.id), min(self.every, _RETRY_SECONDS)
        history = (await esim_histories(self.db, [esim.id]))[esim.id]
        if history.has_open_refund and not esim.is_terminated:
            return retry  # it may yet end the eSIM, and the instalment
        reading = None if isinstance(result, ProviderError) else result.reading
        async with lease.transaction() as tx:
            await lock_subscriber(tx, order.subscriber_id)
            series = await lock_series(tx, order)
            held = await _instalments(tx, order, series, reading) if reading else None
            booked = [await self._book(tx, order, each) for each in await _new(tx, esim, held)]
            status = await self._status(tx, order, esim, series, held, renewed=any(booked))
            if status is not series.status or series.switching:
                await self.switch.want(tx, order, series, status)
            if any(booked):
                await tx.change(series, on_credit=False)
        if reading is None and not (esim.is_terminated and isinstance(result, Rejected)):
            return retry
        return None if esim.is_terminated else self.every

    async def _status(
        self,
        tx: Transaction,
        order: Order,
        esim: Esim,
        series: Series,
        held: Sequence[HeldPackage] | None,
        *,
        renewed: bool,
    ) -> RenewalStatus:
        """What the series should be doing now. `held` is None if the provider was not heard."""
        try:
            covered = await can_pay_next(tx, order, esim) or (series.on_credit and not renewed)
        except Refusal:
            return RenewalStatus.STOPPED
        if series.status is RenewalStatus.STOPPED or not renews_from_wallet(order):
            return series.status
        if await _is_complete(tx, order):
            return RenewalStatus.STOPPED
        if renewed and (await wallet_of(tx, str(order.subscriber_id))).balance_minor < 0:
            return RenewalStatus.STOPPED
        if series.status is RenewalStatus.RENEWING:
            return series.status if covered else RenewalStatus.PAUSED
        if held is None:
            return series.status
        if series.status is RenewalStatus.PAUSED:
            # Or a credit made months later would bring back a package that its owner forgot.
            if all(each.state is PackageState.EXPIRED for each in held):
                return RenewalStatus.STOPPED
            return RenewalStatus.RENEWING if covered else series.status
        # It may have been stopped already, so it is never resumed, and stopped as late as is safe.
        horizon = clock.in_seconds(_NOTICE_SECONDS + self.every)
        due = all(each.expires_at and each.expires_at < horizon for each in held)
        return RenewalStatus.STOPPED if due and not covered else series.status

    async def _book(self, tx: Transaction, order: Order, instalment: HeldPackage) -> bool:
        price = self._price(order)
        renewal = Renewal(
            provider=order.provider,
            reference=str(instalment.reference),
            order_id=order.id,
            subscriber_id=order.subscriber_id,
            price_minor=price.minor if price else 0,
            booked_at=clock.now(),
        )
        if not await tx.add_new(renewal):
            return False
        if price and price.minor and renews_from_wallet(order):
            posting = Posting(
                subscriber_id=str(order.subscriber_id),
                key=f"renewal:{order.provider}:{instalment.reference}",
                kind=EntryKind.RENEWAL,
                amount=-price,
                description=f"Renewal: {instalment.name or 'package'}",
                order_id=order.id,
                at=renewal.booked_at,
            )
            await self.ledger.post(tx, posting)
        await self.journal.record(
            tx,
            EventType.ORDER_RENEWED,
            order.id,
            order.subscriber_id,
            orderId=order.id,
            esimId=order.esim_id,
            packageId=order.offer_id,
            provider=order.provider,
            providerReference=renewal.reference,
            payment=order.payment,
            price=money_data(price) if price else None,
        )
        return True

    def _price(self, order: Order) -> Money | None:
        """What an imported series was sold for is not known, so the catalogue's price stands in."""
        if not order.imported:
            return instalment_price(order)
        edition, wanted = self.catalog.edition, order.offer_id or ""
        package = edition.shelf.by_id.get(wanted) or edition.hidden.get(wanted)
        return package.price if package else None


async def _instalments(
    tx: Transaction, order: Order, series: Series, reading: Reading
) -> list[HeldPackage]:
    name = series.name
    if name is None:
        name = next((p.series for p in reading.packages if p.reference == order.reference), None)
        await tx.change(series, name=name)
    return [each for each in reading.packages if name and each.series == name]


async def _new(db: Queries, esim: Esim, held: Sequence[HeldPackage] | None) -> list[HeldPackage]:
    """The instalments that no order stands for, and that their eSIM's owner has to pay."""
    if not held:
        return []
    named = col(Order.reference).in_([each.reference for each in held])
    ordered = await db.scalars(
        select(Order.reference).filter_by(provider=esim.provider).where(named)
    )
    return [
        each
        for each in held
        if each.reference not in ordered
        and not esim.was_assigned_after(each.activated_at)
        # On an eSIM that has ended, an instalment is worth only what was had from it.
        and (each.used_bytes or not esim.is_terminated)
    ]


async def _is_complete(db: Queries, order: Order) -> bool:
    recurrence = order.package.offer.recurrence if order.package else None
    if not (recurrence and recurrence.times):
        return False
    return await db.count(select(Renewal).filter_by(order_id=order.id)) + 1 >= recurrence.times
