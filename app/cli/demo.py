"""The sandbox and a gateway in one process, with sample data and throwaway stores."""

import asyncio
import secrets
import signal
import socket
import tempfile

import uvicorn

from app.cli.running import Host, Port, listen, say
from app.cli.samples import seed
from app.infra.logs import configure_logging
from app.sandbox.roster import all_simulators
from app.sandbox.server import run_sandbox
from app.sandbox.simulator import Options
from app.server import build_app, uvicorn_options
from app.settings import settings_from
from app.wiring import wire


def demo(port: Port = 8000, host: Host = "127.0.0.1") -> None:
    """Run the gateway on simulated providers, with sample subscribers. Ignores your settings."""
    configure_logging("warning", "text")
    signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))  # to clean up
    with listen(host, port) as listener, tempfile.TemporaryDirectory(prefix="esim-demo-") as folder:
        asyncio.run(_run(listener, folder))


async def _run(listener: socket.socket, folder: str) -> None:
    url = "http://{}:{}".format(*listener.getsockname())
    admin_key = f"demo-{secrets.token_urlsafe(18)}"
    async with run_sandbox(all_simulators(Options(limits=False))) as sandbox:
        settings = settings_from(
            sandbox.environment()
            | {
                "ESIM_DATA_DIR": folder,
                "ESIM_ADMIN_KEY": admin_key,
                "ESIM_TOKEN_SECRET": secrets.token_hex(32),
                "ESIM_MARKUP_PERCENT": "25",
                "ESIM_CORS_ORIGINS": "*",
                "ESIM_WEBHOOK_ALLOW_PRIVATE": "true",
                # Short, so that data burnt in the sandbox shows at once.
                "ESIM_USAGE_FRESH_SECONDS": "5",
                "ESIM_USAGE_FLOOR_SECONDS": "1",
                "ESIM_USAGE_REFRESH_SECONDS": "5",
                "ESIM_METERING_SECONDS": "2",
            }
        )
        services = wire(settings)
        app = build_app(settings, services)
        # Opened here and not by the server, so that nothing is served before the samples exist.
        async with app.router.lifespan_context(app):
            token = await seed(services, sandbox)
            say(f"GraphiQL          {url}/graphql")
            say(f"Operator key      {admin_key}")
            say(f"Subscriber token  {token}")
            say(f"Sandbox control   {sandbox.url}/control")
            config = uvicorn.Config(app, lifespan="off", **uvicorn_options(settings))
            await uvicorn.Server(config).serve([listener])
