from collections.abc import Mapping
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlmodel import Field

from app.core.ids import IdKind
from app.infra.columns import Record, document, identifier

EVENT = IdKind("evt", "event")


class EventType(StrEnum):
    ORDER_CREATED = "order.created"
    ORDER_PENDING = "order.pending"
    ORDER_UNCONFIRMED = "order.unconfirmed"
    ORDER_NEEDS_REVIEW = "order.needs_review"
    ORDER_COMPLETED = "order.completed"
    ORDER_FAILED = "order.failed"
    ORDER_RENEWED = "order.renewed"
    ORDER_RENEWAL_CHANGED = "order.renewal_changed"
    REFUND_PENDING = "refund.pending"
    REFUND_NEEDS_REVIEW = "refund.needs_review"
    REFUND_COMPLETED = "refund.completed"
    REFUND_FAILED = "refund.failed"
    PAYMENT_AUTHORIZED = "payment.authorized"
    PAYMENT_PAID = "payment.paid"
    PAYMENT_CANCELED = "payment.canceled"
    PAYMENT_REFUNDED = "payment.refunded"
    PAYMENT_REFUND_FAILED = "payment.refund_failed"
    PAYMENT_DISPUTED = "payment.disputed"
    PAYMENT_NEEDS_ATTENTION = "payment.needs_attention"
    ESIM_CREATED = "esim.created"
    ESIM_ASSIGNED = "esim.assigned"
    ESIM_UNASSIGNED = "esim.unassigned"
    ESIM_STATUS_CHANGED = "esim.status_changed"
    WALLET_CREDITED = "wallet.credited"
    WALLET_DEBITED = "wallet.debited"
    PACKAGE_REPRICED = "package.repriced"
    SUBSCRIBER_ERASED = "subscriber.erased"
    ALERT_FIRED = "alert.fired"


class Event(Record, table=True):
    """`data` is sent to the operator's backend: no activation code, and no personal data."""

    __tablename__ = "events"

    id: str = identifier(primary_key=True)
    type: str
    subject_id: str = identifier()
    data: Mapping[str, Any] = document(Mapping[str, Any])
    created_at: datetime = Field(index=True)
    dispatched: bool = Field(default=False, index=True)  # handed to the outgoing webhooks
