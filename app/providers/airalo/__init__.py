"""Airalo: prepaid packages, delivered at once against dollar credit, with no idempotency key."""

from app.providers.airalo.adapter import Adapter
from app.providers.airalo.assumptions import ASSUMPTIONS
from app.providers.airalo.settings import Settings
from app.providers.plugins import ProviderPlugin

__all__ = ["PLUGIN", "Adapter", "Settings"]

PLUGIN = ProviderPlugin(
    slug="airalo",
    settings=Settings,
    adapter=Adapter,
    simulator="app.sandbox.airalo:Simulator",
    position=5,
    assumptions=ASSUMPTIONS,
)
