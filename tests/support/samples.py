"""Serves sample replies over real HTTP, so that adapters parse them as they would live ones."""

import json
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path

from aiohttp import web

SAMPLES = Path(__file__).parent.parent / "samples"


def sample(provider, name):
    return json.loads((SAMPLES / provider / f"{name}.json").read_bytes())


@dataclass
class Received:
    method: str
    path: str
    query: dict
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


@dataclass
class SampleServer:
    """Answers by key: "METHOD /path", or the single top-level name in the request's body."""

    provider: str
    url: str = ""
    received: list = field(default_factory=list)
    _replies: dict = field(default_factory=dict)

    def reply(self, key, *bodies, status=200, headers=None):
        """Each body is a sample's name, bytes or JSON. They are sent in turn; the last repeats."""
        self._replies[key] = [(self._encode(body), status, headers) for body in bodies]

    def _encode(self, body):
        if isinstance(body, str):
            return (SAMPLES / self.provider / f"{body}.json").read_bytes()
        return body if isinstance(body, bytes) else json.dumps(body).encode()

    async def handle(self, request):
        call = Received(
            request.method,
            request.path,
            dict(request.query),
            {name.lower(): value for name, value in request.headers.items()},
            await request.read(),
        )
        self.received.append(call)
        key = f"{call.method} {call.path}"
        if key not in self._replies and call.body:
            key = next(iter(call.json), key)
        if key not in self._replies:
            return web.Response(status=599, text=f"no sample for {key}")
        queue = self._replies[key]
        body, status, headers = queue.pop(0) if len(queue) > 1 else queue[0]
        return web.Response(
            body=body, status=status, headers=headers, content_type="application/json"
        )


@asynccontextmanager
async def sample_server(provider):
    server = SampleServer(provider)
    runner = web.ServerRunner(web.Server(server.handle, access_log=None), shutdown_timeout=0.05)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", 0).start()
    server.url = f"http://127.0.0.1:{runner.addresses[0][1]}"
    try:
        yield server
    finally:
        await runner.cleanup()
