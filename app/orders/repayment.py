"""A refund as the driver sees it. The subscriber is repaid only once the provider has repaid."""

from dataclasses import dataclass
from typing import Any, Protocol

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
from app.orders.handler import Deadlines, News, NotOurTurn, Stage, WriteHandler
from app.orders.tables import CARD_PROCESSOR, Order, Payment, ProviderWrite, Refund, RefundStatus
from app.orders.writes import new_write, read_write
from app.providers.errors import ProviderError, Reason, Rejected
from app.providers.operations import Cancellation, Credit, NeedsReview, Operation
from app.providers.protocol import Refunds
from app.providers.registry import Providers
from app.providers.values import EsimStatus, OrderKind
from app.trade.facts import esim_histories
from app.trade.refunds import check_ends_nothing_else, check_unused
from app.usage.fetcher import Fetcher

ADVANCE_REFUND = "refund.advance"

_EVENTS = {
    RefundStatus.PENDING: EventType.REFUND_PENDING,
    RefundStatus.NEEDS_REVIEW: EventType.REFUND_NEEDS_REVIEW,
    RefundStatus.COMPLETED: EventType.REFUND_COMPLETED,
    RefundStatus.FAILED: EventType.REFUND_FAILED,
}


class CardRefunds(Protocol):
    """Carries a card order's refund on to the card, as a second write of the same refund."""

    @property
    def deadlines(self) -> Deadlines: ...

    async def handler(
        self, desk: "Repayment", refund: Refund, order: Order
    ) -> WriteHandler[Any, Any]: ...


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
    cards: CardRefunds

    async def handler(self, write: ProviderWrite) -> WriteHandler[Any, Any]:
        [refund] = await self.db.all(select(Refund).filter_by(id=write.id))
        order = await read_order(self.db, refund.order_id)
        if write.provider == CARD_PROCESSOR:
            return await self.cards.handler(self, refund, order)
        return OpenRefund(self, refund, order, await read_esim(self.db, str(order.esim_id)))

    async def move(
        self, tx: Transaction, refund: Refund, order: Order, status: RefundStatus, **columns: Any
    ) -> None:
        """Needs no condition: the caller has already won the refund's provider write."""
        moved = await tx.change(refund, status=status, **columns)
        if moved and status is not refund.status:
            await self.record(tx, moved, order)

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
        write = await read_write(self.db, lease.key)
        if write is None:
            return None
        deadlines = self.cards.deadlines if write.provider == CARD_PROCESSOR else self.deadlines
        return await Driver(lease, write, await self.handler(write), deadlines).run()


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
        order, refund, credit, now = self._order, self._refund, result.amount, clock.now()
        credited = {
            "credit_minor": credit.minor if credit else None,
            "credit_currency": credit.currency if credit else None,
            "booked_credit_minor": order.at_own_rate(credit),
        }
        if order.payment is Payment.CARD and refund.amount_minor:
            await self._move(tx, RefundStatus.PENDING, **credited)
            await tx.add(new_write(refund.id, CARD_PROCESSOR, order.id))
            self._desk.jobs.enqueue(tx, ADVANCE_REFUND, refund.id, urgent=True)
        else:
            await self._move(tx, RefundStatus.COMPLETED, settled_at=now, **credited)
            await self._desk.book.repay(tx, order, refund.amount, now)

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
        await self._desk.move(tx, self._refund, self._order, status, **columns)
