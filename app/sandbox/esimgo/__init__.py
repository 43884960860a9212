"""A simulator of eSIM Go."""

from app.sandbox.esimgo.simulator import EsimGoSimulator as Simulator

__all__ = ["Simulator"]
