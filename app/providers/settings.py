"""The settings that every provider has."""

import re
from typing import Annotated, Any

import httpx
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


def _fits_an_address(secret: SecretStr | None) -> SecretStr | None:
    if secret and not re.fullmatch(r"[\w-]{24,200}", secret.get_secret_value(), re.ASCII):
        raise ValueError("must be 24 to 200 letters, digits, - or _; try `openssl rand -hex 24`")
    return secret


def _is_a_proxy(secret: SecretStr | None) -> SecretStr | None:
    if secret is None:
        return None
    try:
        url = httpx.URL(secret.get_secret_value())
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme.startswith("socks"):
        raise ValueError("must be an http:// or https:// proxy; SOCKS is not supported")
    usable_port = url.port is None or 0 < url.port < 2**16
    if url.scheme not in ("http", "https") or not url.host or not usable_port or url.path != "/":
        raise ValueError("must look like http://user:password@host:port, with both URL-encoded")
    return secret


BlankIsUnset = BeforeValidator(_stripped)
Credential = Annotated[SecretStr | None, BlankIsUnset, AfterValidator(_fits_a_header)]
# Chosen by the operator, for a provider that does not sign its webhooks.
UrlSecret = Annotated[SecretStr | None, BlankIsUnset, AfterValidator(_fits_an_address)]


class ProviderSettings(BaseModel):
    """Each adapter adds its credentials and a default address."""

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)

    base_url: HttpUrl
    timeout_seconds: float = Field(default=30, gt=0, le=120)
    concurrency: int = Field(default=16, ge=1, le=500)
    rate_limits: bool = True
    proxy_url: Annotated[SecretStr | None, BlankIsUnset, AfterValidator(_is_a_proxy)] = None

    @property
    def enabled(self) -> bool:
        """Whether there are credentials."""
        raise NotImplementedError
