"""Steady load from wrk, which leaves nearly all of the processor to the server."""

import asyncio
import json
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.calls import Call, Endpoint, expect
from benchmarks.machine import processor_seconds
from tests.support.gateway import kill

_SCRIPT = Path(__file__).with_suffix(".lua")


@dataclass(frozen=True, slots=True)
class Throughput:
    per_second: float
    median_ms: float
    p99_ms: float
    processor_ms: float  # the server's own, for each answer


@dataclass(frozen=True, slots=True)
class Load:
    calls: Sequence[Call]  # sent in turn
    marker: str  # text that every answer holds
    seconds: int
    connections: int  # few, or the requests still open at the end count against a slow server

    async def on(self, endpoint: Endpoint) -> Throughput:
        before = processor_seconds(endpoint.pid)
        with tempfile.NamedTemporaryFile(prefix="esim-bench-") as file:
            file.writelines(b"%s %s\n" % (c.credential.encode(), c.body) for c in self.calls)
            file.flush()
            wrk = await asyncio.create_subprocess_exec(
                *("wrk", "-t1", f"-c{self.connections}", f"-d{self.seconds}s", "--timeout=60s"),
                *("--script", _SCRIPT, endpoint.url, "--", file.name, self.marker),
                stdout=asyncio.subprocess.PIPE,
                stderr=asyncio.subprocess.STDOUT,
                start_new_session=True,
            )
            try:
                output = (await wrk.communicate())[0].decode(errors="replace")
            finally:
                await kill(wrk)
        _, reported, report = output.partition("REPORT ")
        expect(reported, f"wrk failed: {output}")
        line, _, wrong_answer = report.partition("\n")
        counts = json.loads(line)
        expect(not counts["wrong"], f"{counts['wrong']} wrong answers, such as {wrong_answer}")
        expect(not counts["broken"], f"{counts['broken']} connections broke or timed out")
        # Queues behind the requests that wrk abandoned, which must not run into the next turn.
        await endpoint.ask(self.calls[0])
        answers, spent = counts["answers"], processor_seconds(endpoint.pid) - before
        each_ms = 1000 * spent / max(answers, 1)
        return Throughput(
            answers / counts["seconds"], counts["median_ms"], counts["p99_ms"], each_ms
        )
