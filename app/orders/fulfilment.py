"""A purchase or a top-up as the driver sees it: what to send, and what each outcome changes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import sqlalchemy as sa
from sqlmodel import col, select

from app.catalog.catalog import Catalog
from app.catalog.package import Package
from app.catalog.sync import CatalogSyncer
from app.core.errors import Refusal
from app.esims.installation import Installations
from app.esims.inventory import Inventory, install_columns, lock_esim, new_esim, read_esim
from app.esims.tables import Esim
from app.esims.top_ups import TopUpPackages
from app.events.tables import EventType
from app.infra.columns import Record
from app.infra.database import Database, Transaction
from app.infra.jobs import Jobs, Lease
from app.orders.book import ADVANCE_ORDER, OrderBook
from app.orders.driver import Driver
from app.orders.handler import Contradiction, Deadlines, News, NotOurTurn, Stage
from app.orders.stock import claim_profile, claimed_profile, retire_profile, return_profile
from app.orders.tables import Order, OrderStatus, ProviderWrite, Refund
from app.orders.writes import new_write
from app.providers.errors import Reason, Rejected
from app.providers.operations import Delivery, Operation, Purchase, TopUp
from app.providers.protocol import KeepsStock, TopsUp
from app.providers.registry import Providers
from app.providers.values import EsimStatus, OrderKind, Profile
from app.subscribers.tables import Subscriber
from app.trade.facts import card_payment_of, esim_histories, lock_subscriber
from app.trade.orders import (
    InsufficientFunds,
    check_can_order,
    check_can_top_up,
    check_still_covered,
)

_STATUS_OF = {
    Stage.PENDING: OrderStatus.PENDING,
    Stage.UNCONFIRMED: OrderStatus.UNCONFIRMED,
    Stage.IN_REVIEW: OrderStatus.NEEDS_REVIEW,
}
# Refusals that are about one package, and leave the same provider's others worth trying.
_ABOUT_THE_PACKAGE = (Reason.PACKAGE_UNAVAILABLE, Reason.PRICE_CHANGED)

_OPEN_TABLES = (ProviderWrite, Order, Subscriber)
_OPEN_ORDER = (
    sa.select(*(table.table() for table in _OPEN_TABLES))
    .join_from(ProviderWrite, Order)
    .join(Subscriber)
    .where(col(ProviderWrite.id) == sa.bindparam("id"))
)
_BY_REFERENCE = select(Order).where(
    col(Order.provider) == sa.bindparam("slug"), col(Order.reference) == sa.bindparam("sale")
)


@dataclass(slots=True)
class Fulfilment:
    db: Database
    providers: Providers
    book: OrderBook
    catalog: Catalog
    syncer: CatalogSyncer
    inventory: Inventory
    installations: Installations
    top_ups: TopUpPackages
    jobs: Jobs
    deadlines: Deadlines

    async def open_order(
        self, order_id: str
    ) -> "tuple[ProviderWrite, OpenPurchase | OpenTopUp] | None":
        """None once the order has settled. It is one read, since every step begins with it."""
        for row in await self.db.execute(_OPEN_ORDER, {"id": order_id}):
            values = iter(row)
            write, order, buyer = (_take(table, values) for table in _OPEN_TABLES)
            handler = OpenPurchase if order.kind is OrderKind.PURCHASE else OpenTopUp
            return write, handler(self, order, buyer)
        return None

    async def advance(self, lease: Lease) -> float | None:
        if found := await self.open_order(lease.key):
            return await Driver[Any, Delivery](lease, *found, self.deadlines).run()
        return None


def _take(table: type[Record], values: Iterator[Any]) -> Any:
    names = table.table().c.keys()
    return table.from_row(names, list(islice(values, len(names))))


class OpenOrder:
    def __init__(self, shop: Fulfilment, order: Order, buyer: Subscriber) -> None:
        assert order.package is not None  # only imported orders lack one, and they are never open
        self.shop = shop
        self.order = order
        self.buyer = buyer
        self.package: Package = order.package
        self.pending_seconds = shop.deadlines.review_seconds
        self.has_another_way = bool(order.fallbacks)

    async def check_still_allowed(self) -> None:
        """An order may wait hours for rate budget, in which the terms of trade can change."""
        check_can_order(self.buyer)
        if self.order.card_payment_id:
            check_still_covered(await card_payment_of(self.shop.db, self.order))
        if await self.cost_has_risen():
            raise Rejected(Reason.PRICE_CHANGED, "its cost has risen since the order was priced")

    async def cost_has_risen(self) -> bool:
        return self.shop.catalog.cost_has_risen(self.package)

    async def complete(self, tx: Transaction, delivery: Delivery, esim_id: str) -> None:
        await self.shop.book.complete(tx, self.order, delivery, esim_id)
        await self.shop.syncer.report_cost(tx, self.package, delivery.cost)

    async def mark(self, tx: Transaction, stage: Stage, news: News = None) -> None:
        await self.shop.book.mark(tx, self.order, _STATUS_OF[stage])

    async def displace_import(self, tx: Transaction, delivery: Delivery) -> None:
        """A sync may have seen this sale at the provider before we heard of it ourselves."""
        named = {"slug": self.order.provider, "sale": delivery.reference}
        twin = await tx.first(_BY_REFERENCE, named)
        if twin and not twin.imported:
            raise Contradiction(f"the provider's sale already belongs to order {twin.id}")
        if twin:
            await tx.delete(Refund, col(Refund.order_id) == twin.id)
            await tx.delete(Order, col(Order.id) == twin.id)


class OpenPurchase(OpenOrder):
    @property
    def operation(self) -> Operation[Purchase, Delivery]:
        return self.shop.providers[self.order.provider].purchase

    async def clear(self, lease: Lease) -> None:
        await self.check_still_allowed()
        if stock := self.shop.providers.find(self.order.provider, KeepsStock):
            await claim_profile(lease, stock, self.order, self.package.offer)

    async def request(self, write: ProviderWrite) -> Purchase:
        stocked = self.shop.providers.find(self.order.provider, KeepsStock)
        profile = await claimed_profile(self.shop.db, self.order.id) if stocked else None
        return Purchase(key=write.key, offer=self.package.offer, profile=profile)

    async def done(self, tx: Transaction, result: Delivery) -> None:
        if result.profile is None:
            raise Contradiction("the provider delivered no eSIM")
        # The new eSIM's foreign key would lock the buyer too weakly to keep an erasure out.
        await lock_subscriber(tx, self.buyer.id)
        await self.displace_import(tx, result)
        esim = await self._hand_over(tx, result.profile, result.reference)
        await self.shop.inventory.record(tx, EventType.ESIM_CREATED, esim, orderId=self.order.id)
        self.shop.installations.complete_later(tx, esim)
        await self.complete(tx, result, esim.id)

    async def failed(
        self, tx: Transaction, write: ProviderWrite, refusal: Refusal, reason: Reason | None
    ) -> None:
        # After an unknown outcome the profile may hold a package, and nobody else is tried.
        doubtful = write.ever_unknown
        unsellable = doubtful or reason is Reason.PROFILE_TAKEN
        await (retire_profile if unsellable else return_profile)(tx, self.order.id)
        if not doubtful and (order := await self._another_way(tx, reason)):
            await tx.add(new_write(order.id, order.provider, order.id))
            self.shop.jobs.enqueue(tx, ADVANCE_ORDER, order.id)
        else:
            await self.shop.book.fail(tx, self.order, refusal)
        if reason in _ABOUT_THE_PACKAGE:
            await self.shop.syncer.report_outdated(tx, self.order.provider)

    async def _another_way(self, tx: Transaction, reason: Reason | None) -> Order | None:
        if reason is Reason.PROFILE_TAKEN:
            return self.order
        remaining = [
            package
            for package in self.order.fallbacks
            if package.provider != self.order.provider or reason in _ABOUT_THE_PACKAGE
        ]
        if remaining:
            with suppress(InsufficientFunds):
                return await self.shop.book.switch(tx, self.order, remaining[0], (*remaining[1:],))
        return None

    async def _hand_over(self, tx: Transaction, profile: Profile, reference: str) -> Esim:
        owner = self.order.subscriber_id
        fresh = profile
        if profile.status is EsimStatus.UNKNOWN:
            fresh = replace(profile, status=EsimStatus.READY)
        esim = new_esim(self.order.provider, fresh, self.package, subscriber_id=owner)
        if await tx.add_new(esim):
            return esim
        [known] = await tx.lock(select(Esim).filter_by(provider=esim.provider, handle=esim.handle))
        if known.is_terminated:
            if esim.is_terminated or not await _is_resale(tx, known, reference):
                raise Contradiction(f"the delivered eSIM, {known.id}, has been terminated")
            await self.shop.inventory.give_up_handle(tx, known)
            await tx.add(esim)
            return esim
        if known.subscriber_id is not None:
            raise Contradiction(f"the delivered eSIM, {known.id}, already belongs to a subscriber")
        return await self.shop.inventory.update(
            tx,
            known,
            subscriber_id=owner,
            package=esim.package,
            lacks=esim.lacks,
            imported=False,
            **install_columns(profile),
        )


async def _is_resale(tx: Transaction, ended: Esim, reference: str) -> bool:
    """Unless it came with another sale, it may be the very eSIM that this order bought."""
    purchase = (await esim_histories(tx, [ended.id]))[ended.id].purchase
    return bool(reference and purchase and purchase.reference not in (None, reference))


class OpenTopUp(OpenOrder):
    @property
    def operation(self) -> Operation[TopUp, Delivery]:
        return self.shop.providers.require(self.order.provider, TopsUp).top_up

    @property
    def esim_id(self) -> str:
        return str(self.order.esim_id)

    async def cost_has_risen(self) -> bool:
        """A top-up is priced from its eSIM's own list, which the catalogue does not hold."""
        if await super().cost_has_risen():
            return True
        esim = await read_esim(self.shop.db, self.esim_id)
        return await self.shop.top_ups.cost_has_risen(esim, self.package)

    async def clear(self, lease: Lease) -> None:
        """The eSIM may have been suspended or refunded while this order waited its turn."""
        await self.check_still_allowed()
        async with lease.transaction() as tx:
            esim = await self.shop.inventory.take_turn(tx, self.esim_id, self.order.id)
            if esim is None:
                raise NotOurTurn
            check_can_top_up(esim, (await esim_histories(tx, [esim.id]))[esim.id])

    async def request(self, write: ProviderWrite) -> TopUp:
        esim = await read_esim(self.shop.db, self.esim_id)
        return TopUp(key=write.key, offer=self.package.offer, esim=esim.ref)

    async def mark(self, tx: Transaction, stage: Stage, news: News = None) -> None:
        if stage is Stage.IN_REVIEW:  # a review may take days, and must not block a suspension
            await self.shop.inventory.end_turn(tx, self.esim_id, self.order.id)
        await super().mark(tx, stage)

    async def done(self, tx: Transaction, result: Delivery) -> None:
        await self.displace_import(tx, result)
        await self.shop.inventory.end_turn(tx, self.esim_id, self.order.id)
        esim = await lock_esim(tx, self.esim_id)
        revived = esim.plan_status in (EsimStatus.DEPLETED, EsimStatus.EXPIRED)
        status = EsimStatus.ACTIVE if revived else esim.plan_status
        await self.shop.inventory.revise(tx, esim, plan_status=status)
        await self.complete(tx, result, esim.id)

    async def failed(
        self, tx: Transaction, write: ProviderWrite, refusal: Refusal, reason: Reason | None
    ) -> None:
        await self.shop.inventory.end_turn(tx, self.esim_id, self.order.id)
        if reason in _ABOUT_THE_PACKAGE:
            await tx.update(Esim, col(Esim.id) == self.esim_id, top_ups_read_at=None)
        await self.shop.book.fail(tx, self.order, refusal)
