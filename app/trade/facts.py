"""Loads what the rules are asked about."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import sqlalchemy as sa
from sqlalchemy import bindparam
from sqlmodel import col, select

from app.core.errors import NotFound
from app.infra.database import Queries, Transaction
from app.metering.tables import Renewal
from app.orders.tables import (
    CARD_PROCESSOR,
    OPEN_STATUSES,
    Order,
    OrderStatus,
    ProviderWrite,
    Refund,
    RefundStatus,
)
from app.payments.tables import CardPayment
from app.promos.tables import PromoUse
from app.providers.values import OrderKind
from app.subscribers.tables import SUBSCRIBER, InheritedRefund, Subscriber

_SUBSCRIBER = select(Subscriber).where(col(Subscriber.id) == bindparam("id"))


async def lock_subscriber(tx: Transaction, subscriber_id: str) -> Subscriber:
    """Whatever the rules then say of this subscriber stays true until the commit.

    Take this lock before any on their eSIMs, orders or wallet.
    """
    for subscriber in await tx.lock(
        _SUBSCRIBER, {"id": SUBSCRIBER.parse(subscriber_id, "subscriberId")}
    ):
        return subscriber
    raise NotFound("subscriber", "subscriberId")


@dataclass(slots=True)
class History:
    """An eSIM's orders that have not failed, and what became of them, by order id."""

    orders: list[Order] = field(default_factory=list)
    refunds: dict[str, Refund] = field(default_factory=dict)
    failed_refunds: dict[str, Refund] = field(default_factory=dict)
    renewed: set[str] = field(default_factory=set)
    card_payments: dict[str, CardPayment] = field(default_factory=dict)
    owed_to_card: set[str] = field(default_factory=set)  # the provider has already repaid

    @property
    def purchase(self) -> Order | None:
        return next((each for each in self.orders if each.kind is OrderKind.PURCHASE), None)

    @property
    def top_ups(self) -> list[Order]:
        return [each for each in self.orders if each.kind is OrderKind.TOP_UP]

    @property
    def has_open_refund(self) -> bool:
        """At the provider. A card may wait weeks for its money, and the eSIM does not."""
        return any(
            refund.status is not RefundStatus.COMPLETED and order_id not in self.owed_to_card
            for order_id, refund in self.refunds.items()
        )

    @property
    def is_unsettled(self) -> bool:
        return self.has_open_refund or any(each.status in OPEN_STATUSES for each in self.orders)


async def esim_histories(db: Queries, esim_ids: Sequence[str]) -> dict[str, History]:
    live = col(Order.esim_id).in_(esim_ids) & (col(Order.status) != OrderStatus.FAILED)
    histories = {esim_id: History() for esim_id in esim_ids}
    of_order = {}
    series, by_card = [], []
    for order in await db.all(select(Order).where(live)):
        of_order[order.id] = history = histories[str(order.esim_id)]
        history.orders.append(order)
        if order.package and order.package.offer.recurrence:
            series.append(order.id)
        if order.card_payment_id:
            by_card.append(order.card_payment_id)
    for refund in await db.all(select(Refund).join(Order).where(live)):
        if found := of_order.get(refund.order_id):
            failed = refund.status is RefundStatus.FAILED
            (found.failed_refunds if failed else found.refunds)[refund.order_id] = refund
    if series:
        renewed = select(Renewal.order_id).where(col(Renewal.order_id).in_(series))
        for order_id in await db.scalars(renewed.distinct()):
            of_order[order_id].renewed.add(order_id)
    if by_card:
        for payment in await db.all(select(CardPayment).where(col(CardPayment.id).in_(by_card))):
            of_order[str(payment.order_id)].card_payments[str(payment.order_id)] = payment
        refund_ids = [refund.id for each in histories.values() for refund in each.refunds.values()]
        at_card = select(ProviderWrite.order_id).filter_by(provider=CARD_PROCESSOR)
        if refund_ids:
            for order_id in await db.scalars(at_card.where(col(ProviderWrite.id).in_(refund_ids))):
                of_order[order_id].owed_to_card.add(order_id)
    return histories


async def card_payment_of(db: Queries, order: Order) -> CardPayment:
    return (await db.all(select(CardPayment).filter_by(id=order.card_payment_id)))[0]


async def has_ordered(db: Queries, subscriber_id: str) -> bool:
    """An order that was refunded counts, and so does a code that was used on a deleted account.

    Otherwise a first-order code could be used again and again.
    """
    theirs = select(Order.id).filter_by(subscriber_id=subscriber_id, imported=False)
    if await db.scalar(theirs.where(Order.status != OrderStatus.FAILED).limit(1)):
        return True
    return bool(
        await db.count(select(PromoUse).filter_by(subscriber_id=subscriber_id, unpaid=False))
    )


async def count_own_refunds(db: Queries, subscriber_id: str, since: datetime) -> int:
    times = own_refund_times(subscriber_id).subquery()
    count = sa.select(sa.func.count()).where(times.c.requested_at > since)
    return int(await db.scalar(count))


def own_refund_times(subscriber_id: str) -> sa.CompoundSelect[datetime]:
    """When a subscriber asked for each refund of their own that did not fail, on any account."""
    asked = (
        select(Refund.requested_at)
        .join(Order)
        .where(Order.subscriber_id == subscriber_id)
        .where(~col(Refund.by_operator), Refund.status != RefundStatus.FAILED)
    )
    inherited = select(InheritedRefund.requested_at).filter_by(subscriber_id=subscriber_id)
    return sa.union_all(asked, inherited)
