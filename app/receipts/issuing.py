"""Numbers receipts after the sale, so that purchases do not queue for one counter.

A number is taken in the transaction that stores its receipt, under one lock, so none is skipped.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa
from sqlmodel import col, select

from app.core import clock
from app.infra.database import Database, Queries, Transaction
from app.infra.jobs import Lease
from app.infra.state import State, read_state, write_state
from app.orders.records import is_completed
from app.orders.tables import Order, OrderStatus, Refund, RefundStatus
from app.payments.tables import CardEntry, CardEntryKind
from app.providers.values import OrderKind
from app.receipts.tables import RECEIPT, Receipt, ReceiptKind

ISSUE_RECEIPTS = "receipts.issue"
_ISSUED_UNTIL = "receipts.issued_until"  # its row is also the lock on the numbers
_BATCH = 500
# A sale is dated before it commits, and by another gateway's clock.
_OVERLAP = timedelta(minutes=10)

# Made in the processor's dashboard. A negative entry is such a refund coming back.
_REFUNDED_OUTSIDE = (
    select(CardEntry).filter_by(kind=CardEntryKind.OUTSIDE_REFUND).where(CardEntry.amount_minor > 0)
)

_Subject = tuple[Order, Refund | CardEntry | None]


@dataclass(slots=True)
class Receipts:
    db: Database
    seller: str | None

    async def of(self, subject_ids: Sequence[str]) -> list[Receipt | None]:
        """By the ids of completed orders and refunds. Those that have none yet get it now."""
        found = await _stored(self.db, subject_ids)
        if missing := set(subject_ids) - found.keys():
            async with self.db.transaction() as tx:
                await self._issue(tx, missing)
                found = await _stored(tx, subject_ids)
        return [found.get(each) for each in subject_ids]

    async def of_orders(self, order_ids: Sequence[str]) -> list[list[Receipt]]:
        """All that each completed order has, by number."""
        refunds = select(Refund).filter_by(status=RefundStatus.COMPLETED)
        repaid: list[Refund | CardEntry] = [
            *await self.db.all(refunds.where(col(Refund.order_id).in_(order_ids))),
            *await self.db.all(_REFUNDED_OUTSIDE.where(col(CardEntry.order_id).in_(order_ids))),
        ]
        receipts = await self.of([*order_ids, *(each.id for each in repaid)])
        found: dict[str, list[Receipt]] = {order_id: [] for order_id in order_ids}
        for receipt in sorted(filter(None, receipts), key=lambda each: each.number):
            found[receipt.order_id].append(receipt)
        return [found[order_id] for order_id in order_ids]

    async def issue_due(self, lease: Lease) -> float | None:
        since = _since(await read_state(self.db, _ISSUED_UNTIL))
        if not await _due(self.db, since):
            return None
        async with lease.transaction() as tx:
            return 0 if await self._issue(tx, ()) else None

    async def _issue(self, tx: Transaction, also: Collection[str]) -> bool:
        """Returns whether more are due. Earlier sales go first, so that numbers follow dates."""
        [mark] = await tx.lock(select(State).filter_by(name=_ISSUED_UNTIL))
        now = clock.now()
        due = await _due(tx, _since(mark.value))
        subjects = {_id_of(each): each for each in (*due, *await _named(tx, also))}
        # A refund's receipt names that of its sale, which may be older than receipts are.
        subjects |= {order.id: (order, None) for order, _ in subjects.values()}
        receipts = await _stored(tx, list(subjects))
        number = await tx.scalar(sa.select(sa.func.max(Receipt.number))) or 0
        new = []
        for subject in sorted(subjects.values(), key=_place):
            if _id_of(subject) not in receipts:
                number += 1
                receipt = self._receipt(*subject, number, receipts.get(subject[0].id))
                receipts[receipt.subject_id] = receipt
                new.append(receipt)
        # Foreign keys would lock orders and subscribers by turns, and deadlock with an erasure.
        sold = col(Order.id).in_({each.order_id for each in new})
        await tx.lock(select(Order).where(sold).order_by(Order.id))
        await tx.add(*new)
        more = len(due) == _BATCH
        await write_state(tx, _ISSUED_UNTIL, (_settled_at(due[-1]) if more else now).isoformat())
        return more

    def _receipt(
        self, order: Order, refund: Refund | CardEntry | None, number: int, sale: Receipt | None
    ) -> Receipt:
        what = "eSIM" if order.kind is OrderKind.PURCHASE else "Top-up"
        return Receipt(
            id=RECEIPT.new(),
            number=number,
            kind=ReceiptKind.REFUND if refund else ReceiptKind.SALE,
            subject_id=_id_of((order, refund)),
            order_id=order.id,
            subscriber_id=str(order.subscriber_id),
            refunds_number=sale.number if sale else None,
            seller=self.seller,
            description=f"{what}: {order.package_name}",
            payment=order.payment,
            total_minor=refund.amount_minor if refund else order.price_minor,
            discount_minor=0 if refund else order.discount_minor,
            promo_code=None if refund else order.promo_code,
            currency=order.currency,
            settled_at=_settled_at((order, refund)),
            issued_at=clock.now(),
        )


async def _stored(db: Queries, subject_ids: Sequence[str]) -> dict[str, Receipt]:
    named = select(Receipt).where(col(Receipt.subject_id).in_(subject_ids))
    return {each.subject_id: each for each in await db.all(named)}


async def _due(db: Queries, since: datetime) -> list[_Subject]:
    found = await _without_receipt(db, lambda _, settled_at: settled_at >= since)
    return sorted(found, key=_place)[:_BATCH]


async def _named(db: Queries, ids: Collection[str]) -> list[_Subject]:
    return await _without_receipt(db, lambda key, _: key.in_(ids), len(ids)) if ids else []


async def _without_receipt(db: Queries, wanted: Any, most: int = _BATCH) -> list[_Subject]:
    """An imported order was sold elsewhere, and so has none."""

    def lacking(statement: Any, key: Any, settled_at: Any) -> Any:
        issued = sa.exists().where(col(Receipt.subject_id) == key)
        ours = statement.where(wanted(key, settled_at), ~issued, ~col(Order.imported))
        return ours.order_by(settled_at).limit(most)

    is_sold = is_completed(Order.status, OrderStatus)
    sold = await db.all(lacking(select(Order).where(is_sold), Order.id, Order.settled_at))
    repaid = select(Refund).join(Order).where(is_completed(Refund.status, RefundStatus))
    outside = _REFUNDED_OUTSIDE.join(Order).where(is_sold)
    refunds = [
        *await db.all(lacking(repaid, Refund.id, Refund.settled_at)),
        *await db.all(lacking(outside, CardEntry.id, CardEntry.booked_at)),
    ]
    subjects: list[_Subject] = [(each, None) for each in sold]
    if refunds:
        named = select(Order).where(col(Order.id).in_({each.order_id for each in refunds}))
        orders = {order.id: order for order in await db.all(named)}
        subjects += [(orders[each.order_id], each) for each in refunds]
    return subjects


def _since(issued_until: str | None) -> datetime:
    return datetime.fromisoformat(str(issued_until)) - _OVERLAP


def _id_of(subject: _Subject) -> str:
    return (subject[1] or subject[0]).id


def _settled_at(subject: _Subject) -> datetime:
    order, refund = subject
    if isinstance(refund, CardEntry):
        return refund.booked_at
    return (refund or order).settled_at or order.created_at


def _place(subject: _Subject) -> tuple[datetime, bool, str]:
    """A refund follows its sale, whatever two gateways' clocks say."""
    order, refund = subject
    return max(_settled_at(subject), _settled_at((order, None))), refund is not None, order.id
