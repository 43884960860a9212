"""What the figures were taken on, and how much memory and processor a process has needed."""

import json
import os
import platform
import re
import shutil
import subprocess
from importlib.metadata import version
from pathlib import Path

import asyncpg
from redis.asyncio import Redis

from benchmarks.rivals.launch import NODE
from tests.support.stores import POSTGRES_URL, REDIS_URL

_LIBRARIES = ("strawberry-graphql", "graphql-core", "fastapi", "uvicorn", "sqlmodel", "sqlalchemy")


def peak_megabytes(pid: int) -> float:
    """The most resident memory that the process has had so far; 0 once it has ended."""
    try:
        return int(_proc_field(f"{pid}/status", "VmHWM") or 0) * 1024 / 1e6
    except (FileNotFoundError, ProcessLookupError):
        return 0


def processor_seconds(pid: int) -> float:
    """User and system time so far, over all the process's threads."""
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


async def describe_machine() -> str:
    processor = _proc_field("cpuinfo", "model name") or platform.machine()
    memory = int(_proc_field("meminfo", "MemTotal") or 0) / 2**20
    libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    lines = (
        f"{len(os.sched_getaffinity(0))} cores ({processor}) and {memory:.0f} GiB, shared by the "
        f"servers, the stores and the load; load average {os.getloadavg()[0]:.1f} at the start",
        f"Linux {platform.release()}, {await _stores()}",
        f"Python {platform.python_version()}, {libraries}",
        _node(),
    )
    return "\n".join(f"- {line}" for line in lines if line)


def _proc_field(file: str, name: str) -> str | None:
    found = re.search(rf"^{name}\s*:\s*(.+?)( kB)?$", Path("/proc", file).read_text(), re.M)
    return found[1] if found else None


async def _stores() -> str:
    connection = await asyncpg.connect(POSTGRES_URL)
    try:
        postgres = (await connection.fetchval("SHOW server_version")).split()[0]
        buffers = await connection.fetchval("SHOW shared_buffers")
    finally:
        await connection.close()
    async with Redis.from_url(REDIS_URL) as client:
        redis = (await client.info("server"))["redis_version"]
    return f"PostgreSQL {postgres} with {buffers} of shared buffers, Redis {redis}"


def _node() -> str | None:
    if shutil.which("node") is None:
        return None
    node = subprocess.check_output(["node", "--version"], text=True).strip().removeprefix("v")
    locked = json.loads((NODE / "package-lock.json").read_text())["packages"]
    names = ("@apollo/server", "graphql", "graphql-yoga", "graphql-jit")
    packages = (f"{name} {locked[f'node_modules/{name}']['version']}" for name in names)
    return f"Node.js {node}, {', '.join(packages)}"
