"""Runs jobs. Every gateway process has one worker, and any worker can run any job."""

import asyncio
import contextvars
import secrets
from collections.abc import Iterable
from contextlib import suppress

import sqlalchemy as sa
import structlog
from sqlmodel import col

from app.core import clock
from app.core.faults import DatabaseDown
from app.infra.database import Database
from app.infra.jobs import LEASE_SECONDS, LEASED, BackOff, Job, Jobs, Lease, LeaseLost

log = structlog.get_logger()

_IDLE_SECONDS = 1.0
_DRAIN_SECONDS = 25.0
_MAX_BACK_OFF_SECONDS = 30.0
# Urgent jobs have places of their own, so that no backlog of other work delays an order.
_PLACES = {True: 64, False: 24}

_JOBS = Job.table()
_NOW, _LATER = (sa.bindparam(name, type_=_JOBS.c.run_at.type) for name in ("now", "later"))
_REMOVE = _JOBS.delete().where(LEASED, ~_JOBS.c.woken)
_HAND_BACK = (
    _JOBS.update()
    .where(LEASED)
    .values(token=None, run_at=sa.case((_JOBS.c.woken, _NOW), else_=_LATER))
    .returning(_JOBS.c.run_at)
)


def _claiming(kinds: Iterable[str], only: sa.ColumnElement[bool] | None) -> sa.Update:
    """One statement that leases the oldest due jobs, up to the free places of each sort."""
    name = (_JOBS.c.kind, _JOBS.c.key)
    due = (_JOBS.c.run_at <= _NOW) & _JOBS.c.kind.in_([sa.literal(kind) for kind in kinds])
    oldest = (
        sa.select(*name)
        .where(due, condition, *([] if only is None else [only]))
        .order_by(_JOBS.c.run_at)
        .limit(sa.bindparam(f"{sort}_places", type_=sa.Integer))
        .with_for_update(skip_locked=True)
        .cte(f"oldest_{sort}")
        .prefix_with("MATERIALIZED")  # or PostgreSQL may run the limited select more than once
        for sort, condition in (("urgent", _JOBS.c.urgent), ("other", ~_JOBS.c.urgent))
    )
    chosen = sa.tuple_(*name).in_(sa.union_all(*map(sa.select, oldest)))
    return _JOBS.update().where(chosen).values(woken=False, run_at=_LATER).returning(_JOBS)


