"""Durable work. A job is a row, claimed with a lease and a fencing token.

A job is named by its kind and key, and there is at most one of each name. It is queued in the
transaction that makes it necessary, so it exists exactly when its cause does.
"""

from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import cache

import sqlalchemy as sa
from sqlmodel import Field, col

from app.core import clock
from app.infra.columns import Record
from app.infra.database import Database, Transaction
from app.infra.statements import Insert, insert_into

LEASE_SECONDS = 15.0
# A write must leave this soon after its lease was checked, so well before anyone could take over.
SEND_WITHIN_SECONDS = 5.0


class Job(Record, table=True):
    __tablename__ = "jobs"

    kind: str = Field(primary_key=True)
    key: str = Field(primary_key=True)
    run_at: datetime = Field(index=True)  # while it is leased, the end of the lease
    token: str | None = None
    urgent: bool = False
    woken: bool = False  # queued again since it was claimed
    failures: int = 0


# The job that a lease is for, while the lease holds. `Lease.params` gives the values.
LEASED = sa.and_(
    *(Job.table().c[n] == sa.bindparam(f"leased_{n}") for n in ("kind", "key", "token"))
)
_UPDATE_LEASED = Job.table().update().where(LEASED)


class LeaseLost(Exception):
    """Another worker has taken over the job. Nothing more may be written or sent for it."""


class BackOff(Exception):
    """An expected setback. The job runs again, later each time that this happens in a row."""


@dataclass(frozen=True, slots=True)
class Lease:
    job: Job
    db: Database
    period: float = 0  # of the job's schedule; 0 if it has none

    @property
    def key(self) -> str:
        return self.job.key

    @property
    def params(self) -> dict[str, str | None]:
        job = self.job
        return {"leased_kind": job.kind, "leased_key": job.key, "leased_token": job.token}

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Transaction]:
        """A transaction that commits only if the lease is still ours, and renews it."""

        async def fence() -> None:
            renewed = self.params | {"run_at": clock.in_seconds(LEASE_SECONDS)}
            if not await tx.count_changed(_UPDATE_LEASED, renewed):
                raise LeaseLost(self.job.kind)

        async with self.db.transaction() as tx:
            yield tx
            tx.last_steps.append(fence)


# Returns the seconds until it should run again, or None when the work is done. A scheduled job
# that is done runs again after its period.
Handler = Callable[[Lease], Awaitable[float | None]]


@dataclass(frozen=True, slots=True)
class Schedule:
    """Jobs that always exist, one for each key. A period of 0 switches them off."""

    period: float
    keys: Sequence[str] = ("all",)
    first_after: float = 0


class Jobs:
    def __init__(self) -> None:
        self.handlers: dict[str, Handler] = {}
        self.schedules: dict[tuple[str, str], Schedule] = {}  # by kind and key
        self.on_queued: Callable[[float], None] = lambda delay: None

    def handle(self, kind: str, handler: Handler, schedule: Schedule | None = None) -> None:
        self.handlers[kind] = handler
        if schedule and schedule.period:
            self.schedules |= {(kind, key): schedule for key in schedule.keys}

    def period(self, job: Job) -> float:
        schedule = self.schedules.get((job.kind, job.key))
        return schedule.period if schedule else 0

    def enqueue(
        self, tx: Transaction, kind: str, *keys: str, delay: float = 0, urgent: bool = False
    ) -> None:
        """Queue jobs, or bring them forward. One that is running now will run once more."""
        if not keys:
            return
        run_at = clock.in_seconds(delay)
        rows = [
            {"kind": kind, "key": key, "run_at": run_at, "urgent": urgent}
            for key in sorted(set(keys))
        ]
        tx.last_steps.append(lambda: tx.count_changed(_queue(tx.dialect), rows))
        tx.after_commit.append(lambda: self.on_queued(delay))


@cache
def _queue(dialect: str) -> Insert:
    insert = insert_into(dialect, Job)
    waiting_longer = col(Job.token).is_(None) & (col(Job.run_at) > insert.excluded.run_at)
    return insert.on_conflict_do_update(
        index_elements=["kind", "key"],
        set_={
            "run_at": sa.case((waiting_longer, insert.excluded.run_at), else_=Job.run_at),
            "urgent": col(Job.urgent) | insert.excluded.urgent,
            "woken": True,
        },
    )
