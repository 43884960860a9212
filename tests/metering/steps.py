"""Holding webhooks back, and delivering them by hand."""

import json
import time

from sqlmodel import col, select

from app.events.tables import Event
from app.inbox.tables import IncomingEvent
from app.sandbox.nxtl.webhooks import SECRET, sign
from tests.support.client import amount
from tests.support.waiting import eventually


async def events(sandbox, provider, name, since=0):
    """Those sent so far, once there is one."""

    async def sent():
        return [
            each for each in (await sandbox.webhooks(provider))[since:] if each["event"] == name
        ]

    return await eventually(sent)


async def recorded(gateway, type, at_least=0):
    """The data of the gateway's own events of this type, oldest first."""

    async def enough():
        found = await gateway.services.db.all(select(Event).filter_by(type=type).order_by(Event.id))
        return len(found) >= at_least and [[each.data for each in found]]

    return (await eventually(enough))[0]


async def deliver(gateway, provider, event):
    url = f"{gateway.url}/webhooks/{provider}"
    return await gateway.http.post(url, content=event["body"], headers=event["headers"])


def nxtl_event(body, secret=SECRET, age=0):
    text = body if isinstance(body, str) else json.dumps(body)
    return {"body": text, "headers": sign(secret, text.encode(), int(time.time()) - age)}


async def until_handled(gateway):
    waiting = select(IncomingEvent).where(col(IncomingEvent.handled_at).is_(None))

    async def none_left():
        return not await gateway.services.db.count(waiting)

    await eventually(none_left)


async def entries(subscriber, kind, at_least=0):
    """The amounts of the wallet's entries of this kind, oldest first."""
    query = "{ me { wallet { transactions(first: 100) { nodes { kind amount { amount } } } } } }"

    async def enough():
        nodes = (await subscriber.data(query))["me"]["wallet"]["transactions"]["nodes"]
        found = [amount(each["amount"]) for each in reversed(nodes) if each["kind"] == kind]
        return len(found) >= at_least and [found]

    return (await eventually(enough))[0]
