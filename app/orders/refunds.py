"""Asking for a refund. An order has at most one, so asking again is always safe."""

from sqlmodel import select

from app.access.caller import Caller
from app.core import clock
from app.core.errors import Refusal
from app.core.money import Money
from app.core.text import optional_text
from app.esims.inventory import Inventory, lock_esim
from app.infra.database import Database, Transaction
from app.infra.jobs import Jobs
from app.orders.book import find_order
from app.orders.repayment import ADVANCE_REFUND, Repayment
from app.orders.tables import REFUND, Order, Refund, RefundStatus
from app.orders.writes import new_write
from app.providers.protocol import Refunds
from app.trade.facts import count_own_refunds, esim_histories, lock_subscriber
from app.trade.orders import check_present
from app.trade.refunds import (
    RefundCap,
    Standing,
    check_can_refund,
    check_delivered,
    is_worth_offering,
    may_ask_again,
    refund_amount,
)
from app.usage.store import stored_samples


class RefundDesk:
    def __init__(
        self, db: Database, inventory: Inventory, repayment: Repayment, jobs: Jobs, cap: RefundCap
    ) -> None:
        self.cap = cap
        self._db = db
        self._inventory = inventory
        self._repayment = repayment
        self._jobs = jobs

    def offer(self, caller: Caller, order: Order, standing: Standing) -> Money | None:
        """What a refund would return, or None if it would be refused. The cap is asked apart."""
        try:
            policy = self._inventory.require(standing.esim, Refunds).refund_policy
            check_can_refund(caller, order, standing, policy)
        except Refusal:
            return None
        worthwhile = is_worth_offering(caller, order, standing, policy)
        return refund_amount(order, standing.history) if worthwhile else None

    async def request(self, caller: Caller, order_id: str, reason: str | None) -> Order:
        reason = optional_text(reason, "reason")
        async with self._db.transaction() as tx:
            order = await find_order(tx, caller, order_id)
            check_delivered(order)
            owner = await lock_subscriber(tx, order.subscriber_id) if order.subscriber_id else None
            standing = await _locked_standing(tx, str(order.esim_id))
            earlier = await tx.first(select(Refund).filter_by(order_id=order.id))
            if earlier and not may_ask_again(caller, earlier):
                return order
            policy = self._inventory.require(standing.esim, Refunds).refund_policy
            check_can_refund(caller, order, standing, policy)
            if owner and not caller.is_operator:
                check_present(owner)
                self.cap.check(await count_own_refunds(tx, owner.id, self.cap.since))
            amount = refund_amount(order, standing.history)
            refund = Refund(
                id=earlier.id if earlier else REFUND.new(),
                order_id=order.id,
                status=RefundStatus.PENDING,
                by_operator=caller.is_operator,
                reason=None if owner and owner.erased_at else reason,  # it may name them
                amount_minor=amount.minor,
                currency=amount.currency,
                requested_at=clock.now(),
            )
            await tx.put(refund)
            await tx.add(new_write(refund.id, order.provider, order.id))
            await self._repayment.record(tx, refund, order)
            self._jobs.enqueue(tx, ADVANCE_REFUND, refund.id, urgent=True)
        return order


async def _locked_standing(tx: Transaction, esim_id: str) -> Standing:
    esim = await lock_esim(tx, esim_id)
    history = (await esim_histories(tx, [esim_id]))[esim_id]
    sample = (await stored_samples(tx, [esim_id])).get(esim_id)
    if sample is None:
        return Standing(esim, history)
    return Standing(esim, history, sample.reading, sample.fetched_at)
