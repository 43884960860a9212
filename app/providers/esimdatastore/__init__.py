"""eSIM Data Store: prepaid plans, sold as asynchronous orders against a dollar wallet."""

from app.providers.esimdatastore.adapter import Adapter
from app.providers.esimdatastore.assumptions import ASSUMPTIONS
from app.providers.esimdatastore.settings import Settings
from app.providers.plugins import ProviderPlugin

__all__ = ["PLUGIN", "Adapter", "Settings"]

PLUGIN = ProviderPlugin(
    slug="esimdatastore",
    settings=Settings,
    adapter=Adapter,
    simulator="app.sandbox.esimdatastore:Simulator",
    position=1,
    idempotency_keys=True,
    assumptions=ASSUMPTIONS,
)
