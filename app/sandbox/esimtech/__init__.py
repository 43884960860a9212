"""eSIM TECH: the vendor's dialect at the base URL, and OCS's under /ocs."""

from app.sandbox.esimtech.simulator import EsimTechSimulator as Simulator

__all__ = ["Simulator"]
