"""Starts each rival as one process, on the gateway's own database, cache and token secret."""

import sys
from pathlib import Path

from benchmarks.calls import Endpoint, expect
from benchmarks.rig import Environment, Rig
from tests.support.gateway import free_port

APOLLO = Path(__file__).parent / "apollo"


async def stock_strawberry(rig: Rig, environment: Environment) -> Endpoint:
    port = free_port()
    uvicorn = (sys.executable, "-m", "uvicorn", "--port", port, "--no-access-log")
    return await _serve(rig, environment, port, *uvicorn, "benchmarks.rivals.stock:app")


async def apollo_server(rig: Rig, environment: Environment) -> Endpoint:
    if not (APOLLO / "node_modules" / ".package-lock.json").exists():
        npm = await rig.start({}, "npm", "ci", "--ignore-scripts", "--no-audit", "--prefix", APOLLO)
        expect(await npm.handle.wait() == 0, f"npm ci failed:\n{npm.log.read_text()}")
    port = free_port()
    production = environment | {"NODE_ENV": "production", "PORT": str(port)}
    return await _serve(rig, production, port, "node", APOLLO / "server.js")


async def _serve(rig: Rig, environment: Environment, port: int, *command: object) -> Endpoint:
    endpoint = Endpoint(rig.session, f"http://127.0.0.1:{port}/graphql")
    await rig.until_serving(await rig.start(environment, *command), endpoint.url)
    return endpoint
