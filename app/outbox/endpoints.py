"""The operator's webhook endpoints, and what they can ask of them."""

import base64
import secrets
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from sqlmodel import col, select

from app.core import clock
from app.core.errors import ErrorCode, InvalidInput, NotFound, Refusal
from app.core.text import required_text, within
from app.events.tables import EVENT, Event, EventType
from app.infra.database import Database, Transaction
from app.outbox.courier import PING, Courier, delivery_of
from app.outbox.tables import DELIVERY, ENDPOINT, WebhookDelivery, WebhookEndpoint
from app.outbox.targets import RefusedTarget, addresses_of, parse_target

MAX_ENDPOINTS = 20
_OVERLAP_SECONDS = 86_400


def _new_secret() -> Any:
    return f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"


def _event_types(names: Sequence[str]) -> tuple[str, ...]:
    if not set(names) <= set(EventType):
        raise InvalidInput("eventTypes", f"may hold only: {', '.join(EventType)}")
    return tuple(sorted(set(names)))


class Endpoints:
    def __init__(self, db: Database, courier: Courier) -> None:
        self._db = db
        self._courier = courier

    async def all(self) -> list[WebhookEndpoint]:
        return await self._db.all(select(WebhookEndpoint).order_by(WebhookEndpoint.id))

    async def create(self, url: str, event_types: Sequence[str]) -> WebhookEndpoint:
        endpoint = WebhookEndpoint(
            id=ENDPOINT.new(),
            url=await self._checked(url),
            event_types=_event_types(event_types),
            secret=_new_secret(),
            created_at=clock.now(),
        )
        async with self._db.transaction() as tx:
            if await tx.count(select(WebhookEndpoint)) >= MAX_ENDPOINTS:
                raise Refusal(ErrorCode.INVALID_STATE, f"There may be {MAX_ENDPOINTS} endpoints.")
            await tx.add(endpoint)
            self._courier.endpoints_changed(tx)
        return endpoint

    async def update(
        self,
        endpoint_id: str,
        url: str | None,
        event_types: Sequence[str] | None,
        enabled: bool | None,
    ) -> WebhookEndpoint:
        changes: dict[str, Any] = {
            "url": None if url is None else await self._checked(url),
            "event_types": None if event_types is None else _event_types(event_types),
            "enabled": enabled,
        }
        given = {name: value for name, value in changes.items() if value is not None}
        async with self._db.transaction() as tx:
            endpoint = await _find(tx, endpoint_id)
            self._courier.endpoints_changed(tx)
            return await tx.change(endpoint, paused_until=None, **given) or endpoint

    async def delete(self, endpoint_id: str) -> WebhookEndpoint:
        async with self._db.transaction() as tx:
            endpoint = await _find(tx, endpoint_id)
            await tx.delete(WebhookEndpoint, col(WebhookEndpoint.id) == endpoint.id)
        return endpoint

    async def rotate_secret(self, endpoint_id: str, overlap: int | None) -> WebhookEndpoint:
        seconds = within(overlap, "overlapSeconds", 0, 30 * 86_400, _OVERLAP_SECONDS)
        async with self._db.transaction() as tx:
            endpoint = await _find(tx, endpoint_id)
            rotated = await tx.change(
                endpoint,
                secret=_new_secret(),
                previous_secret=endpoint.secret,
                previous_secret_until=clock.in_seconds(seconds),
            )
        return rotated or endpoint

    async def ping(self, endpoint_id: str) -> WebhookDelivery:
        async with self._db.transaction() as tx:
            endpoint = await _find(tx, endpoint_id)
            event = Event(
                id=EVENT.new(),
                type=PING,
                subject_id=endpoint.id,
                data={"endpointId": endpoint.id},
                created_at=clock.now(),
            )
            await self._courier.queue(tx, delivery := delivery_of(event, endpoint))
        return delivery

    async def replay(self, delivery_id: str) -> WebhookDelivery:
        """A new delivery with the same `webhook-id`, so a receiver that has it can tell."""
        named = select(WebhookDelivery).filter_by(id=DELIVERY.parse(delivery_id, "deliveryId"))
        async with self._db.transaction() as tx:
            first = await tx.first(named)
            if first is None:
                raise NotFound("delivery", "deliveryId")
            again = WebhookDelivery(
                id=DELIVERY.new(),
                endpoint_id=first.endpoint_id,
                event_id=first.event_id,
                event_type=first.event_type,
                body=first.body,
                created_at=clock.now(),
            )
            await self._courier.queue(tx, again)
        return again

    async def _checked(self, text: str) -> str:
        """A name that does not resolve yet is let through: every delivery checks again."""
        try:
            url = parse_target(required_text(text, "url", 2000), self._courier.allow_private)
            with suppress(OSError):
                await addresses_of(url, self._courier.allow_private)
        except RefusedTarget as refused:
            raise InvalidInput("url", str(refused)) from None
        return str(url)


async def _find(tx: Transaction, endpoint_id: str) -> WebhookEndpoint:
    named = select(WebhookEndpoint).filter_by(id=ENDPOINT.parse(endpoint_id, "endpointId"))
    if found := await tx.lock(named):
        return found[0]
    raise NotFound("webhook endpoint", "endpointId")
