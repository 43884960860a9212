"""eSIM Go: bundles on new or existing eSIMs, bought from a prepaid balance with no keys."""

from app.providers.esimgo.adapter import Adapter
from app.providers.esimgo.assumptions import ASSUMPTIONS
from app.providers.esimgo.settings import Settings
from app.providers.plugins import ProviderPlugin

__all__ = ["PLUGIN", "Adapter", "Settings"]

PLUGIN = ProviderPlugin(
    slug="esimgo",
    settings=Settings,
    adapter=Adapter,
    simulator="app.sandbox.esimgo:Simulator",
    position=7,
    assumptions=ASSUMPTIONS,
)
