"""What `ESIM_PROVIDERS__ESIMFLY__*` sets."""

from typing import Any, Self

from pydantic import Field, HttpUrl, SecretStr, field_validator, model_validator

from app.providers.settings import ProviderSettings


class Settings(ProviderSettings):
    base_url: HttpUrl = HttpUrl("https://esimfly.net/api/v1/business")
    access_code: SecretStr | None = None
    secret_key: SecretStr | None = None
    webhook_secret: SecretStr | None = None
    poll_seconds: float = Field(default=15, gt=0, le=600)

    @property
    def enabled(self) -> bool:
        return self.access_code is not None

    @field_validator("access_code", "secret_key", "webhook_secret", mode="before")
    @classmethod
    def _tidy(cls, value: Any) -> Any:
        text = value.get_secret_value() if isinstance(value, SecretStr) else value
        if not isinstance(text, str):
            return value
        text = text.strip()
        if not (text.isascii() and text.isprintable()):
            raise ValueError("must be printable ASCII")
        return text or None

    @model_validator(mode="after")
    def _both_credentials_or_neither(self) -> Self:
        if self.access_code and not self.secret_key:
            raise ValueError("secret_key is required when access_code is set")
        if self.secret_key and not self.access_code:
            raise ValueError("access_code is required when secret_key is set")
        return self
