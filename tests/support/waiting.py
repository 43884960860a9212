import asyncio
import inspect
import time

from sqlmodel import col, select

from app.core import clock
from app.infra.jobs import Job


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


async def until_idle(gateway, *kinds):
    """Until no job, or none of these kinds, is running or due.

    A start and a purchase both leave jobs behind, whose calls a test would count with its own.
    """
    jobs = select(Job).where(col(Job.kind).in_(kinds)) if kinds else select(Job)

    async def idle():
        busy = col(Job.token).is_not(None) | (col(Job.run_at) <= clock.now())
        return not await gateway.services.db.count(jobs.where(busy))

    await eventually(idle)
