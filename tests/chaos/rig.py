"""What the run stands on, and breaks: a database, a Redis, the sandbox and two gateways."""

import asyncio
import os
import secrets
import sys
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass

import asyncpg
import httpx
from httpx_aiohttp import AiohttpTransport
from redis.asyncio import Redis
from redis.exceptions import RedisError

from app.providers.transport import trust_store
from app.sandbox.roster import all_simulators
from app.sandbox.simulator import Options
from tests.support.client import PROVIDERS
from tests.support.gateway import DEFAULTS, ROOT, Gateway, free_port, kill
from tests.support.sandbox import SandboxControl, controlled_sandbox
from tests.support.stores import database_url, postgres
from tests.support.waiting import eventually

# Shorter than in production, so that a hang costs the run seconds. An eSIM TECH assignment may
# leave 5 s after it is recorded, and the sandbox holds one back for up to a second more.
TIMEOUT_SECONDS = 4
ASSIGNMENT_SETTLE_SECONDS = 8
_STARTS = 5


class Process:
    """A server that can be killed and started again, always with the same port and log."""

    def __init__(self, command, log, is_ready, environment=None):
        self.log = log
        self._command = [str(word) for word in command]
        self._is_ready = is_ready
        self._environment = environment
        self._process = None

    async def start(self):
        """Like a supervisor, tries again if it exits, as when PostgreSQL has no connection free."""
        for _ in range(_STARTS):
            await self._spawn()
            await eventually(self._is_ready_or_gone, timeout=180, every=0.1)
            if self._process.returncode is None:
                return
        raise RuntimeError(f"it keeps exiting; see {self.log}")

    async def kill(self):
        if self._process:
            await kill(self._process)

    async def _is_ready_or_gone(self):
        return self._process.returncode is not None or await self._is_ready()

    async def _spawn(self):
        with self.log.open("ab") as log:
            self._process = await asyncio.create_subprocess_exec(
                *self._command,
                env=self._environment,
                cwd=self.log.parent,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )


@dataclass
class Rig:
    sandbox: SandboxControl
    db: asyncpg.Pool
    redis: Redis
    redis_server: Process
    gateways: list[Gateway]
    servers: list[Process]


@asynccontextmanager
async def assembled(folder, seed, orders, module):
    """`module` is what `python -m` runs as the gateway."""
    async with AsyncExitStack() as stack:
        name = f"esim_chaos_{secrets.token_hex(6)}"
        await postgres(f"CREATE DATABASE {name}")
        stack.push_async_callback(postgres, f"DROP DATABASE {name} WITH (FORCE)")
        pool = asyncpg.create_pool(database_url(name), min_size=1, max_size=2)
        db = await stack.enter_async_context(pool)
        redis_url, redis, redis_server = await _own_redis(stack, folder)
        sandbox = await _funded_sandbox(stack, seed, orders)

        environment = DEFAULTS | sandbox.environment
        environment |= {"ESIM_DATABASE_URL": database_url(name), "ESIM_REDIS_URL": redis_url}
        for slug in PROVIDERS:
            environment[f"ESIM_PROVIDERS__{slug.upper()}__TIMEOUT_SECONDS"] = str(TIMEOUT_SECONDS)
        environment["ESIM_PROVIDERS__ESIMTECH__SETTLE_SECONDS"] = str(ASSIGNMENT_SETTLE_SECONDS)
        environment["ESIM_MARKUP_PERCENT"] = "20"
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("ESIM_")}
        variables = inherited | environment | {"PYTHONPATH": str(ROOT)}

        transport = AiohttpTransport(trust_store(), limits=httpx.Limits(keepalive_expiry=3))
        http = await stack.enter_async_context(httpx.AsyncClient(transport=transport, timeout=60))
        gateways, servers = [], []
        for label in "ab":
            port = free_port()
            gateway = Gateway(http, f"http://127.0.0.1:{port}", environment)
            command = (sys.executable, "-m", module, "serve", "--port", port)
            server = Process(command, folder / f"gateway-{label}.log", gateway.is_ready, variables)
            stack.push_async_callback(server.kill)
            gateways.append(gateway)
            servers.append(server)
        await asyncio.gather(*(server.start() for server in servers))
        yield Rig(sandbox, db, redis, redis_server, gateways, servers)


async def _own_redis(stack, folder):
    port = free_port()
    url = f"redis://127.0.0.1:{port}/0"
    redis = await stack.enter_async_context(Redis.from_url(url))

    async def answers():
        with suppress(OSError, RedisError):
            return await redis.ping()

    command = ("redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "")
    server = Process(command, folder / "redis.log", answers)
    stack.push_async_callback(server.kill)
    await server.start()
    return url, redis, server


async def _funded_sandbox(stack, seed, orders):
    options = Options(limits=False, settle_seconds=0.3, existing_esims=0, seed=seed)
    sandbox = await stack.enter_async_context(controlled_sandbox(*all_simulators(options)))
    for slug in PROVIDERS:
        await sandbox.set_balance(slug, 100 * orders)
    await sandbox.request("POST", "/esimtech/stock", count=orders // 4 + 1)
    return sandbox
