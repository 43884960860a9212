import pytest
import stamina

from app.providers.airalo import Adapter, Settings
from tests.support.samples import sample_server


@pytest.fixture(autouse=True)
def _reads_retry_without_waiting():
    with stamina.set_testing(True, attempts=2, cap=True):
        yield


@pytest.fixture
async def server():
    async with sample_server("airalo") as running:
        running.reply("POST /token", "token_issued.200")
        yield running


@pytest.fixture
async def adapter(server):
    """Talks to the server of sample replies."""
    credentials = {"client_id": "example-client", "client_secret": "example-client-secret"}
    made = Adapter(Settings(base_url=server.url, rate_limits=False, **credentials), None)
    yield made
    await made.http.close()
