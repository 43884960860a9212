"""What an operator sets to sell through eSIM Data Store."""

from pydantic import Field, HttpUrl

from app.providers.settings import Credential, ProviderSettings


class Settings(ProviderSettings):
    base_url: HttpUrl = HttpUrl("https://api.esimdatastore.com/api")
    api_key: Credential = None
    # The vendor's example polls every 2 s, at which one order spends all 30 calls a minute.
    poll_seconds: float = Field(default=3, gt=0, le=600)

    @property
    def enabled(self) -> bool:
        return self.api_key is not None
