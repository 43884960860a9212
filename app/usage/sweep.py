"""Refreshes readings that nobody is asking for, so that statuses and alerts follow."""

from datetime import datetime

import sqlalchemy as sa
from sqlmodel import col, select

from app.core import clock
from app.core.sizes import MB
from app.esims.tables import Esim
from app.infra.database import Database
from app.infra.jobs import Lease
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import NotApplied, ProviderError
from app.providers.rests import Rests
from app.providers.values import EsimStatus
from app.usage.fetcher import Fetcher
from app.usage.tables import LastReading

SWEEP_USAGE = "usage.sweep"
_LOW_BYTES = 500 * MB
_SOON_SECONDS = 2 * 86_400
# How many freshness periods a reading may age, by urgency: running out, in use, idle.
_PERIODS = (1, 6, 72)
# Growing, so that a tiny budget goes to the most urgent, and a large one to bulk calls.
_BATCHES = (1, 15, 84, 900)
_REFUSED_REST_SECONDS = 3600
# Ranking reads all of a provider's eSIMs. On a large fleet, rounds thin out to keep it this rare.
_RANKING_SHARE = 0.01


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
        self._rests = Rests(refused=_REFUSED_REST_SECONDS, failed=fresh_seconds, size=1000)

    async def sweep(self, lease: Lease) -> float | None:
        if not lease.period:
            return None
        started = clock.now()
        due = await self._most_urgent(lease.key)
        ranking_took = clock.seconds_since(started)
        for size in _BATCHES:
            batch, due = due[:size], due[size:]
            with calling(Terms(Lane.SPARE, patience=0.5)):
                results = await self._fetcher.fetch(batch, started)
            errors = {key: each for key, each in results.items() if isinstance(each, ProviderError)}
            for esim_id, error in errors.items():
                if not isinstance(error, NotApplied):
                    self._rests.note(esim_id, error)
            if any(isinstance(error, NotApplied) for error in errors.values()):
                break
        return max(lease.period, ranking_took / _RANKING_SHARE) if ranking_took > 1 else None

    async def _most_urgent(self, slug: str) -> list[Esim]:
        reading = LastReading.table().c
        low = (reading.remaining_bytes < _LOW_BYTES) & (col(Esim.status) != EsimStatus.DEPLETED)
        ending = reading.expires_at < clock.in_seconds(_SOON_SECONDS)
        in_use = col(Esim.status).in_((EsimStatus.ACTIVE, EsimStatus.UNKNOWN))
        urgency = sa.case((low | ending, 0), (in_use, 1), else_=2)
        # Elsewhere the oldest goes first, or a short budget would never reach a large plan.
        least_left = sa.case((low, reading.remaining_bytes))
        aged = (
            (urgency == level) & (reading.fetched_at < self._ago(periods))
            for level, periods in enumerate(_PERIODS)
        )
        outdated = reading.esim_id.is_(None) | (reading.revision < Esim.revision)
        statement = (
            select(Esim)
            .filter_by(provider=slug)
            .outerjoin(LastReading)
            .where(col(Esim.status).not_in((EsimStatus.TERMINATED, EsimStatus.EXPIRED)))
            .where(col(Esim.id).not_in(self._rests.resting()), sa.or_(outdated, *aged))
            .order_by(urgency, least_left.nulls_last(), reading.fetched_at.nulls_first())
        )
        return await self._db.all(statement.limit(sum(_BATCHES)))

    def _ago(self, periods: int) -> datetime:
        return clock.in_seconds(-periods * self._fresh_seconds)
