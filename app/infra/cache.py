"""aiocache, in Redis or in this process. A cache that is down simply misses."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Generic, TypeVar

from aiocache import RedisCache, SimpleMemoryCache
from aiocache.serializers import NullSerializer
from cachetools import TTLCache
from pydantic import TypeAdapter, ValidationError

from app.infra.metrics import CACHE_LOOKUPS
from app.infra.redis import RedisDown, SharedRedis

T = TypeVar("T")


class Cache(Generic[T]):
    """Values of one type, each kept for `seconds`; in memory, at most `size` of them."""

    def __init__(
        self, name: str, shape: type[T], redis: SharedRedis | None, seconds: int, size: int
    ) -> None:
        self._adapter = TypeAdapter(shape)
        self._redis = redis
        self._hits = CACHE_LOOKUPS.labels(name, "hit")
        self._misses = CACHE_LOOKUPS.labels(name, "miss")
        options = {"serializer": NullSerializer(encoding=None), "timeout": None}
        if redis:
            self._store = RedisCache(namespace=redis.key(name), **options)
            self._store.client = redis.client
            self._ttl: int | None = seconds
        else:
            self._store = SimpleMemoryCache(**options)
            # Its own dict has no bound, and keeps a timer per key.
            self._store._cache = TTLCache(size, seconds)
            self._ttl = None

    async def get(self, key: str) -> T | None:
        return (await self.get_many([key])).get(key)

    async def get_many(self, keys: Sequence[str]) -> dict[str, T]:
        found = {}
        with suppress(RedisDown), self._guard():
            for key, raw in zip(
                keys, await self._store.multi_get(keys) if keys else [], strict=True
            ):
                if raw is not None:
                    with suppress(ValidationError):  # written by another version
                        found[key] = self._adapter.validate_json(raw)
        self._hits.inc(len(found))
        self._misses.inc(len(keys) - len(found))
        return found

    async def set_many(self, values: Mapping[str, T]) -> None:
        pairs = [
            (key, self._adapter.dump_json(value, exclude_defaults=True))
            for key, value in values.items()
        ]
        if pairs:
            with suppress(RedisDown), self._guard():
                await self._store.multi_set(pairs, ttl=self._ttl)

    async def delete(self, key: str) -> None:
        with suppress(RedisDown), self._guard():
            await self._store.delete(key)

    def _guard(self) -> AbstractContextManager[object]:
        return self._redis.guard() if self._redis else nullcontext()
