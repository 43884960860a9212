from sqlmodel import select

from app.core import clock
from app.events.tables import Event
from app.fleet.tables import Batch, BatchRow
from app.inbox.tables import IncomingEvent
from app.infra.jobs import Job
from app.outbox.tables import WebhookDelivery
from app.providers.values import Hint
from tests.outbox.receiver import add_endpoint, log_of, ping, receiving
from tests.support.client import key
from tests.support.waiting import eventually


async def test_what_is_old_and_spent_goes_and_the_books_stay(world, monkeypatch):
    monkeypatch.setattr("app.housekeeping._BATCH", 2)
    gateway = await world.gateway(webhook_allow_private=True, webhook_retry_seconds=3600)
    operator, db = gateway.operator, gateway.services.db
    subscriber = await operator.subscriber()
    order = await subscriber.buy(await operator.package("esimtech"))
    await operator.must("suspendEsims", idempotencyKey=key(), esimIds=[order["esim"]["id"]])

    async def left(table, **columns):
        return await db.count(select(table).filter_by(**columns))

    async def is_quiet():
        return not await left(Batch, finished_at=None) and not await left(Event, dispatched=False)

    async with receiving() as receiver:
        endpoint, _ = await add_endpoint(operator, receiver.url, eventTypes=["alert.fired"])
        await ping(operator, endpoint)
        receiver.statuses = [500]
        await operator.must("pingWebhookEndpoint", endpointId=endpoint)
        await eventually(is_quiet)
    assert await left(Event) > 2

    old = clock.in_seconds(-31 * 86_400)
    async with db.transaction() as tx:
        await tx.update(Event, created_at=old)
        await tx.update(WebhookDelivery, created_at=old)
        await tx.update(Batch, finished_at=old)
        await tx.add(Job(kind="retired", key="1", run_at=old))
        hint = Hint(event_id="1", event="test")
        await tx.add(
            IncomingEvent(id="old", provider="nxtl", hint=hint, received_at=old, handled_at=old),
            IncomingEvent(id="unhandled", provider="nxtl", hint=hint, received_at=old),
        )
    await operator.credit(subscriber, 1)
    books = await subscriber.wallet(), await subscriber.order(order)

    async with db.transaction() as tx:
        gateway.services.jobs.enqueue(tx, "housekeeping", "all")

    async def is_pruned():
        counts = [await left(table) for table in (Event, IncomingEvent, BatchRow)]
        return counts == [1, 1, 0] and not await left(Job, kind="retired")

    await eventually(is_pruned)
    assert [entry["status"] for entry in await log_of(operator)] == ["PENDING"]
    assert await left(IncomingEvent, id="unhandled") == 1
    assert (await subscriber.wallet(), await subscriber.order(order)) == books
