"""What an operator sets to sell through eSIM Data Store."""

from pydantic import Field, HttpUrl, SecretStr, field_validator

from app.providers.settings import ProviderSettings


class Settings(ProviderSettings):
    base_url: HttpUrl = HttpUrl("https://api.esimdatastore.com/api")
    api_key: SecretStr | None = None
    # The vendor's example polls every 2 s, at which one order spends all 30 calls a minute.
    poll_seconds: float = Field(default=3, gt=0, le=600)

    @field_validator("api_key")
    @classmethod
    def _fit_for_a_header(cls, key: SecretStr | None) -> SecretStr | None:
        text = key.get_secret_value().strip() if key else ""
        if not (text.isascii() and text.isprintable()):
            raise ValueError("must be printable ASCII")
        return SecretStr(text) if text else None

    @property
    def enabled(self) -> bool:
        return self.api_key is not None
