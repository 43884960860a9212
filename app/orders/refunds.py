"""Asking for a refund. An order has at most one, so asking again is always safe."""

from sqlmodel import select

from app.access.caller import Caller
from app.core import clock
from app.core.errors import ErrorCode, Refusal
from app.core.money import Money
from app.core.text import optional_text
from app.esims.inventory import Inventory, lock_esim
from app.esims.tables import Esim
from app.infra.database import Database
from app.infra.jobs import Jobs
from app.orders.book import find_order
from app.orders.repayment import ADVANCE_REFUND, Repayment
from app.orders.rules import History, check_can_refund, esim_histories, refund_amount
from app.orders.tables import REFUND, Order, OrderStatus, Refund, RefundStatus
from app.orders.writes import new_write
from app.providers.protocol import Refunds
from app.providers.values import Reading
from app.usage.store import stored_samples

# Each try costs calls from the budget that orders need, so a subscriber cannot try in a loop.
_SUBSCRIBER_RETRY_SECONDS = 60


class RefundDesk:
    def __init__(
        self, db: Database, inventory: Inventory, repayment: Repayment, jobs: Jobs
    ) -> None:
        self._db = db
        self._inventory = inventory
        self._repayment = repayment
        self._jobs = jobs

    def quote(
        self, caller: Caller, order: Order, esim: Esim, history: History, reading: Reading | None
    ) -> Money:
        """What a refund would return. Raises the Refusal that asking would meet."""
        policy = self._inventory.require(esim, Refunds).refund_policy
        if order.status is not OrderStatus.COMPLETED:
            raise _undelivered()
        check_can_refund(caller, order, esim, history, policy, reading)
        return refund_amount(order)

    async def request(self, caller: Caller, order_id: str, reason: str | None) -> Order:
        reason = optional_text(reason, "reason")
        async with self._db.transaction() as tx:
            order = await find_order(tx, caller, order_id)
            if order.esim_id is None:
                raise _undelivered()
            esim = await lock_esim(tx, order.esim_id)
            earlier = await tx.first(select(Refund).filter_by(order_id=order.id))
            if earlier and not _may_retry(caller, earlier):
                return order
            history = (await esim_histories(tx, [esim.id]))[esim.id]
            sample = (await stored_samples(tx, [esim.id])).get(esim.id)
            amount = self.quote(caller, order, esim, history, sample.reading if sample else None)
            refund = Refund(
                id=earlier.id if earlier else REFUND.new(),
                order_id=order.id,
                status=RefundStatus.PENDING,
                by_operator=caller.is_operator,
                reason=reason,
                amount_minor=amount.minor,
                currency=amount.currency,
                requested_at=clock.now(),
            )
            await tx.put(refund)
            await tx.add(new_write(refund.id, order))
            await self._repayment.record(tx, refund, order)
            self._jobs.enqueue(tx, ADVANCE_REFUND, refund.id, urgent=True)
        return order


def _may_retry(caller: Caller, refund: Refund) -> bool:
    rested = clock.seconds_since(refund.requested_at) > _SUBSCRIBER_RETRY_SECONDS
    return refund.status is RefundStatus.FAILED and (caller.is_operator or rested)


def _undelivered() -> Refusal:
    return Refusal(ErrorCode.NOT_REFUNDABLE, "Only a completed order can be refunded.", "orderId")
