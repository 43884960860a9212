"""Turns committed events into deliveries, and sends each until it is taken or given up."""

import asyncio
import random
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass
from weakref import WeakValueDictionary

import httpx
import orjson
from sqlmodel import col, select
from standardwebhooks import Webhook

from app.core import clock
from app.core.keyring import Keyring
from app.events.tables import Event
from app.infra.database import Database, Transaction
from app.infra.jobs import Jobs, Lease
from app.outbox.tables import DELIVERY, DeliveryStatus, WebhookDelivery, WebhookEndpoint
from app.outbox.targets import RefusedTarget, addresses_of, parse_target
from app.providers.transport import Reply, trust_store

DISPATCH_EVENTS = "webhook.dispatch"
DELIVER_WEBHOOK = "webhook.deliver"
_BATCH = 500
_TIMEOUT_SECONDS = 15
# Times the first wait. From 5 s: 30 s, 5 min, 30 min, 2 h, 5 h, 10 h, then four of 14 h, which
# makes three days, so that a backend that breaks on Friday evening can be mended on Monday.
_BACK_OFF = (1, 6, 60, 360, 1440, 3600, 7200, *[10_080] * 4)
_MAX_RETRY_AFTER_SECONDS = 86_400
# These speak of the endpoint as a whole, so its other deliveries wait as well.
_OVERLOADED = (httpx.codes.TOO_MANY_REQUESTS, httpx.codes.SERVICE_UNAVAILABLE)
PING = "ping"
# Fewer than a worker's places for unhurried jobs, so hanging endpoints cannot take them all,
# and fewer again for each endpoint, so that one cannot hold up the others.
_AT_ONCE = 12
_AT_ONCE_EACH = 4


@dataclass(frozen=True, slots=True)
class Answer:
    error: str | None
    status: int | None = None
    retry_after: float = 0


def delivery_of(event: Event, endpoint: WebhookEndpoint) -> WebhookDelivery:
    body = {"type": event.type, "timestamp": event.created_at, "data": event.data}
    return WebhookDelivery(
        id=DELIVERY.new(),
        endpoint_id=endpoint.id,
        event_id=event.id,
        event_type=event.type,
        body=orjson.dumps(body).decode(),
        created_at=clock.now(),
    )


def _wants(endpoint: WebhookEndpoint, event: Event) -> bool:
    chosen = not endpoint.event_types or event.type in endpoint.event_types
    return chosen and event.created_at >= endpoint.created_at


