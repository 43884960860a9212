"""A refund as the driver sees it. The subscriber is repaid only once the provider has repaid."""

from dataclasses import dataclass
from typing import Any

from sqlmodel import col, select

from app.core import clock
from app.core.errors import Refusal
from app.esims.inventory import Inventory, lock_esim, read_esim
from app.esims.tables import Esim
from app.events.journal import Journal, money_data
from app.events.tables import EventType
from app.infra.database import Database, Transaction
from app.infra.jobs import Jobs, Lease
from app.orders.book import OrderBook, read_order
from app.orders.driver import Driver
from app.orders.handler import Deadlines, News, NotOurTurn, Stage
from app.orders.tables import Order, ProviderWrite, Refund, RefundStatus
from app.providers.errors import ProviderError, Reason, Rejected
from app.providers.operations import Cancellation, Credit, NeedsReview, Operation
from app.providers.protocol import Refunds
from app.providers.registry import Providers
from app.providers.values import EsimStatus, OrderKind
from app.trade.facts import esim_histories
from app.trade.refunds import check_ends_nothing_else, check_unused
from app.usage.fetcher import Fetcher
from app.wallets.tables import EntryKind

ADVANCE_REFUND = "refund.advance"

_EVENTS = {
    RefundStatus.PENDING: EventType.REFUND_PENDING,
    RefundStatus.NEEDS_REVIEW: EventType.REFUND_NEEDS_REVIEW,
    RefundStatus.COMPLETED: EventType.REFUND_COMPLETED,
    RefundStatus.FAILED: EventType.REFUND_FAILED,
}


@dataclass(slots=True)
class Repayment:
    db: Database
    providers: Providers
    book: OrderBook
    inventory: Inventory
    fetcher: Fetcher
    journal: Journal
    jobs: Jobs
    deadlines: Deadlines

    async def handler(self, write: ProviderWrite) -> "OpenRefund":
        [refund] = await self.db.all(select(Refund).filter_by(id=write.id))
        order = await read_order(self.db, write.order_id)
        esim = await read_esim(self.db, str(order.esim_id))
        return OpenRefund(self, refund, order, esim)

    async def record(self, tx: Transaction, refund: Refund, order: Order) -> None:
        await self.journal.record(
            tx,
            _EVENTS[refund.status],
            order.id,
            order.subscriber_id,
            orderId=order.id,
            esimId=order.esim_id,
            status=refund.status,
            payment=order.payment,
            amount=money_data(refund.amount),
            failureCode=refund.failure.code if refund.failure else None,
        )

    async def advance(self, lease: Lease) -> float | None:
        write = await self.db.first(select(ProviderWrite).filter_by(id=lease.key))
        if write is None:
            return None
        return await Driver(lease, write, await self.handler(write), self.deadlines).run()


class OpenRefund:
    has_another_way = False

    def __init__(self, desk: Repayment, refund: Refund, order: Order, esim: Esim) -> None:
        self._desk = desk
        self._refund = refund
        self._order = order
        self._esim = esim
        refunds = desk.providers.find(order.provider, Refunds)
        self._policy = refunds.refund_policy if refunds else None
        self._decided_within = self._policy.decided_within if self._policy else None
        self.pending_seconds = max(
            desk.deadlines.refund_review_seconds,
            self._decided_within.total_seconds() if self._decided_within else 0,
        )

    @property
    def operation(self) -> Operation[Cancellation, Credit]:
        return self._desk.providers.require(self._order.provider, Refunds).refund

    async def clear(self, lease: Lease) -> None:
        async with lease.transaction() as tx:
            esim = await self._desk.inventory.take_turn(tx, self._esim.id, self._refund.id)
        if esim is None:
            raise NotOurTurn
        by_operator, whole = self._refund.by_operator, self._order.kind is OrderKind.PURCHASE
        if by_operator and (not whole or (self._policy and self._policy.used)):
            return
        # The last stored reading is not enough: some providers take back whatever they are asked.
        result = (await self._desk.fetcher.fetch([esim], clock.now()))[esim.id]
        if by_operator and isinstance(result, Rejected):
            return  # an eSIM that has ended may have no reading
        if isinstance(result, ProviderError):
            raise result
        if not by_operator:
            check_unused(result.reading)
        if result.reading.packages:
            history = (await esim_histories(self._desk.db, [esim.id]))[esim.id]
            check_ends_nothing_else(self._order, history, result.reading)

    async def request(self, write: ProviderWrite) -> Cancellation:
        order = self._order
        return Cancellation(
            kind=order.kind, reference=str(order.reference), esim=self._esim.ref, cost=order.cost
        )

    async def mark(self, tx: Transaction, stage: Stage, news: News = None) -> None:
        if isinstance(news, NeedsReview) and news.others_cancelled:
            await self._end_others(tx, news.others_cancelled)
        if news and news.esim_cancelled and not self._esim.is_terminated:
            await self._take_back(tx)
        # Days may pass now, in which the eSIM must still take a suspension.
        if stage is Stage.IN_REVIEW or (news and self._decided_within):
            await self._desk.inventory.end_turn(tx, self._esim.id, self._refund.id)
        status = RefundStatus.NEEDS_REVIEW if stage is Stage.IN_REVIEW else RefundStatus.PENDING
        if status is not self._refund.status:
            await self._move(tx, status)

    async def done(self, tx: Transaction, result: Credit) -> None:
        await self._take_back(tx)
        credit, now = result.amount, clock.now()
        await self._move(
            tx,
            RefundStatus.COMPLETED,
            credit_minor=credit.minor if credit else None,
            credit_currency=credit.currency if credit else None,
            booked_credit_minor=self._order.at_own_rate(credit),
            settled_at=now,
        )
        await self._desk.book.post(tx, self._order, EntryKind.REFUND, self._refund.amount, now)

    async def failed(
        self, tx: Transaction, write: ProviderWrite, refusal: Refusal, reason: Reason | None
    ) -> None:
        await self._desk.inventory.end_turn(tx, self._esim.id, self._refund.id)
        failure = refusal.as_failure()
        await self._move(tx, RefundStatus.FAILED, failure=failure, settled_at=clock.now())

    async def _end_others(self, tx: Transaction, handles: tuple[str, ...]) -> None:
        ours = select(Esim).filter_by(provider=self._esim.provider).order_by(Esim.id)
        for esim in await tx.lock(ours.where(col(Esim.handle).in_((self._esim.handle, *handles)))):
            if esim.handle in handles:
                await self._desk.inventory.revise(tx, esim, plan_status=EsimStatus.TERMINATED)

    async def _take_back(self, tx: Transaction) -> None:
        await self._desk.inventory.end_turn(tx, self._esim.id, self._refund.id)
        esim = await lock_esim(tx, self._esim.id)
        whole = self._order.kind is OrderKind.PURCHASE
        status = EsimStatus.TERMINATED if whole else esim.plan_status
        await self._desk.inventory.revise(tx, esim, plan_status=status)

    async def _move(self, tx: Transaction, status: RefundStatus, **columns: Any) -> None:
        """Needs no condition: the caller has already won the refund's provider write."""
        if moved := await tx.change(self._refund, status=status, **columns):
            await self._desk.record(tx, moved, self._order)
