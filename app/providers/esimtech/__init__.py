"""eSIM TECH: stocked eSIMs, sold by assigning packages to them."""

from app.providers.esimtech.adapter import Adapter
from app.providers.esimtech.settings import Settings

__all__ = ["Adapter", "Settings"]