class Courier:
    def __init__(self, db: Database, jobs: Jobs, allow_private: bool, first_wait: float) -> None:
        self.allow_private = allow_private
        self._db = db
        self._jobs = jobs
        self._first_wait = first_wait
        self._slots = asyncio.Semaphore(_AT_ONCE)
        self._slots_of: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()

    async def queue(self, tx: Transaction, *deliveries: WebhookDelivery) -> None:
        await tx.add(*deliveries)
        self._jobs.enqueue(tx, DELIVER_WEBHOOK, *(each.id for each in deliveries))

    def endpoints_changed(self, tx: Transaction) -> None:
        self._jobs.enqueue(tx, DISPATCH_EVENTS, "all")

    async def dispatch(self, lease: Lease) -> float | None:
        """A flag and not a cursor, because events do not commit in the order of their ids."""
        new = select(Event).filter_by(dispatched=False).order_by(Event.id).limit(_BATCH)
        events = await self._db.all(new)
        endpoints = await self._db.all(select(WebhookEndpoint).filter_by(enabled=True))
        if events:
            async with lease.transaction() as tx:
                taken = col(Event.id).in_([event.id for event in events])
                await tx.execute(Event.table().update().where(taken).values(dispatched=True))
                wanted = [(e, to) for e in events for to in endpoints if _wants(to, e)]
                await self.queue(tx, *(delivery_of(event, to) for event, to in wanted))
        return 0 if len(events) == _BATCH else 0.5 if endpoints else None

    async def deliver(self, lease: Lease) -> float | None:
        pending = select(WebhookDelivery).filter_by(id=lease.key, status=DeliveryStatus.PENDING)
        delivery = await self._db.first(pending)
        if delivery is None:
            return None
        own = self._slots_of.setdefault(delivery.endpoint_id, asyncio.Semaphore(_AT_ONCE_EACH))
        async with AsyncExitStack() as slots:
            try:
                async with asyncio.timeout(1):
                    await slots.enter_async_context(own)
                    await slots.enter_async_context(self._slots)
            except TimeoutError:
                return random.uniform(1, _TIMEOUT_SECONDS)
            target = select(WebhookEndpoint).filter_by(id=delivery.endpoint_id)
            if (endpoint := await self._db.first(target)) is None:
                return None
            pause = -clock.seconds_since(endpoint.paused_until or endpoint.created_at)
            if pause > 0 and endpoint.enabled and delivery.event_type != PING:
                return pause * random.uniform(1, 1.1)
            answer = await self._try(delivery, endpoint)
        return await self._record(lease, delivery, endpoint, answer)

    async def _try(self, delivery: WebhookDelivery, endpoint: WebhookEndpoint) -> Answer:
        if not endpoint.enabled:
            return Answer("The endpoint is disabled.")
        try:
            async with asyncio.timeout(_TIMEOUT_SECONDS):
                reply = await self._post(delivery, endpoint)
        except RefusedTarget as refused:
            return Answer(f"The URL {refused}.")
        except TimeoutError:
            return Answer(f"No answer within {_TIMEOUT_SECONDS} s.")
        except (httpx.HTTPError, OSError) as error:
            return Answer(f"The connection failed ({type(error).__name__}).")
        if 200 <= reply.status < 300:
            return Answer(None, reply.status)
        retry_after = min(reply.retry_after or 0, _MAX_RETRY_AFTER_SECONDS)
        return Answer(f"The endpoint answered {reply.status}.", reply.status, retry_after)

    async def _post(self, delivery: WebhookDelivery, endpoint: WebhookEndpoint) -> Reply:
        url = parse_target(endpoint.url, self.allow_private)
        *others, last = await addresses_of(url, self.allow_private)
        headers = {"Host": url.netloc.decode(), **_signed(delivery, endpoint, self._db.keyring)}
        timeout = httpx.Timeout(None, connect=_TIMEOUT_SECONDS / 3)
        async with httpx.AsyncClient(
            verify=trust_store(), trust_env=False, timeout=timeout
        ) as client:

            async def post_to(address: str) -> Reply:
                # Streamed, so that the answer's body is never read.
                async with client.stream(
                    "POST",
                    url.copy_with(host=address),
                    content=delivery.body,
                    headers=headers,
                    extensions={"sni_hostname": url.raw_host.decode()},
                ) as response:
                    return Reply(response.status_code, response.headers, None)

            for address in others:
                with suppress(httpx.ConnectError, httpx.ConnectTimeout):
                    return await post_to(address)
            return await post_to(last)

    async def _record(
        self, lease: Lease, delivery: WebhookDelivery, endpoint: WebhookEndpoint, answer: Answer
    ) -> float | None:
        status, error = answer.status, answer.error
        gone = status == httpx.codes.GONE
        again = error and endpoint.enabled and not gone and delivery.attempts < len(_BACK_OFF)
        outcome = DeliveryStatus.FAILED if error else DeliveryStatus.DELIVERED
        async with lease.transaction() as tx:
            if gone:
                await tx.change(endpoint, enabled=False)
            elif answer.retry_after and status in _OVERLOADED:
                await tx.change(endpoint, paused_until=clock.in_seconds(answer.retry_after))
            await tx.change(
                delivery,
                status=DeliveryStatus.PENDING if again else outcome,
                attempts=delivery.attempts + 1,
                response_status=status,
                error=error,
                last_attempt_at=clock.now(),
            )
        if not again:
            return None
        wait = max(self._first_wait * _BACK_OFF[delivery.attempts], answer.retry_after)
        return wait * random.uniform(1, 1.1)


def _signed(
    delivery: WebhookDelivery, endpoint: WebhookEndpoint, keyring: Keyring
) -> dict[str, str]:
    now, secrets = clock.now(), [endpoint.secret]
    if endpoint.previous_secret and now < (endpoint.previous_secret_until or now):
        secrets.append(endpoint.previous_secret)
    signers = (Webhook(keyring.reveal(each)) for each in secrets)
    signatures = (each.sign(delivery.event_id, now, delivery.body) for each in signers)
    return {
        "Content-Type": "application/json",
        "User-Agent": "esim-gateway",
        "webhook-id": delivery.event_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(signatures),
    }
