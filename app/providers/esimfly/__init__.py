"""eSIMfly: prepaid packages on its own network and resold ones, behind signed requests."""

from app.providers.esimfly.adapter import Adapter
from app.providers.esimfly.settings import Settings

__all__ = ["Adapter", "Settings"]
