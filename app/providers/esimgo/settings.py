"""What `ESIM_PROVIDERS__ESIMGO__*` sets."""

from datetime import timedelta
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, HttpUrl, IPvAnyAddress

from app.providers.settings import Credential, ProviderSettings


def _split(value: Any) -> Any:
    return value.replace(",", " ").split() if isinstance(value, str) else value


class Settings(ProviderSettings):
    base_url: HttpUrl = HttpUrl("https://api.esim-go.com/v2.5")
    api_key: Credential = None  # it signs webhooks too
    # Without the account manager's say-so, a revoke takes the bundle away and returns nothing.
    refunds: bool = False
    # How long after sending an order that does not show is taken never to have landed.
    settle_seconds: float = Field(default=300, gt=0, le=3600)
    # The addresses that the gateway's calls come from. An order from any other is not ours.
    source_ips: Annotated[tuple[IPvAnyAddress, ...], BeforeValidator(_split)] = ()

    @property
    def enabled(self) -> bool:
        return self.api_key is not None

    @property
    def settle(self) -> timedelta:
        return timedelta(seconds=self.settle_seconds)

    @property
    def clock_skew(self) -> timedelta:
        """How far the provider's clock may be from ours: a minute, by default."""
        return self.settle / 5

    @property
    def doubt_window(self) -> timedelta:
        return self.settle + self.clock_skew
