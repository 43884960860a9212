"""The sandbox and a gateway in one process, with sample data and throwaway stores."""

import asyncio
import secrets
import socket
import tempfile
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from typing import Annotated

import typer
import uvicorn

from app.background import run_in_background
from app.cli.demo.readings import keeping_readings_current
from app.cli.demo.routes import add_demo_routes
from app.cli.demo.samples import seed
from app.cli.demo.tour import tour
from app.cli.running import Host, Port, listen, say, stop_on_signal
from app.infra.logs import configure_logging
from app.sandbox.roster import providers_and_stripe
from app.sandbox.server import run_sandbox
from app.sandbox.simulator import Options
from app.sandbox.stripe import StripeSimulator
from app.server import build_app, uvicorn_options
from app.settings import settings_from
from app.web.graphiql import GraphiQL
from app.wiring import open_stores, wire

_SETTINGS = {
    "ESIM_MARKUP_PERCENT": "25",
    "ESIM_CORS_ORIGINS": "*",
    "ESIM_WEBHOOK_ALLOW_PRIVATE": "true",
    "ESIM_STRIPE__WALLET_DEPOSITS": "true",
    # Short, so that what is done in the sandbox shows at once.
    "ESIM_USAGE_FLOOR_SECONDS": "1",
    "ESIM_METERING_SECONDS": "2",
}


def demo(
    port: Port = 8000,
    host: Host = "127.0.0.1",
    graphiql_assets: Annotated[
        str | None,
        typer.Option(envvar="ESIM_GRAPHIQL_ASSETS", help="The URL of a copy of GraphiQL's files."),
    ] = None,
) -> None:
    """Run the gateway on simulated providers, with sample subscribers. Ignores your settings."""
    configure_logging("error", "text")  # making the samples includes a fault, on purpose
    with listen(host, port) as listener:
        asyncio.run(_until_signalled(listener, graphiql_assets))


async def _until_signalled(listener: socket.socket, assets: str | None) -> None:
    stop = stop_on_signal()
    with tempfile.TemporaryDirectory(prefix="esim-demo-") as folder:
        async with _gateway(_address(listener), folder, assets) as server:
            serving = asyncio.create_task(server.serve([listener]))
            serving.add_done_callback(lambda _: stop.set())
            await stop.wait()
            server.should_exit = True
            await serving


@asynccontextmanager
async def _gateway(url: str, folder: str, assets: str | None) -> AsyncIterator[uvicorn.Server]:
    """Opened here and not by the server, so that nothing is served before the samples exist."""
    operator_key = f"demo-{secrets.token_urlsafe(18)}"
    own = {
        "ESIM_DATA_DIR": folder,
        "ESIM_ADMIN_KEY": operator_key,
        "ESIM_TOKEN_SECRET": secrets.token_hex(32),
    }
    async with run_sandbox(providers_and_stripe(Options(limits=False))) as sandbox:
        settings = settings_from(sandbox.environment() | _SETTINGS | own)
        async with (
            open_stores(wire(settings)) as services,
            run_in_background(services),
            keeping_readings_current(services),
        ):
            samples = await seed(services, sandbox)
            configure_logging("warning", "text")
            sandbox.api(StripeSimulator).courier.url = f"{url}/webhooks/stripe"
            app = build_app(settings, services, GraphiQL(assets, tour(samples, operator_key)))
            add_demo_routes(app, services, sandbox, samples)
            say(f"GraphiQL          {url}/graphql")
            say(f"Console           {url}/console/")
            say(f"Operator key      {operator_key}")
            say(f"Subscriber token  {samples.traveller.token}")
            say(f"Sandbox control   {sandbox.url}/control")
            say("The providers and Stripe are simulated, and nothing is kept. Ctrl-C stops it.")
            yield _Server(uvicorn.Config(app, lifespan="off", **uvicorn_options(settings)))


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Uvicorn's own would raise the signal again, and so cut the cleaning up short."""
        yield

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Hangs up first: a subscription never finishes, and nothing here is worth waiting for."""
        for connection in list(self.server_state.connections):
            connection.transport.close()
        await super().shutdown(sockets)


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
