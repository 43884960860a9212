"""The processes and stores of one benchmark. All of them go when it ends, however it ends."""

import asyncio
import os
import secrets
import sys
import tempfile
from collections.abc import AsyncIterator, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import aiohttp
import asyncpg
import httpx

from app.catalog.package import Package
from app.services import Services
from app.settings import settings_from
from app.wiring import open_stores, wire
from benchmarks.calls import Endpoint, WrongAnswer
from tests.support.client import PROVIDERS, Client
from tests.support.gateway import ADMIN_KEY, DEFAULTS, ROOT, free_port, kill
from tests.support.sandbox import SandboxControl
from tests.support.stores import REDIS_URL, database_url, forget_keys, postgres
from tests.support.waiting import eventually

Environment = dict[str, str]

# The defaults switch off the rate limit, the fleet import and the usage sweep.
SETTINGS = DEFAULTS | {"ESIM_METERING_SECONDS": "86400"}


@dataclass(frozen=True, slots=True)
class Process:
    handle: asyncio.subprocess.Process
    log: Path

    def check_alive(self) -> None:
        if self.handle.returncode is not None:
            raise WrongAnswer(f"a process ended early:\n{self.log.read_text()[-2000:]}")


@dataclass(frozen=True, slots=True)
class Gateway:
    process: Process
    url: str
    graphql: Endpoint
    operator: Client  # for setting up, never for timing

    async def package(self, provider: str) -> dict[str, Any]:
        """One to buy, once the gateway's first sync has brought it."""
        await eventually(lambda: self.operator.packages(provider=provider), timeout=120)
        return await self.operator.package(provider)


class Rig:
    def __init__(
        self,
        stack: AsyncExitStack,
        folder: Path,
        session: aiohttp.ClientSession,
        http: httpx.AsyncClient,
    ) -> None:
        self.folder = folder
        self.session = session
        self._stack = stack
        self._http = http

    async def stores(self) -> Environment:
        """The settings for an empty PostgreSQL database and a Redis prefix."""
        name = f"esim_bench_{secrets.token_hex(6)}"
        self._stack.push_async_callback(postgres, f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")
        await postgres(f"CREATE DATABASE {name}")
        return SETTINGS | {"ESIM_DATABASE_URL": database_url(name)} | self.cache()

    def embedded_stores(self) -> Environment:
        """The settings for an empty SQLite database and the memory cache."""
        return SETTINGS | {
            "ESIM_DATABASE_URL": f"sqlite:///{self.folder}/{secrets.token_hex(6)}.db"
        }

    def cache(self) -> Environment:
        prefix = f"esim_bench_{secrets.token_hex(6)}"
        self._stack.push_async_callback(forget_keys, prefix)
        return {"ESIM_REDIS_URL": REDIS_URL, "ESIM_REDIS_PREFIX": prefix}

    async def sql(self, environment: Environment) -> asyncpg.Connection:
        connection = await asyncpg.connect(environment["ESIM_DATABASE_URL"])
        self._stack.callback(connection.terminate)
        return connection

    async def sandbox(self, code: Environment | None = None) -> SandboxControl:
        """With the four providers that every release has, so that figures can be compared."""
        port = free_port()
        file = self.folder / f"sandbox-{port}.env"
        options = ("--port", port, "--env-file", file, "--no-limits", "--settle-seconds", 0.05)
        process = await self.command(code or {}, "sandbox", *options)
        await eventually(lambda: process.check_alive() or file.exists(), timeout=120)
        wanted = tuple(f"ESIM_PROVIDERS__{slug.upper()}__" for slug in PROVIDERS)
        wanted += ("ESIM_EXCHANGE_RATES__",)
        lines = [line for line in file.read_text().splitlines() if line.startswith(wanted)]
        environment = dict(line.split("=", 1) for line in lines)
        control = SandboxControl(f"http://127.0.0.1:{port}", environment)
        self._stack.push_async_callback(control.close)
        return control

    async def gateway(self, environment: Environment, **settings: object) -> Gateway:
        """One worker. Settings go by name, without the prefix and in lower case."""
        given = {f"ESIM_{name.upper()}": str(value) for name, value in settings.items()}
        port = free_port()
        url = f"http://127.0.0.1:{port}"
        process = await self.command(environment | given, "serve", "--port", port)
        await self.until_serving(process, f"{url}/readyz")
        graphql = Endpoint(self.session, f"{url}/graphql", process.handle.pid)
        return Gateway(process, url, graphql, Client(self._http, url, ADMIN_KEY))

    async def command(self, environment: Environment, *arguments: object) -> Process:
        return await self.start(environment, sys.executable, "-m", "app", *arguments)

    async def start(self, environment: Mapping[str, str], *command: object) -> Process:
        """In the rig's folder, where no `.env` can point it at a real provider or database."""
        inherited = {k: v for k, v in os.environ.items() if not k.upper().startswith("ESIM_")}
        inherited.pop("PYTHONDONTWRITEBYTECODE", None)  # or every start would compile everything
        log = self.folder / f"{secrets.token_hex(4)}.log"
        with log.open("wb") as output:
            handle = await asyncio.create_subprocess_exec(
                *map(str, command),
                env={**inherited, "PYTHONPATH": ROOT, "TMPDIR": self.folder, **environment},
                cwd=self.folder,
                stdin=asyncio.subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        self._stack.push_async_callback(kill, handle)
        return Process(handle, log)

    async def until_serving(self, process: Process, url: str) -> None:
        async def serving() -> bool:
            process.check_alive()
            try:
                async with self.session.get(url) as response:
                    return response.status < 500
            except aiohttp.ClientConnectionError:
                return False

        await eventually(serving, timeout=120, every=0.1)


@asynccontextmanager
async def open_rig() -> AsyncIterator[Rig]:
    async with AsyncExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="esim-bench-")))
        session = aiohttp.ClientSession(
            # Dropped before the servers' own five seconds, so that none closes under a request.
            connector=aiohttp.TCPConnector(limit=0, keepalive_timeout=2),
            skip_auto_headers=["Accept-Encoding"],
        )
        await stack.enter_async_context(session)
        http = await stack.enter_async_context(httpx.AsyncClient(timeout=60, trust_env=False))
        yield Rig(stack, folder, session, http)


@asynccontextmanager
async def services_of(environment: Environment) -> AsyncIterator[Services]:
    """The gateway's parts in this process, for setting up."""
    async with open_stores(wire(settings_from(environment))) as services:
        yield services


async def sync_catalog(environment: Environment) -> list[Package]:
    """Migrate, pull every provider's offers, and return what is on sale."""
    async with services_of(environment) as services:
        for slug in services.providers.slugs:
            await services.syncer.sync(slug)
        return list(services.catalog.shelf.by_id.values())


async def import_fleet(environment: Environment, provider: str) -> None:
    async with services_of(environment) as services:
        async for _ in services.importer.run(provider):
            pass
