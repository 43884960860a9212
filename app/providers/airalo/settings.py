"""What an operator sets to sell through Airalo."""

from pydantic import Field, HttpUrl

from app.providers.settings import Credential, ProviderSettings


class Settings(ProviderSettings):
    base_url: HttpUrl = HttpUrl("https://partners-api.airalo.com/v2")
    client_id: Credential = None
    client_secret: Credential = None
    webhook_secret: Credential = None  # only if Airalo signs with another than the client secret
    # How long a lost order may take to show in the order list. Too short, and it is bought twice.
    recovery_seconds: float = Field(default=600, gt=0, le=86_400)
    refund_poll_seconds: float = Field(default=3600, gt=0, le=86_400)
    refund_decision_seconds: float = Field(default=14 * 86_400, gt=0, le=90 * 86_400)

    @property
    def enabled(self) -> bool:
        return self.client_id is not None and self.client_secret is not None
