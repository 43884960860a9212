"""A simulator of the eSIM Access Partner API."""

from app.sandbox.esimaccess.simulator import EsimAccessSimulator as Simulator

__all__ = ["Simulator"]
