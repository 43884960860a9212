"""eSIM TECH's settings."""

from typing import Any, Literal

from pydantic import Field, HttpUrl, SecretStr, field_validator

from app.providers.settings import ProviderSettings

Dialect = Literal["vendor", "ocs"]


class Settings(ProviderSettings):
    base_url: HttpUrl = HttpUrl("https://api.esimtech.io/v1")
    token: SecretStr | None = None
    auth_style: Literal["query", "header"] = "query"
    dialect: Dialect = "vendor"
    usage_url: HttpUrl | None = None  # an OCS host serves usage and events at another address
    account_id: int | None = Field(default=None, ge=0)
    # The first 13 digits of each ICCID batch, with commas between, for those a capped list hides.
    iccid_prefixes: str | None = Field(default=None, pattern=r"^[0-9]{13}(,[0-9]{13})*$")
    currency: str = Field(default="EUR", pattern=r"^[A-Z]{3}$")  # no reply names one
    calls_per_second: int = Field(default=5, ge=1, le=1000)
    # How long after sending an assignment that does not show is taken never to have landed.
    settle_seconds: float = Field(default=120, gt=0, le=3600)

    @field_validator("token", "usage_url", "account_id", "iccid_prefixes", mode="before")
    @classmethod
    def _blank_is_unset(cls, value: Any) -> Any:
        return value.strip() or None if isinstance(value, str) else value

    @field_validator("token")
    @classmethod
    def _fits_a_header(cls, token: SecretStr | None) -> SecretStr | None:
        text = token.get_secret_value().strip() if token else ""
        if not (text.isascii() and text.isprintable()):
            raise ValueError("must be printable ASCII")
        return SecretStr(text) if text else None

    @property
    def enabled(self) -> bool:
        return self.token is not None
