"""NXTL: pay-as-you-go eSIMs, issued by jobs and billed to one pooled balance."""

from app.providers.nxtl.adapter import Adapter
from app.providers.nxtl.settings import Settings

__all__ = ["Adapter", "Settings"]
