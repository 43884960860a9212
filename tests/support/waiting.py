import asyncio
import inspect
import time


async def eventually(probe, timeout=30, every=0.03):
    """The first truthy result of the probe, which may be async."""
    deadline = time.monotonic() + timeout
    while True:
        result = probe()
        if inspect.isawaitable(result):
            result = await result
        if result:
            return result
        assert time.monotonic() < deadline, f"still {result!r} after {timeout} s"
        await asyncio.sleep(every)
