"""Where readings are kept: the cache in front, SQL behind.

A cache key holds the eSIM's revision. A write therefore invalidates by committing, and a slower,
older read can only fill a key that nobody asks for any more.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy import bindparam
from sqlmodel import col, select

from app.core import clock
from app.esims.inventory import Inventory, lock_esims
from app.esims.tables import Esim
from app.events.journal import Journal
from app.infra.cache import Cache
from app.infra.database import Database, Queries
from app.infra.redis import SharedRedis
from app.providers.errors import HalfRead
from app.providers.values import InstallState, Reading
from app.usage.tables import LastReading

_CACHE_SECONDS = 3600
_CACHE_SIZE = 50_000
_STORED = select(LastReading).where(col(LastReading.esim_id).in_(bindparam("ids", expanding=True)))


@dataclass(frozen=True, slots=True)
class Sample:
    reading: Reading
    fetched_at: datetime
    revision: int


def cache_key(esim_id: str, revision: int) -> str:
    return f"{esim_id}:{revision}"


async def stored_samples(db: Queries, esim_ids: Sequence[str]) -> dict[str, Sample]:
    rows = await db.all(_STORED, {"ids": list(esim_ids)})
    return {row.esim_id: Sample(row.reading, row.fetched_at, row.revision) for row in rows}


def _still_installed(sample: Sample, old: Sample | None) -> Sample:
    """Not every read of a provider tells the install state, and silence does not undo it."""
    known = old.reading.install_state if old else None
    if sample.reading.install_state or known in (None, InstallState.NOT_INSTALLED):
        return sample
    return replace(sample, reading=replace(sample.reading, install_state=known))


class ReadingStore:
    def __init__(
        self, db: Database, redis: SharedRedis | None, inventory: Inventory, journal: Journal
    ) -> None:
        self._db = db
        self._cache = Cache("usage", Sample, redis, _CACHE_SECONDS, _CACHE_SIZE)
        self._inventory = inventory
        self._journal = journal

    async def latest(self, esims: Sequence[Esim]) -> dict[str, Sample]:
        """By eSIM id, in one cache call and at most one query. Some may be of old revisions."""
        keys = {cache_key(esim.id, esim.revision): esim.id for esim in esims}
        cached = await self._cache.get_many(list(keys))
        samples = {keys[key]: sample for key, sample in cached.items()}
        if missing := [esim_id for key, esim_id in keys.items() if key not in cached]:
            samples |= await self.reload(missing)
        return samples

    async def reload(self, esim_ids: Sequence[str]) -> dict[str, Sample]:
        samples = await stored_samples(self._db, esim_ids)
        await self._remember(samples)
        return samples

    async def save(
        self, revisions: Mapping[str, int], readings: Mapping[str, Reading], asked_at: datetime
    ) -> dict[str, Sample]:
        """Keep readings, by eSIM id, unless the eSIM was revised or read again meanwhile."""
        fetched_at = clock.now()
        samples = {
            key: Sample(reading, fetched_at, revisions[key]) for key, reading in readings.items()
        }
        if not samples:
            return samples
        kept, rows, changed = {}, [], []
        async with self._db.transaction() as tx:
            esims = await lock_esims(tx, samples)
            before = await stored_samples(tx, list(samples))
            for esim in esims:
                sample, old = samples[esim.id], before.get(esim.id)
                overtaken = old and old.revision == esim.revision and old.fetched_at > asked_at
                if sample.revision != esim.revision or overtaken:
                    continue
                kept[esim.id] = samples[esim.id] = sample = _still_installed(sample, old)
                seen = await self._inventory.observe(
                    tx, esim, sample.reading.status, sample.reading.suspended
                )
                rows.append(LastReading.of(seen, sample.reading, fetched_at))
                if old and old.reading != sample.reading:
                    changed.append(esim)
            await tx.put(*rows)
            if unread := [e.id for e in esims if e.id in kept and e.read_revision < e.revision]:
                of_these = Esim.table().update().where(col(Esim.id).in_(unread))
                await tx.execute(of_these.values(read_revision=Esim.revision))
        await self._remember(kept)
        for esim in changed:  # only now, or a listener could read the old reading from the cache
            self._journal.announce_now(esim.id, esim.subscriber_id)
        return samples

    async def save_states(
        self, revisions: Mapping[str, int], halves: Mapping[str, HalfRead]
    ) -> None:
        """A termination or suspension counts even when no usage came with it."""
        async with self._db.transaction() as tx:
            for esim in await lock_esims(tx, halves):
                if esim.revision == revisions[esim.id]:
                    half = halves[esim.id]
                    await self._inventory.observe(tx, esim, half.status, half.suspended)

    async def _remember(self, samples: Mapping[str, Sample]) -> None:
        await self._cache.set_many(
            {cache_key(esim_id, each.revision): each for esim_id, each in samples.items()}
        )
