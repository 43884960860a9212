"""What `ESIM_PROVIDERS__ESIMACCESS__*` sets."""

from typing import Self

from pydantic import Field, HttpUrl, model_validator

from app.providers.settings import Credential, ProviderSettings, UrlSecret


class Settings(ProviderSettings):
    base_url: HttpUrl = HttpUrl("https://api.esimaccess.com/api/v1/open")
    access_code: Credential = None
    secret_key: Credential = None  # signing is optional
    webhook_secret: UrlSecret = None
    poll_seconds: float = Field(default=3, gt=0, le=600)
    # How long after sending a write that does not show is taken never to have landed.
    settle_seconds: float = Field(default=300, gt=0, le=3600)

    @property
    def enabled(self) -> bool:
        return self.access_code is not None

    @model_validator(mode="after")
    def _no_secret_alone(self) -> Self:
        if self.secret_key and not self.access_code:
            raise ValueError("access_code is required when secret_key is set")
        return self
