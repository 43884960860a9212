"""An erasure and the delivery of the same person's order take their locks in one order."""

import asyncio

import asyncpg
import pytest
from structlog.testing import capture_logs

from tests.orders.steps import placed, until_faulted
from tests.support.waiting import eventually

WAITING = """SELECT count(*) FROM pg_stat_activity
             WHERE datname = current_database() AND wait_event_type = 'Lock'"""


@pytest.mark.servers
async def test_an_erasure_and_a_delivery_do_not_deadlock(world, gateway, sandbox, operator):
    person = await operator.subscriber(externalId="quill", email="quill@example.com")
    await sandbox.fault("esimdatastore", "stay_pending", "purchase")
    package = await operator.package("esimdatastore")
    order = await placed(person, package, idempotencyKey="quill@example.com/1")
    await until_faulted(sandbox, "esimdatastore", "stay_pending")
    holder = await asyncpg.connect(world.stores["ESIM_DATABASE_URL"])
    world.stack.push_async_callback(holder.close)

    async def waiting(count):
        await holder.execute("SELECT pg_stat_clear_snapshot()")
        return await holder.fetchval(WAITING) >= count

    with capture_logs() as logged:
        async with holder.transaction():  # stops both halfway, with the erasure first in line
            await holder.execute("SELECT 1 FROM orders FOR NO KEY UPDATE")
            erasure = asyncio.create_task(operator.must("eraseSubscriber", subscriberId=person.id))
            await eventually(lambda: waiting(1))
            await sandbox.release("esimdatastore")
            await eventually(lambda: waiting(2))
        await erasure
        await operator.until_order(order, "COMPLETED")

    assert "Deadlock" not in str(logged)
