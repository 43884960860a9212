"""Decides, for each eSIM asked about, whether the last reading will do."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from app.core import clock
from app.core.errors import Refusal
from app.esims.inventory import read_esim
from app.esims.tables import Esim
from app.infra.database import Database, Transaction
from app.infra.jobs import Jobs, Lease
from app.providers.errors import NotApplied, ProviderError
from app.providers.failed_reads import FailedReads
from app.usage.fetcher import Fetcher, Flight, key_of
from app.usage.store import ReadingStore, Sample

REFRESH_USAGE = "usage.refresh"
# How long an eSIM is left alone after a failed read, except by a caller who wants one newer.
_REST_SECONDS = 10
_REFUSED_REST_SECONDS = 60
_REFRESH_GIVE_UP_SECONDS = 600


@dataclass(frozen=True, slots=True)
class Freshness:
    fresh_seconds: int = 300
    subscriber_floor_seconds: int = 60
    deadline_seconds: float = 5


@dataclass(frozen=True, slots=True)
class Usage:
    sample: Sample
    stale: bool


class UsageReader:
    def __init__(
        self, db: Database, store: ReadingStore, fetcher: Fetcher, jobs: Jobs, freshness: Freshness
    ) -> None:
        self.freshness = freshness
        self._db = db
        self._store = store
        self._fetcher = fetcher
        self._jobs = jobs
        self._failed_reads = FailedReads(refused=_REFUSED_REST_SECONDS, failed=_REST_SECONDS)

    async def read(self, esims: Sequence[Esim], max_age: int | None) -> list[Usage | Refusal]:
        """With no `max_age`, an old reading is served at once and refreshed behind."""
        age = self.freshness.fresh_seconds if max_age is None else max_age
        not_before = clock.now() - timedelta(seconds=age)
        samples = await self._store.latest(esims)
        fresh: set[str] = set()
        behind: list[Esim] = []
        awaited: list[Esim] = []
        errors: dict[str, ProviderError] = {}
        for esim in esims:
            sample = samples.get(esim.id)
            current = sample is not None and sample.revision >= esim.revision
            if sample and current and (sample.fetched_at >= not_before or esim.is_terminated):
                fresh.add(esim.id)
            elif age >= _REST_SECONDS and (error := self._failed_reads.cause(key_of(esim))):
                errors[esim.id] = error
            else:
                (behind if current and max_age is None else awaited).append(esim)

        if behind or awaited:
            for flight in set(self._fetcher.start(behind + awaited, not_before).values()):
                flight.add_done_callback(self._note_failures)
            found = await self._fetcher.fetch(awaited, not_before, self.freshness.deadline_seconds)
            for esim_id, result in found.items():
                if isinstance(result, Sample):
                    samples[esim_id] = result
                    fresh.add(esim_id)
                else:
                    errors[esim_id] = result
        return [
            Usage(samples[esim.id], stale=esim.id not in fresh)
            if esim.id in samples
            else errors[esim.id].as_refusal()
            for esim in esims
        ]

    def refresh_later(self, tx: Transaction, esim_id: str) -> None:
        """After a revision, so that the status follows even if nobody asks for usage."""
        self._jobs.enqueue(tx, REFRESH_USAGE, esim_id)

    def _note_failures(self, flight: Flight) -> None:
        if not flight.cancelled() and not flight.exception():
            for key, result in flight.result().items():
                if isinstance(result, ProviderError):
                    self._failed_reads.note(key, result)

    async def refresh(self, lease: Lease) -> float | None:
        esim = await read_esim(self._db, lease.key)
        result = (await self._fetcher.fetch([esim], esim.revised_at))[esim.id]
        worth_it = clock.seconds_since(esim.revised_at) < _REFRESH_GIVE_UP_SECONDS
        return (result.retry_after or 30) if isinstance(result, NotApplied) and worth_it else None
