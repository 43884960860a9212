"""The settings of card payments that do not depend on the processor."""

from pydantic import Field

from app.providers.settings import ProviderSettings


class CardSettings(ProviderSettings):
    pay_within_seconds: float = Field(default=1800, gt=0, le=86_400)
    events_seconds: float = Field(default=900, ge=0, le=7 * 86_400)
    wallet_deposits: bool = False
    suspend_on_dispute: bool = True
