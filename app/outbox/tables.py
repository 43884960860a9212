from datetime import datetime
from enum import auto

import sqlalchemy as sa
from sqlmodel import Field

from app.core.ids import IdKind
from app.core.keyring import StoredSecret
from app.core.words import Word
from app.infra.columns import Record, document, encrypted, identifier, word

ENDPOINT = IdKind("hook", "webhook endpoint")
DELIVERY = IdKind("dlv", "webhook delivery")


class WebhookEndpoint(Record, table=True):
    __tablename__ = "webhook_endpoints"

    id: str = identifier(primary_key=True)
    url: str
    event_types: tuple[str, ...] = document(tuple[str, ...])  # empty for all
    enabled: bool = True
    paused_until: datetime | None = None  # as its last Retry-After asked
    secret: StoredSecret = encrypted()
    previous_secret: StoredSecret | None = encrypted(default=None)
    previous_secret_until: datetime | None = None
    created_at: datetime


class DeliveryStatus(Word):
    PENDING = auto()
    DELIVERED = auto()
    FAILED = auto()


class WebhookDelivery(Record, table=True):
    __tablename__ = "webhook_deliveries"
    __table_args__ = (sa.Index(None, "endpoint_id", "id"),)

    id: str = identifier(primary_key=True)
    endpoint_id: str = identifier(foreign_key="webhook_endpoints.id", ondelete="CASCADE")
    event_id: str
    event_type: str
    body: str
    status: DeliveryStatus = word(DeliveryStatus, default=DeliveryStatus.PENDING)
    attempts: int = 0
    response_status: int | None = None
    error: str | None = None
    last_attempt_at: datetime | None = None
    created_at: datetime = Field(index=True)
