"""Works through a batch. Each row is an ordinary order or suspension, started a few at a time."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from sqlmodel import col, select

from app.access.caller import SYSTEM
from app.core import clock
from app.core.errors import Refusal
from app.esims.suspension import Suspensions
from app.esims.tables import Esim
from app.fleet.tables import Batch, BatchKind, BatchRow, RowStatus
from app.infra.database import Database
from app.infra.jobs import Lease
from app.orders.checkout import Checkout, OrderTerms
from app.orders.tables import Order, OrderStatus
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import ProviderError, RateLimited
from app.support.desk import SupportDesk
from app.trade.esims import Terminated

RUN_BATCH = "batch.run"
# Orders that go to review keep their place, so a provider in trouble is not sent all thousand.
_AT_ONCE = 40

Columns = dict[str, Any]
_SUCCEEDED: Columns = {"status": RowStatus.SUCCEEDED}


def _failed(refusal: Refusal) -> Columns:
    return {"status": RowStatus.FAILED, "failure": refusal.as_failure()}


@dataclass(slots=True)
class BatchRunner:
    db: Database
    checkout: Checkout
    suspensions: Suspensions
    support: SupportDesk

    async def run(self, lease: Lease) -> float | None:
        [batch] = await self.db.all(select(Batch).filter_by(id=lease.key))
        unfinished = col(BatchRow.status).in_((RowStatus.WAITING, RowStatus.RUNNING))
        statement = select(BatchRow).filter_by(batch_id=batch.id).where(unfinished)
        rows = await self.db.all(statement.order_by(col(BatchRow.position)).limit(_AT_ONCE))
        changes = await self._outcomes(batch, [r for r in rows if r.status is RowStatus.RUNNING])
        for row in rows:
            if row.status is RowStatus.WAITING:
                try:
                    changes[row.id] = await self._start(batch, row)
                except RateLimited:
                    break
        if not changes:
            return 0.25 if clock.seconds_since(batch.created_at) < 60 else 2
        ended = Counter(columns["status"] for columns in changes.values())
        succeeded = batch.succeeded + ended[RowStatus.SUCCEEDED]
        failed = batch.failed + ended[RowStatus.FAILED]
        finished_at = clock.now() if succeeded + failed == batch.total else None
        async with lease.transaction() as tx:
            for row_id, columns in changes.items():
                await tx.update(BatchRow, col(BatchRow.id) == row_id, **columns)
            await tx.change(batch, succeeded=succeeded, failed=failed, finished_at=finished_at)
        return None if finished_at else 0

    async def _start(self, batch: Batch, row: BatchRow) -> Columns:
        """Safe to repeat: an order's key is its row's id, and the other changes are absolute."""
        esim_id = str(row.esim_id)
        try:
            match batch.kind:
                case BatchKind.PURCHASE:
                    terms = OrderTerms(
                        key=row.id,
                        payment=batch.payment,
                        max_price=batch.unit_price or None,
                        urgent=False,
                    )
                    buy = self.checkout.purchase
                    order = await buy(SYSTEM, batch.subscriber_id, str(batch.package_id), terms)
                    return {"status": RowStatus.RUNNING, "order_id": order.id}
                case BatchKind.SUSPEND:
                    await self.suspensions.suspend(SYSTEM, esim_id, urgent=False)
                case BatchKind.RESUME:
                    await self.suspensions.resume(SYSTEM, esim_id, urgent=False)
                case BatchKind.SET_TIER:
                    with calling(Terms(Lane.NORMAL)):
                        await self.support.set_tier(esim_id, str(batch.tier))
                    return _SUCCEEDED
        except Refusal as refusal:
            return _failed(refusal)
        except RateLimited:
            raise
        except ProviderError as error:
            return _failed(error.as_refusal())
        return {"status": RowStatus.RUNNING}

    async def _outcomes(self, batch: Batch, running: list[BatchRow]) -> dict[str, Columns]:
        """By row id, for the rows that have ended."""
        ended = {}
        if batch.kind is BatchKind.PURCHASE:
            rows = {row.order_id: row.id for row in running}
            for order in await self.db.all(select(Order).where(col(Order.id).in_(rows))):
                if order.failure:
                    ended[rows[order.id]] = {"status": RowStatus.FAILED, "failure": order.failure}
                elif order.status is OrderStatus.COMPLETED:
                    ended[rows[order.id]] = _SUCCEEDED | {"esim_id": order.esim_id}
            return ended
        rows = {row.esim_id: row.id for row in running}
        settled = select(Esim).filter_by(switching=False).where(col(Esim.id).in_(rows))
        for esim in await self.db.all(settled):
            refusal = self.suspensions.shortfall(esim, suspending=batch.kind is BatchKind.SUSPEND)
            refusal = Terminated() if esim.is_terminated else refusal
            ended[rows[esim.id]] = _failed(refusal) if refusal else _SUCCEEDED
        return ended
