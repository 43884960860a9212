from contextlib import AsyncExitStack

import pytest
import stamina

from app.providers.esimfly import Adapter, Settings
from app.sandbox.esimfly import Simulator
from app.sandbox.simulator import Options
from tests.providers.esimfly.steps import SLUG
from tests.support.samples import sample_server
from tests.support.sandbox import controlled_sandbox


@pytest.fixture(autouse=True)
def _retry_without_waiting():
    with stamina.set_testing(True, attempts=2, cap=True):
        yield


@pytest.fixture
async def connect():
    """Builds adapters, and closes them after the test."""
    async with AsyncExitStack() as stack:

        def build(**settings):
            adapter = Adapter(Settings(**settings), None)
            stack.push_async_callback(adapter.http.close)
            return adapter

        yield build


@pytest.fixture
async def server():
    async with sample_server(SLUG) as server:
        yield server


@pytest.fixture
def sampled(server, connect):
    """An adapter that talks to the sample server."""
    return connect(
        base_url=server.url,
        access_code="esf_11111",
        secret_key="sk_1111",
        webhook_secret="whsec_example",
        rate_limits=False,
    )


@pytest.fixture
def options():
    return Options(limits=False, settle_seconds=0.05)


@pytest.fixture
async def sandbox(options):
    async with controlled_sandbox(Simulator(options)) as control:
        yield control


@pytest.fixture
def adapter(sandbox, connect):
    """An adapter that talks to the simulator."""
    return connect(**sandbox.settings_for(SLUG))
