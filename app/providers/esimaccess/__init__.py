"""eSIM Access: prepaid packages and day passes, whose eSIMs are allocated after the order."""

from app.providers.esimaccess.adapter import Adapter
from app.providers.esimaccess.assumptions import ASSUMPTIONS
from app.providers.esimaccess.settings import Settings
from app.providers.plugins import ProviderPlugin

__all__ = ["PLUGIN", "Adapter", "Settings"]

PLUGIN = ProviderPlugin(
    slug="esimaccess",
    settings=Settings,
    adapter=Adapter,
    simulator="app.sandbox.esimaccess:Simulator",
    position=6,
    idempotency_keys=True,
    assumptions=ASSUMPTIONS,
)
