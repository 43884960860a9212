from contextlib import AsyncExitStack

import pytest

from app.providers.esimtech import Adapter, Settings
from app.sandbox.esimtech import Simulator
from app.sandbox.simulator import Options
from tests.providers.esimtech.shop import Shop
from tests.support.samples import sample_server
from tests.support.sandbox import controlled_sandbox


@pytest.fixture
async def connect():
    """Makes adapters, and closes them after the test."""
    async with AsyncExitStack() as stack:

        def make(**settings):
            adapter = Adapter(Settings(**settings), None)
            stack.push_async_callback(adapter.http.close)
            return adapter

        yield make


@pytest.fixture
async def sandbox():
    async with controlled_sandbox(Simulator(Options(limits=False, settle_seconds=0.05))) as control:
        yield control


@pytest.fixture(params=["vendor", "ocs"])
def dialect(request):
    return request.param


@pytest.fixture
def shop(sandbox, connect, dialect):
    """Each dialect comes with one of the two ways to send the token."""
    settings = sandbox.settings_for("esimtech") | {"settle_seconds": 60}
    if dialect == "ocs":
        settings |= {"dialect": "ocs", "auth_style": "header"}
        settings["base_url"] += "/ocs"
    return Shop(connect(**settings), sandbox)


@pytest.fixture
async def server():
    async with sample_server("esimtech") as server:
        server.reply("getResellerInfo", "getResellerInfo.ok")
        yield server


@pytest.fixture
def served(server, connect):
    """Makes an adapter that talks to the sample server."""

    def make(**settings):
        usual = {"base_url": f"{server.url}/v1", "token": "test-token", "rate_limits": False}
        return connect(**usual | settings)

    return make
