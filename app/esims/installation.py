"""Install data is read from the provider once and stored, for eSIMs that arrived without it."""

from functools import partial

import structlog
from cachetools import TTLCache

from app.core import clock
from app.core.errors import Refusal
from app.esims.inventory import Inventory, install_columns, lock_esim, read_esim
from app.esims.tables import Esim
from app.infra.database import Database, Transaction
from app.infra.flights import Flights
from app.infra.jobs import Jobs, Lease
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import NotApplied, OutcomeUnknown, ProviderError
from app.providers.failed_reads import FailedReads
from app.providers.registry import Providers

log = structlog.get_logger()

DESCRIBE_ESIM = "esim.describe"
_DEADLINE_SECONDS = 5.0
_GIVE_UP_SECONDS = 3600.0
_ASK_AGAIN_SECONDS = 60


class Installations:
    def __init__(
        self, db: Database, providers: Providers, inventory: Inventory, jobs: Jobs
    ) -> None:
        self._db = db
        self._providers = providers
        self._inventory = inventory
        self._jobs = jobs
        self._reads = Flights[str, Esim]()
        self._asked: TTLCache[str, bool] = TTLCache(10_000, _ASK_AGAIN_SECONDS)
        self._failed_reads = FailedReads(refused=_ASK_AGAIN_SECONDS)

    def complete_later(self, tx: Transaction, esim: Esim) -> None:
        if not esim.described:
            self._jobs.enqueue(tx, DESCRIBE_ESIM, esim.id)

    async def complete(self, esim: Esim) -> Esim:
        """The eSIM with its install data. Raises only if there is no code to show at all."""
        if esim.described or esim.is_terminated or esim.id in self._asked:
            return esim
        if (cause := self._failed_reads.cause(esim.id)) is None:
            try:
                describe = partial(self._describe, esim)
                return await self._reads.one(esim.id, describe, _DEADLINE_SECONDS)
            except (ProviderError, TimeoutError, Refusal) as error:
                cause = error if isinstance(error, ProviderError) else OutcomeUnknown()
                self._failed_reads.note(esim.id, cause)
        if esim.activation_code:
            return esim
        raise cause.as_refusal()

    async def close(self) -> None:
        await self._reads.close()

    async def _describe(self, esim: Esim) -> Esim:
        profile = await self._providers[esim.provider].describe(esim.provider_iccid, esim.handle)
        if profile.activation_code is None:
            self._asked[esim.id] = True
        async with self._db.transaction() as tx:
            locked = await lock_esim(tx, esim.id)
            if locked.revision == esim.revision:
                locked = await self._inventory.observe(tx, locked, None, profile.suspended)
            return await self._inventory.update(tx, locked, **install_columns(profile))

    async def describe_later(self, lease: Lease) -> float | None:
        esim = await read_esim(self._db, lease.key)
        age = clock.seconds_since(esim.created_at)
        if esim.described or esim.is_terminated or age > _GIVE_UP_SECONDS:
            return None
        # Without its code the buyer has nothing yet, so that read is part of the order. It joins
        # no flight, which could be a screen's and so short of budget.
        lane = Lane.NORMAL if esim.activation_code else Lane.URGENT
        try:
            with calling(Terms(lane)):
                esim = await self._describe(esim)
        except NotApplied as error:
            return error.retry_after or max(age, 1)
        except ProviderError as error:
            log.warning("esim.describe_failed", error=str(error))
        return None if esim.described else max(age, 1)
