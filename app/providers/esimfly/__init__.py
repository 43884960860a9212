"""eSIMfly: prepaid packages on its own network and resold ones, behind signed requests."""

from app.providers.esimfly.adapter import Adapter
from app.providers.esimfly.assumptions import ASSUMPTIONS
from app.providers.esimfly.settings import Settings
from app.providers.plugins import ProviderPlugin

__all__ = ["PLUGIN", "Adapter", "Settings"]

PLUGIN = ProviderPlugin(
    slug="esimfly",
    settings=Settings,
    adapter=Adapter,
    simulator="app.sandbox.esimfly:Simulator",
    position=2,
    idempotency_keys=True,
    assumptions=ASSUMPTIONS,
)
