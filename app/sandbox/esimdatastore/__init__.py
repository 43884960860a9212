"""A simulator of eSIM Data Store."""

from app.sandbox.esimdatastore.simulator import DataStoreSimulator as Simulator

__all__ = ["Simulator"]
