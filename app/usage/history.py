"""A subscriber's own usage history, rationed so that nobody can drain a provider's budget."""

import math

from cachetools import TTLCache

from app.core import clock
from app.core.errors import ErrorCode, Refusal
from app.esims.inventory import Inventory
from app.esims.tables import Esim
from app.infra.cache import Cache
from app.infra.flights import Flights
from app.infra.redis import SharedRedis
from app.providers.budget import Budget, Limit
from app.providers.calls import Lane
from app.providers.diagnostics import UsageHistory
from app.providers.protocol import ReportsHistory

KEEP_SECONDS = 900
READS_PER_SUBSCRIBER = Limit(calls=10, seconds=KEEP_SECONDS)


class UsageHistories:
    def __init__(self, inventory: Inventory, redis: SharedRedis | None) -> None:
        self._inventory = inventory
        self._redis = redis
        self._cache = Cache("usage_history", UsageHistory, redis, KEEP_SECONDS, size=2000)
        self._reads = Flights[str, UsageHistory]()
        self._rations: TTLCache[str, Budget] = TTLCache(10_000, READS_PER_SUBSCRIBER.window)

    async def for_owner(self, esim: Esim, days: int) -> UsageHistory:
        """It reaches back only to the day on which the eSIM became theirs."""
        provider = self._inventory.require(esim, ReportsHistory)
        owned_for = clock.now().date() - (esim.assigned_at or esim.created_at).date()
        days = max(min(days, owned_for.days + 1), 1)
        key = f"{esim.id}:{days}"

        async def fetch() -> UsageHistory:
            await self._spend(str(esim.subscriber_id))
            history = await provider.usage_history(esim.ref, days)
            await self._cache.set_many({key: history})
            return history

        return await self._cache.get(key) or await self._reads.one(key, fetch)

    async def close(self) -> None:
        await self._reads.close()

    async def _spend(self, subscriber_id: str) -> None:
        ration = self._rations.get(subscriber_id) or Budget(
            "usage_history", subscriber_id, [READS_PER_SUBSCRIBER], self._redis
        )
        self._rations[subscriber_id] = ration
        if wait := await ration.take(Lane.URGENT):  # the lane that may use a whole budget
            message = "Usage history has been read too often."
            raise Refusal(ErrorCode.RATE_LIMITED, message, retry_after=math.ceil(wait))
