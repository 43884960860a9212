"""Refreshes readings that nobody is asking for, so that statuses and alerts follow."""

from collections.abc import Sequence

import sqlalchemy as sa
from sqlmodel import col, select

from app.core import clock
from app.esims.inventory import lock_esims
from app.esims.tables import Esim
from app.infra.database import Database
from app.infra.jobs import Lease
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import NotApplied, ProviderError
from app.providers.failed_reads import FailedReads
from app.providers.values import EsimStatus
from app.usage.fetcher import Fetcher
from app.usage.tables import ENDED, LOW_BYTES, LastReading, Urgency

SWEEP_USAGE = "usage.sweep"
# How many freshness periods a reading may age.
_PERIODS = {Urgency.RUNNING_OUT: 1, Urgency.IN_USE: 6, Urgency.IDLE: 72}
# Growing, so that a tiny budget goes to the most urgent, and a large one to bulk calls.
_BATCHES = (1, 15, 84, 900)
_REFUSED_REST_SECONDS = 3600
_ROUND = sum(_BATCHES)


class Sweep:
    def __init__(
        self,
        db: Database,
        fetcher: Fetcher,
        fresh_seconds: float,
    ) -> None:
        self._db = db
        self._fetcher = fetcher
        self._fresh_seconds = fresh_seconds
        # Or an eSIM that cannot be read would stay first in line, and starve the rest.
        self._failed_reads = FailedReads(
            refused=_REFUSED_REST_SECONDS, failed=fresh_seconds, size=1000
        )

    async def sweep(self, lease: Lease) -> float | None:
        if not lease.period:
            return None
        started = clock.now()
        ranked = await self.most_urgent(lease.key)
        due = [esim for esim in ranked if esim.status not in ENDED]
        await self._retire(lease, [esim.id for esim in ranked if esim.status in ENDED])
        for size in _BATCHES:
            batch, due = due[:size], due[size:]
            with calling(Terms(Lane.SPARE, patience=0.5)):
                results = await self._fetcher.fetch(batch, started)
            errors = {key: each for key, each in results.items() if isinstance(each, ProviderError)}
            for esim_id, error in errors.items():
                if not isinstance(error, NotApplied):
                    self._failed_reads.note(esim_id, error)
            if any(isinstance(error, NotApplied) for error in errors.values()):
                break
        return None

    async def most_urgent(self, slug: str) -> list[Esim]:
        """Each kind of candidate has an index, so the work follows what is due, not the fleet."""
        reading, resting = LastReading.table().c, self._failed_reads.resting()
        low = (reading.remaining_bytes < LOW_BYTES) & (col(Esim.status) != EsimStatus.DEPLETED)
        # Elsewhere the oldest goes first, or a short budget would never reach a large plan.
        least_left = sa.case((low, reading.remaining_bytes)).nulls_last()
        in_use = col(Esim.status).in_((EsimStatus.ACTIVE, EsimStatus.UNKNOWN))
        by_status = sa.case((in_use, int(Urgency.IN_USE)), else_=int(Urgency.IDLE))

        unread = sa.select(col(Esim.id)).where(
            col(Esim.provider) == slug,
            col(Esim.read_revision) < Esim.revision,
            col(Esim.id).not_in(resting),
        )
        kinds = [unread.order_by(col(Esim.revised_at).desc())]
        for urgency, periods in _PERIODS.items():
            aged = sa.select(reading.esim_id).where(
                reading.provider == slug,
                reading.urgency == int(urgency),
                reading.fetched_at < clock.in_seconds(-periods * self._fresh_seconds),
                reading.esim_id.not_in(resting),
            )
            kinds.append(aged.order_by(reading.fetched_at))
        candidates = sa.union_all(*(sa.select(each.limit(_ROUND).subquery()) for each in kinds))
        statement = (
            select(Esim)
            .outerjoin(LastReading)
            .where(col(Esim.id).in_(set(await self._db.scalars(candidates))))
            .order_by(
                sa.func.coalesce(reading.urgency, by_status),
                least_left,
                reading.fetched_at.nulls_first(),
            )
        )
        return await self._db.all(statement.limit(_ROUND))

    async def _retire(self, lease: Lease, esim_ids: Sequence[str]) -> None:
        """Take eSIMs that ended without a last reading out of the indexes."""
        if not esim_ids:
            return
        async with lease.transaction() as tx:
            ended = [esim.id for esim in await lock_esims(tx, esim_ids) if esim.status in ENDED]
            await tx.update(Esim, col(Esim.id).in_(ended), read_revision=Esim.revision)
            await tx.update(
                LastReading,
                col(LastReading.esim_id).in_(ended),
                urgency=None,
                remaining_bytes=None,
                remaining_basis_points=None,
                expires_at=None,
            )
