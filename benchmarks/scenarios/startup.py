"""How long `esim-gateway --help` takes."""

import time
from collections.abc import AsyncIterator
from functools import partial

from benchmarks.calls import expect
from benchmarks.figures import Row, ratios
from benchmarks.plan import Plan
from benchmarks.rig import Environment, Rig
from benchmarks.rivals.released import RELEASED, released_code

GATEWAY = "the gateway"


async def measure(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    async def seconds(code: Environment) -> float:
        started = time.perf_counter()
        process = await rig.command(code, "--help")
        status = await process.handle.wait()
        took, printed = time.perf_counter() - started, process.log.read_text()
        expect(status == 0 and "serve" in printed, f"--help printed: {printed[-2000:]}")
        return took

    versions = {GATEWAY: {}} | ({RELEASED: code} if (code := released_code(rig)) else {})
    times = await plan.interleave({name: partial(seconds, v) for name, v in versions.items()})
    for name, samples in times.items():
        yield Row(f"`esim-gateway --help`: {name}", samples, " s")
    if RELEASED in times:
        against = ratios(times[GATEWAY], times[RELEASED])
        yield Row(f"That time, as a multiple of {RELEASED}'s", against, "x", at_most=1 / 6)
