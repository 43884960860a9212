"""Signed events, the subscription to them, and the log of their deliveries."""

import hmac
import itertools
import time
from collections import deque
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

from app.core import clock
from app.sandbox.nxtl.dialect import (
    ack,
    error,
    fields,
    invalid,
    ledger_time,
    paged,
    refuse_if_told,
    text_field,
    window,
)
from app.sandbox.serving import encode
from app.sandbox.simulator import Answer, Call, Halt, Route
from app.sandbox.webhooks import Courier, Webhook

SECRET = "sandbox-nxtl-webhook-secret"

_EVENTS = {
    "esim.provisioned": "An eSIM was issued.",
    "esim.provision_failed": "An eSIM could not be issued.",
    "esim.tier_changed": "An eSIM moved to another tier.",
    "esim.suspended": "An eSIM was suspended.",
    "esim.reactivated": "An eSIM was resumed.",
    "esim.terminated": "An eSIM was ended for good.",
    "esim.usage_threshold": "An eSIM's usage crossed a threshold.",
    "job.completed": "A job finished.",
    "job.failed": "A job failed.",
    "balance.topup": "The pool was funded.",
    "balance.low": "The pool fell below a threshold.",
    "usage.recorded": "Usage was charged.",
    "test.ping": "A test was asked for.",
}


def sign(secret: str, body: bytes, at: int) -> dict[str, str]:
    def digest(message: bytes) -> str:
        return hmac.new(secret.encode(), message, "sha256").hexdigest()

    timed = digest(b"%d.%b" % (at, body))
    return {"X-NXTL-Signature-V1": f"t={at},v1={timed}", "X-NXTL-Signature": digest(body)}


def _sign_now(body: bytes) -> dict[str, str]:
    return sign(SECRET, body, int(time.time()))


@dataclass(slots=True)
class Delivery:
    id: int
    webhook: Webhook
    at: datetime
    status: str = "pending"

    def as_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "event": self.webhook.event,
            "status": self.status,
            "created_at": ledger_time(self.at),
        }


class Webhooks:
    def __init__(self, courier: Courier) -> None:
        self._courier = courier
        self._subscribed = list(_EVENTS)
        self._deliveries: deque[Delivery] = deque(maxlen=1000)
        self._ids = itertools.count(1)

    def routes(self) -> list[Route]:
        return [
            Route("GET /webhooks", self.settings),
            Route("PUT /webhooks", self.subscribe, write=True),
            Route("GET /webhooks/events", self.events),
            Route("POST /webhooks/test", self.test, write=True),
            Route("GET /webhooks/deliveries", self.deliveries),
            Route("GET /webhooks/deliveries/{id}", self.delivery),
            Route("POST /webhooks/deliveries/{id}/replay", self.replay, write=True),
        ]

    def announce(self, event: str, data: dict[str, Any]) -> None:
        # The subscription filters this event alone.
        if event == "usage.recorded" and event not in self._subscribed:
            return
        number = next(self._ids)
        body = encode(
            {"id": f"evt_{number:08d}", "event": event, "timestamp": int(time.time()), "data": data}
        )
        delivery = Delivery(number, Webhook(event, body, partial(_sign_now, body)), clock.now())
        self._deliveries.appendleft(delivery)
        self._dispatch(delivery)

    def settings(self, call: Call) -> Answer:
        return Answer({"webhook_url": self._courier.url, "events": self._subscribed})

    def subscribe(self, call: Call) -> Answer:
        body = fields(call)
        url, events = text_field(body, "webhook_url", 2000), body.get("events")
        if url is None or not url.startswith(("http://", "https://")):
            raise invalid("webhook_url")
        if not isinstance(events, list):
            raise invalid("events")
        if rejected := [name for name in map(str, events) if name not in _EVENTS]:
            raise Halt(error(400, "Some events are unknown.", rejected=rejected))
        refuse_if_told(call)
        self._courier.url, self._subscribed = url, events
        return self.settings(call)

    def events(self, call: Call) -> Answer:
        events = [
            {"event": name, "description": description, "subscribed": name in self._subscribed}
            for name, description in _EVENTS.items()
        ]
        return Answer({"events": events})

    def test(self, call: Call) -> Answer:
        refuse_if_told(call)
        self.announce("test.ping", {"message": "This is a test.", "timestamp": int(time.time())})
        return ack()

    def deliveries(self, call: Call) -> Answer:
        since, until = window(call)
        matching = [
            each
            for each in self._deliveries
            if since <= each.at < until
            and call.query.get("status") in (None, each.status)
            and call.query.get("event") in (None, each.webhook.event)
        ]
        page, counts = paged(call, matching, 50, 50)
        return Answer({"deliveries": [each.as_json() for each in page], **counts})

    def delivery(self, call: Call) -> Answer:
        delivery = self._find(call)
        return Answer({**delivery.as_json(), "payload": delivery.webhook.body.decode()})

    def replay(self, call: Call) -> Answer:
        refuse_if_told(call)
        self._dispatch(self._find(call))
        return ack()

    def _dispatch(self, delivery: Delivery) -> None:
        self._courier.send(delivery.webhook)
        if self._courier.url and not self._courier.muted:
            delivery.status = "delivered"

    def _find(self, call: Call) -> Delivery:
        for delivery in self._deliveries:
            if str(delivery.id) == call.params["id"]:
                return delivery
        raise Halt(error(404))
