"""The simulators that the sandbox runs."""

from app.sandbox import esimdatastore, esimfly, esimtech, nxtl
from app.sandbox.simulator import Options, Simulator


def all_simulators(options: Options) -> list[Simulator]:
    return [package.Simulator(options) for package in (esimdatastore, esimfly, nxtl, esimtech)]
