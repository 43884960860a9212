import pytest
import stamina

from app.providers.nxtl import Adapter, Settings
from app.sandbox.nxtl import Simulator
from app.sandbox.simulator import Options
from tests.providers.nxtl.support import SECRET
from tests.support.samples import sample_server
from tests.support.sandbox import controlled_sandbox


@pytest.fixture(autouse=True)
def _retry_without_waiting():
    with stamina.set_testing(True, attempts=2, cap=True):
        yield


@pytest.fixture
async def connect():
    adapters = []

    def connect(**settings):
        adapters.append(Adapter(Settings(**settings), None))
        return adapters[-1]

    yield connect
    for adapter in adapters:
        await adapter.http.close()


@pytest.fixture
async def server():
    async with sample_server("nxtl") as server:
        yield server


@pytest.fixture
def sampled(server, connect):
    """An adapter that is answered with samples."""
    return connect(base_url=server.url, api_key="key", webhook_secret=SECRET, rate_limits=False)


@pytest.fixture
async def sandbox():
    async with controlled_sandbox(Simulator(Options(limits=False, settle_seconds=0.05))) as control:
        yield control


@pytest.fixture
def adapter(sandbox, connect):
    return connect(**sandbox.settings_for("nxtl"))