class Worker:
    """With `only`, it is a command's helper: it runs just those jobs, in the command's context,
    and leaves the schedules alone."""

    def __init__(
        self, db: Database, jobs: Jobs, only: sa.ColumnElement[bool] | None = None
    ) -> None:
        self._db = db
        self._jobs = jobs
        self._claiming = _claiming(jobs.handlers, only)
        self._schedules = jobs.schedules if only is None else {}
        self._new_context = contextvars.Context if only is None else contextvars.copy_context
        self._running: dict[asyncio.Task[None], Lease] = {}
        self._wake = asyncio.Event()
        self._stopping = False
        self._loops: list[asyncio.Task[None]] = []

    async def start(self) -> None:
        async with self._db.transaction() as tx:
            # Brought forward if they exist: a period may be shorter now, or a back-off needless.
            for (kind, key), schedule in sorted(self._schedules.items()):
                self._jobs.enqueue(tx, kind, key, delay=schedule.first_after)
        self._jobs.on_queued = self._wake_in
        self._loops = [asyncio.create_task(self._claim_loop()), asyncio.create_task(self._renew())]

    async def stop(self) -> None:
        """Let urgent steps finish, since a cut-off write is an unknown one; hand back the rest."""
        claiming, renewing = self._loops
        self._stopping = True
        self._wake.set()
        await claiming
        urgent = [task for task, lease in self._running.items() if lease.job.urgent]
        if urgent:
            await asyncio.wait(urgent, timeout=_DRAIN_SECONDS)
        unfinished = dict(self._running)
        for task in (renewing, *unfinished):
            task.cancel()
        await asyncio.gather(renewing, *unfinished, return_exceptions=True)
        with suppress(DatabaseDown):
            for lease in unfinished.values():
                await self._finish(lease, 0, lease.job.failures)

    def _wake_in(self, seconds: float) -> None:
        if seconds <= 0:
            self._wake.set()
        elif seconds < 5 * _IDLE_SECONDS:
            asyncio.get_running_loop().call_later(seconds + 0.005, self._wake.set)

    async def _claim_loop(self) -> None:
        while not self._stopping:
            self._wake.clear()
            try:
                for job in await self._claim():
                    lease = Lease(job, self._db, self._jobs.period(job))
                    task = asyncio.create_task(self._run(lease), context=self._new_context())
                    self._running[task] = lease
                    task.add_done_callback(self._vacate)
            except DatabaseDown as error:
                log.warning("jobs.database_unavailable", error=str(error))
            except Exception:
                log.exception("jobs.claim_failed")
            with suppress(TimeoutError):
                async with asyncio.timeout(_IDLE_SECONDS):
                    await self._wake.wait()

    def _free_places(self, urgent: bool) -> int:
        return _PLACES[urgent] - sum(each.job.urgent == urgent for each in self._running.values())

    def _vacate(self, task: asyncio.Task[None]) -> None:
        if not self._free_places(self._running[task].job.urgent):
            self._wake.set()
        del self._running[task]

    async def _claim(self) -> list[Job]:
        """It writes even when nothing is due, which is how an idle gateway notices that its
        database has become a standby."""
        params = {
            "now": clock.now(),
            "later": clock.in_seconds(LEASE_SECONDS),
            "token": secrets.token_hex(8),
            "urgent_places": self._free_places(urgent=True),
            "other_places": self._free_places(urgent=False),
        }
        claimed = await self._db.write(self._claiming, params)
        return [Job.from_row(claimed.names, row) for row in claimed.values]

    async def _run(self, lease: Lease) -> None:
        job = lease.job
        structlog.contextvars.bind_contextvars(job=job.kind, job_key=job.key)
        try:
            again, failures = await self._jobs.handlers[job.kind](lease), 0
        except LeaseLost:
            log.warning("job.taken_over")
            return
        except (BackOff, DatabaseDown) as error:
            log.warning("job.postponed", cause=type(error).__name__, error=str(error))
            again = min(2.0 ** min(job.failures - 1, 8), _MAX_BACK_OFF_SECONDS)
            failures = job.failures + 1
        except Exception:
            log.exception("job.failed")
            again, failures = 2.0 ** min(job.failures, 8), job.failures + 1
        if again is None and lease.period:
            again = lease.period
        # If this fails, the lease runs out and the job is claimed again.
        with suppress(DatabaseDown):
            await self._finish(lease, again, failures)

    async def _finish(self, lease: Lease, again: float | None, failures: int) -> None:
        if again is None and (await self._db.write(_REMOVE, lease.params)).affected:
            return
        params = {"now": clock.now(), "later": clock.in_seconds(again or 0), "failures": failures}
        for (run_at,) in (await self._db.write(_HAND_BACK, lease.params | params)).values:
            self._wake_in(-clock.seconds_since(run_at))

    async def _renew(self) -> None:
        while True:
            await asyncio.sleep(LEASE_SECONDS / 3)
            names = [(e.job.kind, e.job.key, e.job.token) for e in self._running.values()]
            if not names:
                continue
            name = sa.tuple_(col(Job.kind), col(Job.key), col(Job.token))
            # A locked row is being renewed or finished by its own transaction.
            ours = sa.select(*name.clauses).where(name.in_(names)).with_for_update(skip_locked=True)
            try:
                async with self._db.transaction() as tx:
                    await tx.update(Job, name.in_(ours), run_at=clock.in_seconds(LEASE_SECONDS))
            except Exception as error:
                log.warning("jobs.renewal_failed", error=type(error).__name__)
