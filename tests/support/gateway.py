"""Real gateways on loopback: in the test's own event loop, or as `esim-gateway serve`."""

import asyncio
import os
import signal
import socket
import sys
from contextlib import asynccontextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx
import uvicorn

from app.cli.running import listen
from app.server import build_app, uvicorn_options
from app.settings import settings_from
from app.wiring import wire
from tests.support.client import Client
from tests.support.waiting import eventually

ROOT = Path(__file__).parent.parent.parent
ADMIN_KEY = "operator-key-for-tests"
DEFAULTS = {
    "ESIM_ADMIN_KEY": ADMIN_KEY,
    "ESIM_TOKEN_SECRET": "token-secret-for-tests-0123456789abcdef",
    "ESIM_RATE_LIMIT_PER_MINUTE": "0",
    # Schedules that would add provider calls of their own, unless a test asks for them.
    "ESIM_FLEET_SYNC_SECONDS": "0",
    "ESIM_USAGE_REFRESH_SECONDS": "0",
}


class Gateway:
    def __init__(self, http, url, environment):
        self.http, self.url, self.environment = http, url, environment
        self.operator = Client(http, url, ADMIN_KEY)
        self.anonymous = Client(http, url)

    async def is_ready(self):
        with suppress(httpx.TransportError):
            return (await self.http.get(f"{self.url}/readyz")).status_code == 200


class _Server(uvicorn.Server):
    def capture_signals(self):
        return nullcontext()

    async def main_loop(self):
        await self.stopping.wait()


@asynccontextmanager
async def gateway_in_loop(http, environment):
    """`services` is there to look at what no API shows, never to replace a part."""
    settings = settings_from(environment)
    services = wire(settings)
    options = uvicorn_options(settings) | {"timeout_graceful_shutdown": 0.2}
    server = _Server(uvicorn.Config(build_app(settings, services), **options))
    server.stopping = asyncio.Event()
    with listen("127.0.0.1", 0) as listener:
        gateway = Gateway(http, f"http://127.0.0.1:{listener.getsockname()[1]}", environment)
        gateway.services = services
        serving = asyncio.create_task(server.serve([listener]))

        async def stop():
            server.stopping.set()
            await serving

        gateway.stop = stop
        try:
            await eventually(lambda: server.started or serving.done(), every=0.005)
            await eventually(gateway.is_ready)
            yield gateway
        finally:
            await stop()


def free_port():
    """A port that no other test is given in the seconds that a server takes to start on it.

    Hanging up first leaves it in TIME_WAIT, where only a server that asks for it by number gets it.
    """
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = listener.getsockname()
        with socket.create_connection(address):
            listener.accept()[0].close()
    return address[1]


async def start_command(*arguments, environment, cwd, **streams):
    """`esim-gateway ...` with these settings and no others, leading its own process group."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("ESIM_")}
    inherited.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process compiles the whole app again
    return await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "app", *map(str, arguments)),
        env=inherited | {"PYTHONPATH": str(ROOT)} | environment,
        cwd=cwd,
        start_new_session=True,
        **streams,
    )


async def kill(process):
    if process.returncode is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    await process.wait()


@dataclass
class Finished:
    status: int
    out: str
    err: str


async def run_command(*arguments, environment, cwd):
    pipes = {"stdout": asyncio.subprocess.PIPE, "stderr": asyncio.subprocess.PIPE}
    process = await start_command(*arguments, environment=environment, cwd=cwd, **pipes)
    try:
        out, err = await process.communicate()
    finally:
        await kill(process)
    return Finished(process.returncode, out.decode(), err.decode())


@asynccontextmanager
async def gateway_process(http, environment, folder, workers=1, port=None):
    """`process` is there to be signalled, and `log` is the path of its output."""
    port = port or free_port()
    gateway = Gateway(http, f"http://127.0.0.1:{port}", environment)
    gateway.log = folder / f"gateway-{port}.log"
    with gateway.log.open("ab") as log:
        gateway.process = await start_command(
            *("serve", "--port", port, "--workers", workers),
            environment=environment,
            cwd=folder,
            stdout=log,
            stderr=log,
        )

    async def ready():
        assert gateway.process.returncode is None, gateway.log.read_text()
        return await gateway.is_ready()

    try:
        await eventually(ready, timeout=90, every=0.1)
        yield gateway
    finally:
        await kill(gateway.process)
