"""eSIM Data Store: prepaid plans, sold as asynchronous orders against a dollar wallet."""

from app.providers.esimdatastore.adapter import Adapter
from app.providers.esimdatastore.settings import Settings

__all__ = ["Adapter", "Settings"]
