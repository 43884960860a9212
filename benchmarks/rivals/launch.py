"""Starts each rival as one process, on the gateway's own database, cache and token secret."""

import asyncio
import sys
from pathlib import Path

from benchmarks.calls import Endpoint, expect
from benchmarks.rig import Environment, Rig
from tests.support.gateway import free_port

NODE = Path(__file__).parent / "node"

_installing = asyncio.Lock()


async def stock_strawberry(rig: Rig, environment: Environment) -> Endpoint:
    port = free_port()
    uvicorn = (sys.executable, "-m", "uvicorn", "--port", port, "--no-access-log")
    return await _serve(rig, environment, port, *uvicorn, "benchmarks.rivals.stock:app")


async def apollo_server(rig: Rig, environment: Environment) -> Endpoint:
    return await _node(rig, environment, "apollo.js")


async def yoga_with_jit(rig: Rig, environment: Environment) -> Endpoint:
    return await _node(rig, environment, "yoga.js")


async def _node(rig: Rig, environment: Environment, script: str) -> Endpoint:
    async with _installing:
        if not (NODE / "node_modules" / ".package-lock.json").exists():
            npm = await rig.start(
                {}, "npm", "ci", "--ignore-scripts", "--no-audit", "--prefix", NODE
            )
            expect(await npm.handle.wait() == 0, f"npm ci failed:\n{npm.log.read_text()}")
    port = free_port()
    production = environment | {"NODE_ENV": "production", "PORT": str(port)}
    return await _serve(rig, production, port, "node", NODE / script)


async def _serve(rig: Rig, environment: Environment, port: int, *command: object) -> Endpoint:
    process, url = await rig.start(environment, *command), f"http://127.0.0.1:{port}/graphql"
    await rig.until_serving(process, url)
    return Endpoint(rig.session, url, process.handle.pid)
