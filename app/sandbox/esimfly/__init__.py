"""A simulator of the eSIMfly Business API."""

from app.sandbox.esimfly.simulator import EsimflySimulator as Simulator

__all__ = ["Simulator"]
