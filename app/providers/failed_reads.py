"""Remembers reads that failed, so that asking again and again cannot drain a rate budget."""

from cachetools import TLRUCache

from app.providers.errors import NotApplied, ProviderError, Rejected


class FailedReads:
    """A refusal is remembered for `refused` seconds, and any other error for `failed` at most."""

    def __init__(self, *, refused: float, failed: float = 0, size: int = 10_000) -> None:
        self._refused = refused
        self._failed = failed
        self._errors: TLRUCache[str, ProviderError] = TLRUCache(size, self._ends_at)

    def note(self, key: str, error: ProviderError) -> None:
        self._errors[key] = error

    def cause(self, key: str) -> ProviderError | None:
        return self._errors.get(key)

    def resting(self) -> list[str]:
        return list(self._errors)

    def _ends_at(self, key: str, error: ProviderError, now: float) -> float:
        if isinstance(error, Rejected):
            return now + self._refused
        if isinstance(error, NotApplied):
            return now + min(error.retry_after or 0, self._failed)
        return now + self._failed
