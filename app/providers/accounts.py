"""The operator's balance and stock at each provider, read at most once a minute."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

from app.core import clock
from app.core.money import Money
from app.infra.cache import Cache
from app.infra.flights import Flights
from app.infra.redis import SharedRedis
from app.providers.errors import OutcomeUnknown
from app.providers.protocol import KeepsStock
from app.providers.registry import Providers

T = TypeVar("T")

_KEEP_SECONDS = 60
_DEADLINE_SECONDS = 5


@dataclass(frozen=True, slots=True)
class Balance:
    money: Money
    read_at: datetime


class Accounts:
    """Both reads raise ProviderError when the provider cannot be asked."""

    def __init__(self, providers: Providers, redis: SharedRedis | None) -> None:
        self._providers = providers
        self._balances = Cache("balance", Balance, redis, _KEEP_SECONDS, size=100)
        self._stock = Cache("stock", int, redis, _KEEP_SECONDS, size=100)
        self._balance_reads = Flights[str, Balance]()
        self._stock_reads = Flights[str, int]()

    async def balance(self, slug: str, seconds: float = _DEADLINE_SECONDS) -> Balance:
        async def fetch() -> Balance:
            return Balance(await self._providers[slug].balance(), clock.now())

        return await _cached(self._balances, self._balance_reads, slug, fetch, seconds)

    async def stock(self, slug: str) -> int:
        fetch = self._providers.require(slug, KeepsStock).stock_count
        return await _cached(self._stock, self._stock_reads, slug, fetch, _DEADLINE_SECONDS)

    async def forget(self, slug: str) -> None:
        """After money or stock has moved."""
        await self._balances.delete(slug)
        await self._stock.delete(slug)

    async def close(self) -> None:
        await self._balance_reads.close()
        await self._stock_reads.close()


async def _cached(
    cache: Cache[T],
    flights: Flights[str, T],
    slug: str,
    fetch: Callable[[], Awaitable[T]],
    seconds: float,
) -> T:
    async def fetch_and_keep() -> T:
        value = await fetch()
        await cache.set_many({slug: value})
        return value

    if (known := await cache.get(slug)) is not None:
        return known
    try:
        return await flights.one(slug, fetch_and_keep, seconds)
    except TimeoutError:
        raise OutcomeUnknown(f"no answer within {seconds:g} s") from None
