"""Turns committed events into deliveries, and sends each until it is taken or given up."""

import asyncio
import random
from contextlib import AsyncExitStack, suppress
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
from app.providers.transport import trust_store

DISPATCH_EVENTS = "webhook.dispatch"
DELIVER_WEBHOOK = "webhook.deliver"
_BATCH = 500
_TIMEOUT_SECONDS = 15
# Times the first wait. From 5 s: 30 s, 5 min, 30 min, 2 h, 5 h and 10 h.
_BACK_OFF = (1, 6, 60, 360, 1440, 3600, 7200)
# Fewer than a worker's places for unhurried jobs, so hanging endpoints cannot take them all,
# and fewer again for each endpoint, so that one cannot hold up the others.
_AT_ONCE = 12
_AT_ONCE_EACH = 4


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
            status, error = await self._try(delivery, endpoint)
        return await self._record(lease, delivery, endpoint, status, error)

    async def _try(
        self, delivery: WebhookDelivery, endpoint: WebhookEndpoint
    ) -> tuple[int | None, str | None]:
        if not endpoint.enabled:
            return None, "The endpoint is disabled."
        try:
            async with asyncio.timeout(_TIMEOUT_SECONDS):
                status = await self._post(delivery, endpoint)
        except RefusedTarget as refused:
            return None, f"The URL {refused}."
        except TimeoutError:
            return None, f"No answer within {_TIMEOUT_SECONDS} s."
        except (httpx.HTTPError, OSError) as error:
            return None, f"The connection failed ({type(error).__name__})."
        return status, None if 200 <= status < 300 else f"The endpoint answered {status}."

    async def _post(self, delivery: WebhookDelivery, endpoint: WebhookEndpoint) -> int:
        url = parse_target(endpoint.url, self.allow_private)
        *others, last = await addresses_of(url, self.allow_private)
        headers = {"Host": url.netloc.decode(), **_signed(delivery, endpoint, self._db.keyring)}
        timeout = httpx.Timeout(None, connect=_TIMEOUT_SECONDS / 3)
        async with httpx.AsyncClient(
            verify=trust_store(), trust_env=False, timeout=timeout
        ) as client:

            async def post_to(address: str) -> int:
                # Streamed, so that the answer's body is never read.
                async with client.stream(
                    "POST",
                    url.copy_with(host=address),
                    content=delivery.body,
                    headers=headers,
                    extensions={"sni_hostname": url.raw_host.decode()},
                ) as response:
                    return response.status_code

            for address in others:
                with suppress(httpx.ConnectError, httpx.ConnectTimeout):
                    return await post_to(address)
            return await post_to(last)

    async def _record(
        self,
        lease: Lease,
        delivery: WebhookDelivery,
        endpoint: WebhookEndpoint,
        status: int | None,
        error: str | None,
    ) -> float | None:
        gone = status == httpx.codes.GONE
        again = error and endpoint.enabled and not gone and delivery.attempts < len(_BACK_OFF)
        outcome = DeliveryStatus.FAILED if error else DeliveryStatus.DELIVERED
        async with lease.transaction() as tx:
            if gone:
                await tx.change(endpoint, enabled=False)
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
        return self._first_wait * _BACK_OFF[delivery.attempts] * random.uniform(1, 1.1)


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
