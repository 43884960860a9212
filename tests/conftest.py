import asyncio
import gc
import os
from contextlib import AsyncExitStack
from functools import cache
from types import SimpleNamespace

import httpx
import pytest
from httpx_aiohttp import AiohttpTransport

from app.infra.logs import configure_logging
from app.providers.transport import trust_store
from app.sandbox.roster import all_simulators
from app.sandbox.simulator import Options
from app.sandbox.stripe import StripeSimulator
from tests.support.client import PROVIDERS, schema
from tests.support.gateway import DEFAULTS, gateway_in_loop, gateway_process, run_command
from tests.support.sandbox import controlled_sandbox
from tests.support.stores import Templates, why_no_servers


def pytest_addoption(parser):
    parser.addoption(
        "--stores",
        choices=["embedded", "servers"],
        default="embedded",
        help="servers: run every gateway test on PostgreSQL and Redis, and no other test",
    )


def pytest_generate_tests(metafunc):
    if "stores" in metafunc.fixturenames:
        marked = metafunc.definition.get_closest_marker
        default = metafunc.config.getoption("--stores")
        kinds = {"servers"} if marked("servers") else {default}
        metafunc.parametrize(
            "stores", sorted(kinds | {"servers"} if marked("both_stores") else kinds)
        )


def pytest_collection_modifyitems(config, items):
    if config.getoption("--stores") == "servers":
        items[:] = [item for item in items if "stores" in item.fixturenames]
    # The quick ones last, so that no worker is left alone with a long test at the end.
    items.sort(key=lambda item: "stores" not in item.fixturenames)


@cache
def _why_no_servers():
    return asyncio.run(why_no_servers())


def pytest_runtest_setup(item):
    on_servers = getattr(item, "callspec", None) and item.callspec.params.get("stores") == "servers"
    if on_servers and (reason := _why_no_servers()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def templates(tmp_path_factory):
    configure_logging("warning", "text")
    schema()  # now, or building it would stall the first test's gateway between two requests
    gc.freeze()
    made = Templates(tmp_path_factory.mktemp("templates"))
    yield made
    asyncio.run(made.close())


class World:
    """A sandbox and stores, on which a test starts what it needs. Settings are given by name,
    without the prefix and in lower case: `world.gateway(markup_percent=20)`."""

    def __init__(self, stack, http, open_stores, folder):
        self.stack, self.http, self.folder = stack, http, folder
        self._open_stores = open_stores
        self.sandbox = self.stores = None

    async def prepare(self, empty=False, providers=PROVIDERS, stripe=False, **options):
        """Only needed for an `empty` database, other providers, Stripe or other Options."""
        quick = Options(**{"limits": False, "settle_seconds": 0.05} | options)
        simulators = all_simulators(quick, providers) + [StripeSimulator(quick)] * stripe
        self.sandbox = await self.stack.enter_async_context(controlled_sandbox(*simulators))
        self.stores = await self.stack.enter_async_context(self._open_stores(self.folder, empty))

    async def environment(self, **settings):
        if self.sandbox is None:
            await self.prepare()
        given = {f"ESIM_{name.upper()}": value for name, value in settings.items()}
        pool = {"ESIM_DATABASE_POOL_SIZE": 4}  # tests run side by side on one PostgreSQL
        merged = DEFAULTS | pool | self.sandbox.environment | self.stores | given
        return {name: str(value) for name, value in merged.items() if value is not None}

    async def gateway(self, **settings):
        started = gateway_in_loop(self.http, await self.environment(**settings))
        return await self.stack.enter_async_context(started)

    async def process(self, workers=1, **settings):
        started = gateway_process(
            self.http, await self.environment(**settings), self.folder, workers
        )
        return await self.stack.enter_async_context(started)

    async def command(self, *arguments, **settings):
        environment = await self.environment(**settings)
        return await run_command(*arguments, environment=environment, cwd=self.folder)


@pytest.fixture
def endless_window(monkeypatch):
    """No time passes for the simulators' rate limits, however slowly the calls arrive."""
    monkeypatch.setattr("app.sandbox.simulator.time", SimpleNamespace(monotonic=lambda: 0))


@pytest.fixture
async def http():
    transport = AiohttpTransport(trust_store(), limits=httpx.Limits(keepalive_expiry=3))
    async with httpx.AsyncClient(transport=transport, timeout=60) as client:
        yield client


@pytest.fixture
async def world(stores, templates, http, tmp_path):
    async with AsyncExitStack() as stack:
        yield World(stack, http, getattr(templates, stores), tmp_path)


@pytest.fixture
async def gateway(world):
    return await world.gateway()


@pytest.fixture
def sandbox(world, gateway):
    return world.sandbox


@pytest.fixture
def operator(gateway):
    return gateway.operator


@pytest.fixture
async def subscriber(operator):
    """With 100.00 in their wallet."""
    return await operator.subscriber()
