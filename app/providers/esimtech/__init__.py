"""eSIM TECH: stocked eSIMs, sold by assigning packages to them."""

from app.providers.esimtech.adapter import Adapter
from app.providers.esimtech.assumptions import ASSUMPTIONS
from app.providers.esimtech.settings import Settings
from app.providers.plugins import ProviderPlugin

__all__ = ["PLUGIN", "Adapter", "Settings"]

PLUGIN = ProviderPlugin(
    slug="esimtech",
    settings=Settings,
    adapter=Adapter,
    simulator="app.sandbox.esimtech:Simulator",
    position=4,
    assumptions=ASSUMPTIONS,
)
