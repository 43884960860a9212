import os

import pytest

from tests.hosts.servers import Server, find_program, own_servers


@pytest.fixture
async def servers():
    needed = ("initdb", "pgbouncer", "redis-server", "openssl")
    if missing := [name for name in needed if not find_program(name)]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{missing[0]} is not installed")
    async with own_servers() as started:
        yield started


@pytest.fixture
async def hosted(servers, world):
    """A world whose gateways stop before the servers do, with one provider for a quick start."""
    await world.prepare(empty=True, providers=["esimfly"])
    return world


@pytest.fixture
async def certificate(servers):
    """The paths of a self-signed certificate for localhost, and of its key."""
    maker = Server(servers.folder)
    paths = maker.folder / "server.crt", maker.folder / "server.key"
    await maker.run(
        *("openssl", "req", "-x509", "-nodes", "-days", 2, "-subj", "/CN=localhost"),
        *("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1"),
        *("-addext", "subjectAltName=DNS:localhost", "-out", paths[0], "-keyout", paths[1]),
    )
    return paths
