"""eSIM TECH's settings."""

from typing import Annotated, Literal

from pydantic import Field, HttpUrl, NonNegativeInt

from app.providers.settings import BlankIsUnset, Credential, ProviderSettings

Dialect = Literal["vendor", "ocs"]
_Prefixes = Annotated[str, Field(pattern=r"^[0-9]{13}(,[0-9]{13})*$")]


class Settings(ProviderSettings):
    base_url: HttpUrl = HttpUrl("https://api.esimtech.io/v1")
    token: Credential = None
    auth_style: Literal["query", "header"] = "query"
    dialect: Dialect = "vendor"
    # An OCS host serves usage and events at another address.
    usage_url: Annotated[HttpUrl | None, BlankIsUnset] = None
    account_id: Annotated[NonNegativeInt | None, BlankIsUnset] = None
    # The first 13 digits of each ICCID batch, with commas between, for those a capped list hides.
    iccid_prefixes: Annotated[_Prefixes | None, BlankIsUnset] = None
    currency: str = Field(default="EUR", pattern=r"^[A-Z]{3}$")  # no reply names one
    calls_per_second: int = Field(default=5, ge=1, le=1000)
    # How long after sending an assignment that does not show is taken never to have landed.
    settle_seconds: float = Field(default=120, gt=0, le=3600)

    @property
    def enabled(self) -> bool:
        return self.token is not None
