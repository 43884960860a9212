"""The settings that every provider has."""

from pydantic import BaseModel, ConfigDict, Field, HttpUrl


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
