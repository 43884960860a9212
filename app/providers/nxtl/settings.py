"""What an operator configures for NXTL."""

from typing import Annotated, Self

from pydantic import Field, HttpUrl, SecretStr, model_validator

from app.providers.settings import BlankIsUnset, Credential, ProviderSettings


class Settings(ProviderSettings):
    base_url: HttpUrl = HttpUrl("https://nxtlsim.com/api/v1")
    api_key: Credential = None
    webhook_secret: Credential = None
    previous_webhook_secret: Credential = None
    calls_per_minute: int = Field(default=60, ge=1, le=100_000)
    poll_seconds: float = Field(default=2, gt=0, le=600)
    pricing_url: Annotated[HttpUrl | None, BlankIsUnset] = None

    @property
    def enabled(self) -> bool:
        return self.api_key is not None

    @property
    def signing_secrets(self) -> list[SecretStr]:
        return [each for each in (self.webhook_secret, self.previous_webhook_secret) if each]

    @property
    def pricing_address(self) -> str:
        """Follows `base_url` unless set, so that a gateway pointed at a simulator stays there."""
        site = str(self.base_url).rstrip("/").removesuffix("/api/v1")
        return str(self.pricing_url or f"{site}/ai/pricing.json")

    @model_validator(mode="after")
    def _credentials_are_whole(self) -> Self:
        if self.previous_webhook_secret and not self.webhook_secret:
            raise ValueError("webhook_secret is required when previous_webhook_secret is set")
        if self.webhook_secret and not self.api_key:
            raise ValueError("api_key is required when webhook_secret is set")
        return self
