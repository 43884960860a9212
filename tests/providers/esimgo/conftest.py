from contextlib import AsyncExitStack

import pytest
import stamina

from app.providers.esimgo import Adapter, Settings
from tests.support.samples import sample_server


@pytest.fixture(autouse=True)
def _reads_retry_without_waiting():
    with stamina.set_testing(True, attempts=2, cap=True):
        yield


@pytest.fixture
async def server():
    async with sample_server("esimgo") as running:
        running.reply("GET /organisation", "organisation_wrapped.200")
        yield running


@pytest.fixture
async def connect():
    async with AsyncExitStack() as stack:

        def make(**settings):
            made = Adapter(Settings(**{"api_key": "example-api-key"} | settings), None)
            stack.push_async_callback(made.http.close)
            return made

        yield make


@pytest.fixture
def adapter(server, connect):
    """Talks to the server of sample replies."""
    return connect(base_url=server.url, rate_limits=False, refunds=True)
