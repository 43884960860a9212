"""aiocache, in Redis or in this process. A cache that is down simply misses."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from itertools import chain
from typing import Generic, TypeVar

from aiocache import RedisCache, SimpleMemoryCache
from aiocache.serializers import NullSerializer
from cachetools import TTLCache
from pydantic import TypeAdapter, ValidationError

from app.infra.metrics import CACHE_LOOKUPS
from app.infra.redis import RedisDown, SharedRedis
from app.infra.sharing import SharedTrips, deal_out

T = TypeVar("T")


class Cache(Generic[T]):
    """Immutable values of one type, each kept for `seconds`; in memory, at most `size` of them."""

    def __init__(
        self, name: str, shape: type[T], redis: SharedRedis | None, seconds: int, size: int
    ) -> None:
        self._adapter = TypeAdapter(shape)
        self._redis = redis
        self._trips = SharedTrips(self._get_from_redis)
        self._hits = CACHE_LOOKUPS.labels(name, "hit")
        self._misses = CACHE_LOOKUPS.labels(name, "miss")
        options = {"serializer": NullSerializer(encoding=None), "timeout": None}
        if redis:
            prefix = f"{redis.key(name)}:"
            self._store = RedisCache(key_builder=lambda key, namespace: prefix + key, **options)
            self._store.client = redis.client
            self._ttl: int | None = seconds
        else:
            self._store = SimpleMemoryCache(key_builder=lambda key, namespace: key, **options)
            # Its own dict has no bound, and keeps a timer per key.
            self._store._cache = TTLCache(size, seconds)
            self._ttl = None

    async def get(self, key: str) -> T | None:
        return (await self.get_many([key])).get(key)

    async def get_many(self, keys: Sequence[str]) -> dict[str, T]:
        if not keys:
            return {}
        values = await (self._trips.ask(keys) if self._redis else self._store.multi_get(keys))
        found = {key: value for key, value in zip(keys, values, strict=True) if value is not None}
        self._hits.inc(len(found))
        if len(found) < len(keys):
            self._misses.inc(len(keys) - len(found))
        return found

    async def set_many(self, values: Mapping[str, T]) -> None:
        pairs = [
            (key, self._adapter.dump_json(value, exclude_defaults=True) if self._redis else value)
            for key, value in values.items()
        ]
        if pairs:
            with suppress(RedisDown), self._guard():
                await self._store.multi_set(pairs, ttl=self._ttl)

    async def delete(self, key: str) -> None:
        with suppress(RedisDown), self._guard():
            await self._store.delete(key)

    async def _get_from_redis(self, askers: Sequence[Sequence[str]]) -> Iterable[list[T | None]]:
        keys = list(chain.from_iterable(askers))
        texts = [None] * len(keys)
        with suppress(RedisDown), self._guard():
            texts = await self._store.multi_get(keys)
        return deal_out([self._parse(text) for text in texts], askers)

    def _parse(self, text: bytes | None) -> T | None:
        try:
            return None if text is None else self._adapter.validate_json(text)
        except ValidationError:  # written by another version
            return None

    def _guard(self) -> AbstractContextManager[object]:
        return self._redis.guard() if self._redis else nullcontext()
