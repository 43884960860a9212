"""The simulators and their control API on one port."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from aiohttp import web

from app.sandbox.control import Control
from app.sandbox.serving import serve_call
from app.sandbox.simulator import SimulatedApi, Simulator

S = TypeVar("S", bound=SimulatedApi)


@dataclass(frozen=True, slots=True)
class Sandbox:
    url: str
    simulators: Sequence[SimulatedApi]

    def provider(self, slug: str) -> Simulator:
        return next(s for s in self.simulators if isinstance(s, Simulator) and s.slug == slug)

    def api(self, kind: type[S]) -> S:
        return next(each for each in self.simulators if isinstance(each, kind))

    def environment(self) -> dict[str, str]:
        """The variables that point a gateway at this sandbox."""
        # The simulators price in dollars and euros, and a package with no rate is not for sale.
        variables = {"ESIM_EXCHANGE_RATES__EUR": "1.10"}
        for simulator in self.simulators:
            settings = {"BASE_URL": f"{self.url}/{simulator.slug}", **simulator.settings()}
            if isinstance(simulator, Simulator) and not simulator.options.limits:
                settings["RATE_LIMITS"] = "false"
            for name, value in settings.items():
                variables[simulator.settings_prefix + name] = value
        return variables


@asynccontextmanager
async def run_sandbox(
    simulators: Sequence[SimulatedApi], host: str = "127.0.0.1", port: int = 0
) -> AsyncIterator[Sandbox]:
    app = web.Application()
    app.add_routes(Control({each.slug: each for each in simulators}).routes())
    for simulator in simulators:
        path = f"/{simulator.slug}{{path:(?:/.*)?}}"
        app.router.add_route("*", path, partial(serve_call, simulator))
    runner = web.AppRunner(app, access_log=None, handler_cancellation=True, shutdown_timeout=0.05)
    await runner.setup()
    try:
        await web.TCPSite(runner, host, port, backlog=1024).start()
        yield Sandbox(f"http://{host}:{runner.addresses[0][1]}", simulators)
    finally:
        await runner.cleanup()
        for simulator in simulators:
            await simulator.courier.close()
