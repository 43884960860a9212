"""NXTL: pay-as-you-go eSIMs, issued by jobs and billed to one pooled balance."""

from app.providers.nxtl.adapter import Adapter
from app.providers.nxtl.assumptions import ASSUMPTIONS
from app.providers.nxtl.settings import Settings
from app.providers.plugins import ProviderPlugin

__all__ = ["PLUGIN", "Adapter", "Settings"]

PLUGIN = ProviderPlugin(
    slug="nxtl",
    settings=Settings,
    adapter=Adapter,
    simulator="app.sandbox.nxtl:Simulator",
    position=3,
    idempotency_keys=True,
    assumptions=ASSUMPTIONS,
)
