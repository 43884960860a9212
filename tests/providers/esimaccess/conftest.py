import pytest
import stamina

from app.providers.esimaccess import Adapter, Settings
from tests.support.samples import sample_server

SLUG = "esimaccess"


@pytest.fixture
async def server():
    with stamina.set_testing(True, attempts=1, cap=True):
        async with sample_server(SLUG) as server:
            yield server


@pytest.fixture
async def sampled(server):
    """An adapter that talks to the sample server."""
    credentials = {"access_code": "example-access-code", "secret_key": "example-secret-key"}
    adapter = Adapter(Settings(base_url=server.url, rate_limits=False, **credentials), None)
    yield adapter
    await adapter.http.close()


@pytest.fixture
async def gateway(world):
    await world.prepare(providers=[SLUG])
    return await world.gateway(providers__esimaccess__settle_seconds=0.2)
