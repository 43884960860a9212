"""What `ESIM_PROVIDERS__ESIMFLY__*` sets."""

from typing import Self

from pydantic import Field, HttpUrl, model_validator

from app.providers.settings import Credential, ProviderSettings


class Settings(ProviderSettings):
    base_url: HttpUrl = HttpUrl("https://esimfly.net/api/v1/business")
    access_code: Credential = None
    secret_key: Credential = None
    webhook_secret: Credential = None
    poll_seconds: float = Field(default=15, gt=0, le=600)

    @property
    def enabled(self) -> bool:
        return self.access_code is not None

    @model_validator(mode="after")
    def _both_credentials_or_neither(self) -> Self:
        if self.access_code and not self.secret_key:
            raise ValueError("secret_key is required when access_code is set")
        if self.secret_key and not self.access_code:
            raise ValueError("access_code is required when secret_key is set")
        return self
