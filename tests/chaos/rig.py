"""What the run stands on, and breaks: PostgreSQL, Redis, the sandbox and two gateways."""

import asyncio
import os
import sys
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass

import asyncpg
import httpx
from httpx_aiohttp import AiohttpTransport

from app.providers.transport import trust_store
from app.sandbox.roster import providers_and_stripe
from app.sandbox.simulator import Options
from tests.hosts.servers import Postgres, RedisServer, Switchboard, own_servers, postgres_url
from tests.support.client import ALL_PROVIDERS
from tests.support.gateway import DEFAULTS, ROOT, Gateway, free_port, kill
from tests.support.sandbox import SandboxControl, controlled_sandbox
from tests.support.waiting import eventually

STRIPE = "stripe"
# Shorter than in production, so that a hang costs the run seconds.
TIMEOUT_SECONDS = 4
# When a write that does not show is taken never to have landed. One may leave 5 s after it is
# recorded, and the sandbox holds one back for up to a second more.
_NEVER_LANDED_SECONDS = 8
# When a write whose outcome stays unknown goes to review. The run has to outlast it.
REVIEW_SECONDS = 120
_SETTINGS = {
    "ESIM_MARKUP_PERCENT": "20",
    "ESIM_ORDER_REVIEW_SECONDS": str(REVIEW_SECONDS),
    "ESIM_SELF_REFUND_LIMIT": "1000",
    "ESIM_STRIPE__PAY_WITHIN_SECONDS": "30",
    "ESIM_STRIPE__EVENTS_SECONDS": "10",
    "ESIM_STRIPE__RATE_LIMITS": "false",
    "ESIM_STRIPE__TIMEOUT_SECONDS": str(TIMEOUT_SECONDS),
    **{
        f"ESIM_PROVIDERS__{slug.upper()}__TIMEOUT_SECONDS": str(TIMEOUT_SECONDS)
        for slug in ALL_PROVIDERS
    },
}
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
        """Like a supervisor, tries again if it exits, as when the database is away."""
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
    postgres: tuple[Postgres, Postgres]  # the first is the primary to begin with
    redis: tuple[RedisServer, RedisServer]
    redis_name: Switchboard
    gateways: list[Gateway]
    servers: list[Process]


@asynccontextmanager
async def assembled(folder, seed, orders, module):
    """`module` is what `python -m` runs as the gateway."""
    async with AsyncExitStack() as stack:
        stores = await stack.enter_async_context(own_servers())
        primary, redis = await stores.postgres(), (await stores.redis(), await stores.redis())
        postgres = primary, await stores.standby_of(primary)
        await redis[1].follow(redis[0])
        redis_name = await stores.switchboard(redis[0])
        url = postgres_url(*(server.port for server in postgres))
        pool = asyncpg.create_pool(url, min_size=0, max_size=2, target_session_attrs="read-write")
        db = await stack.enter_async_context(pool)
        sandbox = await _funded_sandbox(stack, seed, orders)

        environment = DEFAULTS | sandbox.environment | _SETTINGS
        environment |= {"ESIM_DATABASE_URL": url, "ESIM_REDIS_URL": redis_name.url}
        for name, value in sandbox.environment.items():
            if name.endswith(("__SETTLE_SECONDS", "__RECOVERY_SECONDS")):
                environment[name] = str(max(float(value), _NEVER_LANDED_SECONDS))
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("ESIM_")}
        inherited.pop("PYTHONDONTWRITEBYTECODE", None)  # or each start compiles the whole app again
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
        # To one gateway only, so that those which meet a dead one are lost.
        await sandbox.request("PUT", "/stripe/webhooks", url=f"{gateways[0].url}/webhooks/stripe")
        yield Rig(sandbox, db, postgres, redis, redis_name, gateways, servers)


async def _funded_sandbox(stack, seed, orders):
    options = Options(limits=False, settle_seconds=0.3, existing_esims=0, seed=seed)
    sandbox = await stack.enter_async_context(controlled_sandbox(*providers_and_stripe(options)))
    for slug in ALL_PROVIDERS:
        await sandbox.set_balance(slug, 100 * orders)
    await sandbox.request("POST", "/esimtech/stock", count=orders // 6 + 10)
    return sandbox
