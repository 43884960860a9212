"""The settings that every provider has."""

from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    HttpUrl,
    SecretStr,
)


def _stripped(value: Any) -> Any:
    text = value.get_secret_value() if isinstance(value, SecretStr) else value
    return (text.strip() or None) if isinstance(text, str) else value


def _fits_a_header(secret: SecretStr | None) -> SecretStr | None:
    text = secret.get_secret_value() if secret else ""
    if not (text.isascii() and text.isprintable()):
        raise ValueError("must be printable ASCII")
    return secret


BlankIsUnset = BeforeValidator(_stripped)
Credential = Annotated[SecretStr | None, BlankIsUnset, AfterValidator(_fits_a_header)]


class ProviderSettings(BaseModel):
    """Each adapter adds its credentials and a default address."""

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)

    base_url: HttpUrl
    timeout_seconds: float = Field(default=30, gt=0, le=120)
    concurrency: int = Field(default=16, ge=1, le=500)
    rate_limits: bool = True

    @property
    def enabled(self) -> bool:
        """Whether there are credentials."""
        raise NotImplementedError
