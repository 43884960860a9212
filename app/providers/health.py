"""How a provider is doing, from this worker's circuit breaker and the shared rate budget."""

from dataclasses import dataclass
from enum import auto

from app.core.words import Word
from app.providers.budget import Remaining
from app.providers.protocol import Provider


class HealthStatus(Word):
    UP = auto()
    DEGRADED = auto()
    RATE_LIMITED = auto()
    DOWN = auto()


@dataclass(frozen=True, slots=True)
class Health:
    status: HealthStatus
    cause: str | None = None
    retry_after: float | None = None


async def health_of(provider: Provider) -> Health:
    breaker = provider.http.breaker
    if breaker.is_open:
        return Health(HealthStatus.DOWN, breaker.cause, breaker.seconds_to_trial)
    if pause := max([await budget.paused_for() for budget in provider.http.budgets.values()]):
        return Health(HealthStatus.RATE_LIMITED, "the provider asked us to slow down", pause)
    cause = breaker.cause or breaker.held_back()
    return Health(HealthStatus.DEGRADED if cause else HealthStatus.UP, cause)


async def budget_of(provider: Provider) -> list[Remaining]:
    return [each for budget in provider.http.budgets.values() for each in await budget.remaining()]
