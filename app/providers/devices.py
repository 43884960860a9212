"""Answers "does my phone take an eSIM?" from a provider's list, which is fetched once a day.

Anyone may ask, so no search reaches the provider, and a failed fetch is not repeated at once.
"""

import re
import time
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

from app.infra.cache import Cache
from app.infra.flights import Claims, Flights
from app.infra.redis import SharedRedis
from app.providers.errors import Garbled, OutcomeUnknown, ProviderError
from app.providers.protocol import ListsDevices
from app.providers.registry import Providers
from app.providers.values import Device

_FRESH_SECONDS = 86_400
_RETRY_SECONDS = 60
_DEADLINE_SECONDS = 5


@dataclass(frozen=True, slots=True)
class _Fetched:
    devices: Sequence[Device]
    at: float


class DeviceList:
    def __init__(self, providers: Providers, redis: SharedRedis | None) -> None:
        self._source = next(iter(providers.having(ListsDevices).values()), None)
        self._shared = Cache("devices", _Fetched, redis, _FRESH_SECONDS, size=1)
        self._claims = Claims("devices", redis)
        self._refreshes = Flights[str, None]()
        self._index: dict[tuple[str, ...], Device] = {}
        self._refresh_at = 0.0

    async def search(self, text: str, limit: int) -> list[Device] | None:
        """None if no provider has a list. Raises ProviderError if it has never been fetched."""
        if self._source is None:
            return None
        if time.time() >= self._refresh_at:
            with suppress(TimeoutError):  # an old list is served while the new one comes
                await self._refreshes.one(
                    "", self._refresh, 0 if self._index else _DEADLINE_SECONDS
                )
        if not self._index:
            raise OutcomeUnknown("the device list could not be fetched")
        wanted = _words(text)
        if text and not wanted:
            return []
        found = [words for words in self._index if _matches(wanted, words)]
        if wanted:  # "iPhone 15" before "iPhone 15 Pro"
            found.sort(key=lambda words: (not set(wanted) <= set(words), len(words)))
        return [self._index[words] for words in found[:limit]]

    async def close(self) -> None:
        await self._refreshes.close()

    async def _refresh(self) -> None:
        try:
            async with self._claims.turn("all"):
                fetched = await self._shared.get("all") or await self._fetch()
        except ProviderError:
            self._refresh_at = time.time() + _RETRY_SECONDS
        else:
            self._index, self._refresh_at = _indexed(fetched.devices), fetched.at + _FRESH_SECONDS

    async def _fetch(self) -> _Fetched:
        assert self._source
        fetched = _Fetched(await self._source.compatible_devices(), time.time())
        if not fetched.devices:  # it would tell everyone that their phone takes no eSIM
            raise Garbled("the device list is empty")
        await self._shared.set_many({"all": fetched})
        return fetched


def _indexed(devices: Sequence[Device]) -> dict[tuple[str, ...], Device]:
    """Each device once, by brand and name, with one spelling of each brand."""
    spellings: dict[str, str] = {}
    for brand in sorted({each.brand for each in devices}, key=lambda b: (b.islower(), b.isupper())):
        spellings.setdefault(brand.casefold(), brand)
    by_words = {
        _words(f"{each.brand} {each.name}"): replace(each, brand=spellings[each.brand.casefold()])
        for each in devices
    }
    return dict(sorted(by_words.items(), key=lambda item: item[0]))


def _words(text: str) -> tuple[str, ...]:
    """Letters and digits apart, so that "iphone15" finds "iPhone 15", and "S24 Plus" "S24+"."""
    plain = unicodedata.normalize("NFKD", text.replace("™", "")).casefold().replace("+", " plus ")
    unaccented = "".join(each for each in plain if not unicodedata.combining(each))
    return tuple(re.findall(r"\d+|[^\W\d_]+", unaccented))


def _matches(wanted: Sequence[str], words: Sequence[str]) -> bool:
    """A number or a lone letter must be whole: an iPhone X or a Galaxy S2 takes no eSIM."""
    joined = {first + second for first, second in pairwise(words)}
    return all(
        part in words
        or part in joined
        or (len(part) > 1 and part.isalpha() and any(word.startswith(part) for word in words))
        for part in wanted
    )
