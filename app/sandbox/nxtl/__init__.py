"""A simulator of NXTL's B2B REST API."""

from app.sandbox.nxtl.simulator import NxtlSimulator as Simulator

__all__ = ["Simulator"]
