"""Refreshes readings that nobody is asking for, so that statuses and alerts follow."""

from datetime import datetime

import sqlalchemy as sa
from cachetools import TTLCache
from sqlmodel import col, select

from app.core import clock
from app.core.sizes import MB
from app.esims.tables import Esim
from app.infra.database import Database
from app.infra.jobs import Jobs, Lease
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import NotApplied, ProviderError
from app.providers.registry import Providers
from app.providers.values import EsimStatus
from app.usage.fetcher import Fetcher
from app.usage.tables import LastReading

_SWEEP = "usage.sweep"
_LOW_BYTES = 500 * MB
_SOON_SECONDS = 2 * 86_400
# How many freshness periods a reading may age, by urgency: running out, in use, idle.
_PERIODS = (1, 6, 72)
# Growing, so that a tiny budget goes to the most urgent, and a large one to bulk calls.
_BATCHES = (1, 4, 15, 80, 900)
_REST_SECONDS = 3600


class Sweep:
    def __init__(
        self,
        db: Database,
        providers: Providers,
        fetcher: Fetcher,
        jobs: Jobs,
        every: float,
        fresh_seconds: float,
    ) -> None:
        self._db = db
        self._providers = providers
        self._fetcher = fetcher
        self._every = every
        self._fresh_seconds = fresh_seconds
        self._failing: TTLCache[str, bool] = TTLCache(1000, _REST_SECONDS)
        jobs.handle(_SWEEP, self._sweep, providers.slugs if every else (), first_after=every)

    async def _sweep(self, lease: Lease) -> float | None:
        if not self._every or lease.key not in self._providers:
            return None
        started = clock.now()
        due = await self._most_urgent(lease.key)
        for size in _BATCHES:
            batch, due = due[:size], due[size:]
            with calling(Terms(Lane.SPARE, patience=0.5)):
                results = await self._fetcher.fetch(batch, started)
            errors = {key: each for key, each in results.items() if isinstance(each, ProviderError)}
            self._failing.update((k, True) for k in errors if not isinstance(errors[k], NotApplied))
            if any(isinstance(error, NotApplied) for error in errors.values()):
                break
        return self._every

    async def _most_urgent(self, slug: str) -> list[Esim]:
        reading = LastReading.table().c
        low = (reading.remaining_bytes < _LOW_BYTES) & (col(Esim.status) != EsimStatus.DEPLETED)
        ending = reading.expires_at < clock.in_seconds(_SOON_SECONDS)
        in_use = col(Esim.status).in_((EsimStatus.ACTIVE, EsimStatus.UNKNOWN))
        urgency = sa.case((low | ending, 0), (in_use, 1), else_=2)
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
            .where(col(Esim.id).not_in(list(self._failing)), sa.or_(outdated, *aged))
            .order_by(
                urgency, reading.remaining_bytes.nulls_last(), reading.fetched_at.nulls_first()
            )
        )
        return await self._db.all(statement.limit(sum(_BATCHES)))

    def _ago(self, periods: int) -> datetime:
        return clock.in_seconds(-periods * self._fresh_seconds)
