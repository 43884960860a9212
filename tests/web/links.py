"""Small servers of the tests' own, on loopback."""

import asyncio
from contextlib import asynccontextmanager, suppress
from urllib.parse import urlsplit

from aiohttp import web

from tests.support.stores import REDIS_URL


@asynccontextmanager
async def http_server(handle):
    """Yields its URL."""
    server = web.Server(handle, access_log=None, handler_cancellation=True)
    runner = web.ServerRunner(server, shutdown_timeout=0.05)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", 0).start()
    try:
        yield f"http://127.0.0.1:{runner.addresses[0][1]}"
    finally:
        await runner.cleanup()


class Link:
    """A TCP proxy that can be cut."""

    def __init__(self, host, port):
        self._target = (host, port)
        self._open = set()
        self._is_cut = False

    def cut(self):
        self._is_cut = True
        while self._open:
            self._open.pop().close()

    def mend(self):
        self._is_cut = False

    async def carry(self, reader, writer):
        far_reader, far_writer = await asyncio.open_connection(*self._target)
        self._open |= {writer, far_writer}
        if self._is_cut:
            self.cut()
        await asyncio.gather(_pipe(reader, far_writer), _pipe(far_reader, writer))


async def _pipe(reader, writer):
    with suppress(OSError):
        while data := await reader.read(65536):
            writer.write(data)
    writer.close()


@asynccontextmanager
async def redis_link():
    real = urlsplit(REDIS_URL)
    link = Link(real.hostname, real.port or 6379)
    async with await asyncio.start_server(link.carry, "127.0.0.1", 0) as server:
        login, at, _ = real.netloc.rpartition("@")
        address = f"{login}{at}127.0.0.1:{server.sockets[0].getsockname()[1]}"
        link.url = real._replace(netloc=address).geturl()
        try:
            yield link
        finally:
            link.cut()
