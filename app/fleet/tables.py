from datetime import datetime
from decimal import Decimal
from enum import auto

import sqlalchemy as sa
from sqlmodel import Field

from app.core.errors import Failure
from app.core.ids import IdKind
from app.core.words import Word
from app.infra.columns import Record, document, identifier, word
from app.orders.tables import Payment

BATCH = IdKind("bat", "batch")
ROW = IdKind("row", "batch row")


class BatchKind(Word):
    PURCHASE = auto()
    SUSPEND = auto()
    RESUME = auto()
    SET_TIER = auto()


class Batch(Record, table=True):
    """Outlives its rows, which are pruned, so that its key can never buy a second time."""

    __tablename__ = "batches"

    id: str = identifier(primary_key=True)
    kind: BatchKind = word(BatchKind)
    idempotency_key: str = Field(unique=True)
    fingerprint: str
    subscriber_id: str | None = identifier(default=None, foreign_key="subscribers.id")
    package_id: str | None = None
    payment: Payment | None = word(Payment, default=None)
    unit_price: Decimal | None = document(Decimal, default=None)  # no row pays more
    tier: str | None = None
    total: int
    succeeded: int = 0
    failed: int = 0
    created_at: datetime
    finished_at: datetime | None = None


class RowStatus(Word):
    WAITING = auto()
    RUNNING = auto()
    SUCCEEDED = auto()
    FAILED = auto()


class BatchRow(Record, table=True):
    __tablename__ = "batch_rows"
    __table_args__ = (sa.Index(None, "batch_id", "id"),)

    id: str = identifier(primary_key=True)  # descending, so that "newest first" is in order
    batch_id: str = identifier(foreign_key="batches.id")
    position: int
    status: RowStatus = word(RowStatus, default=RowStatus.WAITING)
    esim_id: str | None = identifier(default=None)  # as given: it may name nothing
    order_id: str | None = identifier(default=None, foreign_key="orders.id")
    failure: Failure | None = document(Failure, default=None)
