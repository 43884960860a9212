"""A simulator of Airalo's Partner API."""

from app.sandbox.airalo.simulator import AiraloSimulator as Simulator

__all__ = ["Simulator"]
