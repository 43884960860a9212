"""The memory that `esim-gateway sync` needs to import a fleet, and one ten times its size."""

import asyncio
import time
from collections.abc import AsyncIterator

from app.core.chunks import chunks
from benchmarks.calls import expect
from benchmarks.figures import FLAT, WORKER_MEGABYTES, Row
from benchmarks.machine import peak_megabytes
from benchmarks.plan import Plan
from benchmarks.rig import Rig
from tests.support.client import PROVIDERS
from tests.support.sandbox import SandboxControl

SOLD_AT_ONCE = 25_000


async def measure(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    sandbox, small = await rig.sandbox(), plan.size(4000, 16)
    large = small * 10
    await _sell(sandbox, small - sum([len((await sandbox.books(p))["sales"]) for p in PROVIDERS]))
    few, _ = await _import(rig, sandbox, small)
    await _sell(sandbox, large - small)
    many, seconds = await _import(rig, sandbox, large)
    work = f"eSIMs a second, in an import of {large:,} with their orders from four providers"
    yield Row(work, [large / seconds])
    yield Row("Peak memory of that import", [many], " MB", at_most=WORKER_MEGABYTES)
    yield Row(
        f"That memory, as a multiple of that for {small:,} ({few:.0f} MB)",
        [many / few],
        "x",
        at_most=FLAT,
    )


async def _sell(sandbox: SandboxControl, count: int) -> None:
    for provider in PROVIDERS:
        for some in chunks(range(count // len(PROVIDERS)), SOLD_AT_ONCE):
            await sandbox.sell(provider, len(some))


async def _import(rig: Rig, sandbox: SandboxControl, size: int) -> tuple[float, float]:
    """Peak megabytes and seconds, into an empty database."""
    environment = await rig.stores() | sandbox.environment
    started, peak = time.perf_counter(), 0.0
    sync = await rig.command(environment, "sync")
    # Watched from here, since the peak that the kernel reports at exit includes its parent's.
    ending = asyncio.create_task(sync.handle.wait())
    while not (await asyncio.wait([ending], timeout=0.05))[0]:
        peak = peak_megabytes(sync.handle.pid) or peak
    seconds = time.perf_counter() - started
    expect(ending.result() == 0, f"sync failed:\n{sync.log.read_text()[-2000:]}")
    sql = await rig.sql(environment)
    for table in ("esims", "orders"):
        imported = await sql.fetchval(f"SELECT count(*) FROM {table}")
        expect(imported == size, f"sync imported {imported} of {size} {table}")
    return peak, seconds
