"""Gets new readings: one flight per eSIM across all workers, one batch per provider."""

import asyncio
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import AbstractAsyncContextManager, nullcontext
from datetime import datetime

import structlog
from sqlmodel import col, select

from app.core import clock
from app.esims.tables import Esim
from app.infra.database import Database
from app.infra.flights import CLAIM_POLL_SECONDS, Claims, Flights
from app.infra.redis import SharedRedis
from app.providers.errors import Garbled, HalfRead, OutcomeUnknown, ProviderError, Unreachable
from app.providers.protocol import ReadsWholeAccount
from app.providers.registry import Providers
from app.providers.values import Reading
from app.usage.store import ReadingStore, Sample, cache_key

log = structlog.get_logger()

Result = Sample | ProviderError
Flight = asyncio.Task[Mapping[str, Result]]

_MAX_EXTRAS = 5000


def key_of(esim: Esim) -> str:
    return cache_key(esim.id, esim.revision)


class Fetcher:
    def __init__(
        self, db: Database, redis: SharedRedis | None, providers: Providers, store: ReadingStore
    ) -> None:
        self._db = db
        self._providers = providers
        self._store = store
        self._flights = Flights[str, Result]()
        self._claims = Claims("usage", redis)
        self._read_singly = {
            each.slug: each.read_singly_up_to
            for each in providers
            if isinstance(each, ReadsWholeAccount)
        }

    def start(self, esims: Sequence[Esim], not_before: datetime) -> dict[str, Flight]:
        """Begin or join the flights that answer for these eSIMs, by `key_of`.

        A reading that another worker stored since `not_before` will do.
        """
        by_key = {key_of(esim): esim for esim in esims}
        by_provider = defaultdict(list)
        for key, esim in by_key.items():
            by_provider[esim.provider].append(key)

        async def fly(keys: list[str]) -> Mapping[str, Result]:
            return await self._fly({key: by_key[key] for key in keys}, not_before)

        flights: dict[str, Flight] = {}
        for keys in by_provider.values():
            flights |= self._flights.join(keys, fly)
        return flights

    async def fetch(
        self, esims: Sequence[Esim], not_before: datetime, seconds: float | None = None
    ) -> dict[str, Result]:
        """Results by eSIM id. A flight that misses the deadline carries on behind."""
        started = time.monotonic()
        results = await self._await(esims, not_before, seconds)
        # A flight that we joined may have settled for an older reading than we can.
        if again := [
            esim
            for esim in esims
            if isinstance(found := results[esim.id], Sample) and found.fetched_at < not_before
        ]:
            left = seconds and seconds - (time.monotonic() - started)
            results |= await self._await(again, not_before, left)
        return results

    async def close(self) -> None:
        await self._flights.close()

    async def _await(
        self, esims: Sequence[Esim], not_before: datetime, seconds: float | None
    ) -> dict[str, Result]:
        flights = self.start(esims, not_before)
        if flights:
            await asyncio.wait(set(flights.values()), timeout=seconds)
        late = OutcomeUnknown("no reading in time")
        return {
            esim.id: flight.result()[key]
            if (flight := flights[key := key_of(esim)]).done()
            else late
            for esim in esims
        }

    async def _fly(self, waiting: dict[str, Esim], not_before: datetime) -> dict[str, Result]:
        results: dict[str, Result] = {}
        while True:
            async with self._claims.claim(list(waiting)) as won:
                if mine := [waiting.pop(key) for key in list(waiting) if key in won]:
                    async with self._turn(mine):
                        found = await self._fetch_claimed(mine, not_before)
                    results |= {key_of(esim): found[esim.id] for esim in mine}
            if not waiting:
                return results
            await asyncio.sleep(CLAIM_POLL_SECONDS)

    def _turn(self, esims: list[Esim]) -> AbstractAsyncContextManager[None]:
        """Reads that may bring a whole account queue, since the first answers for the rest."""
        slug = esims[0].provider
        few = self._read_singly.get(slug, len(esims))
        return self._claims.turn(slug) if len(esims) > few else nullcontext()

    async def _fetch_claimed(self, esims: list[Esim], not_before: datetime) -> dict[str, Result]:
        # Whoever held a claim before us has stored its reading by now.
        stored = await self._store.reload([esim.id for esim in esims])
        results: dict[str, Result] = {
            esim.id: sample
            for esim in esims
            if (sample := stored.get(esim.id))
            and sample.revision >= esim.revision
            and sample.fetched_at >= not_before
        }
        if unread := [esim for esim in esims if esim.id not in results]:
            results |= await self._ask(unread)
        return results

    async def _ask(self, esims: list[Esim]) -> dict[str, Result]:
        slug, asked_at = esims[0].provider, clock.now()
        try:
            if slug not in self._providers:
                raise Unreachable("the provider is not connected")
            answers = await self._providers[slug].read([esim.ref for esim in esims])
        except ProviderError as error:
            return {esim.id: error for esim in esims}
        except Exception:  # a fault in one adapter must not spoil the other providers' fields
            log.exception("usage.read_failed", provider=slug)
            return {esim.id: Garbled("the adapter failed") for esim in esims}
        extra_handles = list(answers.keys() - {esim.handle for esim in esims})[:_MAX_EXTRAS]
        known = esims + await self._unrevised(slug, extra_handles, asked_at)
        readings = {e.id: r for e in known if isinstance(r := answers.get(e.handle), Reading)}
        samples = await self._store.save({e.id: e.revision for e in known}, readings, asked_at)
        errors = {e.id: r for e in esims if isinstance(r := answers.get(e.handle), ProviderError)}
        if halves := {key: error for key, error in errors.items() if isinstance(error, HalfRead)}:
            await self._store.save_states({e.id: e.revision for e in esims}, halves)
            errors |= {key: half.cause for key, half in halves.items()}
        missing = OutcomeUnknown("the provider left this eSIM out")
        return {esim.id: samples.get(esim.id) or errors.get(esim.id, missing) for esim in esims}

    async def _unrevised(self, slug: str, handles: list[str], since: datetime) -> list[Esim]:
        """Other eSIMs that a bulk call brought along, so that they need no call of their own."""
        if not handles:
            return []
        statement = select(Esim).filter_by(provider=slug).where(col(Esim.handle).in_(handles))
        return await self._db.all(statement.where(col(Esim.revised_at) < since))
