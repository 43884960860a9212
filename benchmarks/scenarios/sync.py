"""The memory that `esim-gateway sync` needs to import a fleet, and one ten times its size."""

import asyncio
import time
from collections.abc import AsyncIterator

from benchmarks.calls import expect
from benchmarks.figures import FLAT, Row
from benchmarks.machine import peak_megabytes
from benchmarks.plan import Plan
from benchmarks.rig import Rig
from tests.support.client import PROVIDERS
from tests.support.sandbox import SandboxControl


async def measure(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    sandbox, small = await rig.sandbox(), plan.size(2000, 16)
    large = small * 10
    few, _ = await _import(rig, sandbox, small)
    many, seconds = await _import(rig, sandbox, large)
    yield Row(f"Import of {large:,} eSIMs from four providers", [large / seconds], "/s")
    work = f"Peak memory of the import, {large:,} against {small:,} ({many:.0f} and {few:.0f} MB)"
    yield Row(work, [many / few], "x", at_most=FLAT)


async def _import(rig: Rig, sandbox: SandboxControl, size: int) -> tuple[float, float]:
    """Peak megabytes and seconds, into an empty database."""
    for provider in PROVIDERS:
        sold = len((await sandbox.books(provider))["sales"])
        await sandbox.sell(provider, size // len(PROVIDERS) - sold)
    environment = await rig.stores() | sandbox.environment
    started, peak = time.perf_counter(), 0.0
    sync = await rig.command(environment, "sync")
    # Watched from here, since the peak that the kernel reports at exit includes its parent's.
    ending = asyncio.create_task(sync.handle.wait())
    while not (await asyncio.wait([ending], timeout=0.02))[0]:
        peak = peak_megabytes(sync.handle.pid) or peak
    seconds = time.perf_counter() - started
    expect(ending.result() == 0, f"sync failed:\n{sync.log.read_text()[-2000:]}")
    imported = await (await rig.sql(environment)).fetchval("SELECT count(*) FROM esims")
    expect(imported == size, f"sync imported {imported} of {size} eSIMs")
    return peak, seconds
