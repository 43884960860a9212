"""The operator's backend."""

import asyncio
import json
import time
from contextlib import asynccontextmanager
from dataclasses import dataclass, field

from aiohttp import web
from standardwebhooks import Webhook

from tests.support.waiting import eventually
from tests.web.links import http_server

DELIVERY = "id eventId eventType status attempts responseStatus error body"


@dataclass
class Received:
    path: str
    headers: dict
    body: bytes
    at: float = field(default_factory=time.monotonic)

    @property
    def type(self):
        return json.loads(self.body)["type"]

    @property
    def data(self):
        return json.loads(self.body)["data"]

    def verified(self, secret):
        return Webhook(secret).verify(self.body, self.headers)


class Receiver:
    """Answers with `statuses` in turn, the last for good. /hang never answers."""

    def __init__(self):
        self.received, self.statuses, self.headers = [], [204], {}

    async def handle(self, request):
        self.received.append(Received(request.path, dict(request.headers), await request.read()))
        if request.path == "/hang":
            await asyncio.Event().wait()
        status = self.statuses.pop(0) if len(self.statuses) > 1 else self.statuses[0]
        return web.Response(status=status, headers={"Location": f"{self.url}/moved"} | self.headers)

    def at(self, path):
        return [each for each in self.received if each.path == path]


@asynccontextmanager
async def receiving():
    receiver = Receiver()
    async with http_server(receiver.handle) as receiver.url:
        yield receiver


async def add_endpoint(operator, url, **input):
    made = await operator.must("createWebhookEndpoint", "endpoint { id } secret", url=url, **input)
    return made["endpoint"]["id"], made["secret"]


async def log_of(operator):
    query = f"{{ webhookDeliveries(first: 100) {{ nodes {{ {DELIVERY} }} }} }}"
    return (await operator.data(query))["webhookDeliveries"]["nodes"]


async def outcome(operator, mutation, **input):
    """The log's entry for the delivery that the mutation queues, once it has ended."""
    queued = (await operator.must(mutation, "delivery { id }", **input))["delivery"]

    async def ended():
        [entry] = [each for each in await log_of(operator) if each["id"] == queued["id"]]
        return entry["status"] != "PENDING" and entry

    return await eventually(ended)


def ping(operator, endpoint):
    return outcome(operator, "pingWebhookEndpoint", endpointId=endpoint)
