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


async def read_when(read, condition, timeout=30):
    """What `read` answers once the condition has been seen to hold.

    The fields of one answer are separate reads, so the answer that first shows a change may hold
    others from just before it. The next one cannot.
    """

    async def holds():
        return condition(await read())

    await eventually(holds, timeout)
    return await read()
