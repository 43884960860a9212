from datetime import datetime
from decimal import Decimal
from enum import auto

import sqlalchemy as sa

from app.core.errors import Failure
from app.core.ids import IdKind
from app.core.money import Money
from app.core.words import Word
from app.infra.columns import Record, big, document, identifier, word

RULE = IdKind("rule", "alert rule")
ALERT = IdKind("alr", "alert")


class AlertMetric(Word):
    DATA_LEFT = auto()
    DATA_LEFT_PERCENT = auto()
    DAYS_LEFT = auto()
    DAILY_SPEND = auto()
    SUBSCRIBER_BALANCE = auto()
    PROVIDER_BALANCE = auto()
    PROVIDER_STOCK = auto()


class AlertAction(Word):
    NOTIFY = auto()
    SUSPEND = auto()
    TOP_UP = auto()


class AlertRule(Record, table=True):
    __tablename__ = "alert_rules"

    id: str = identifier(primary_key=True)
    name: str
    metric: AlertMetric = word(AlertMetric)
    threshold: Decimal = document(Decimal)
    subscriber_id: str | None = identifier(default=None, foreign_key="subscribers.id")
    esim_id: str | None = identifier(default=None, foreign_key="esims.id")
    provider: str | None = None
    action: AlertAction = word(AlertAction)
    top_up_min_bytes: int | None = big(default=None)
    monthly_cap_minor: int | None = big(default=None)
    currency: str
    created_at: datetime
    deleted_at: datetime | None = None

    @property
    def monthly_cap(self) -> Money | None:
        return (
            None if self.monthly_cap_minor is None else Money(self.monthly_cap_minor, self.currency)
        )


class Crossing(Record, table=True):
    """Exists while a subject is past a rule's threshold. Whoever inserts it fires the alert."""

    __tablename__ = "alert_crossings"

    rule_id: str = identifier(primary_key=True, foreign_key="alert_rules.id")
    subject: str = identifier(primary_key=True)


class Alert(Record, table=True):
    __tablename__ = "alerts"
    __table_args__ = (sa.Index(None, "rule_id", "subscriber_id"),)

    id: str = identifier(primary_key=True)
    rule_id: str = identifier(foreign_key="alert_rules.id")
    subscriber_id: str | None = identifier(default=None, foreign_key="subscribers.id")
    esim_id: str | None = identifier(default=None, foreign_key="esims.id")
    provider: str | None = None
    value: Decimal = document(Decimal)
    # An automatic top-up: its package and price are set aside before its order is placed.
    package_id: str | None = None
    reserved_minor: int = big(default=0)
    order_id: str | None = identifier(default=None, foreign_key="orders.id")
    failure: Failure | None = document(Failure, default=None)
    created_at: datetime
