from datetime import datetime
from decimal import Decimal
from enum import auto

import sqlalchemy as sa
from sqlmodel import Field

from app.core.words import Word
from app.infra.columns import Record, big, document, identifier, word


class ChargeState(Word):
    WAITING = auto()  # for its eSIM to be known and assigned, or for an exchange rate
    BOOKED = auto()
    WAIVED = auto()  # used before the eSIM was assigned, and so billed by the operator elsewhere


class UsageCharge(Record, table=True):
    """The primary key is why a charge is booked once, by whichever way it comes first."""

    __tablename__ = "usage_charges"
    __table_args__ = (sa.Index(None, "state", "provider", "iccid"),)

    provider: str = Field(primary_key=True)
    charge_id: str = Field(primary_key=True)
    iccid: str
    cost: Decimal = document(Decimal)
    cost_currency: str | None = None
    used_bytes: int | None = big(default=None)
    country: str | None = None
    used_at: datetime

    state: ChargeState = word(ChargeState, default=ChargeState.WAITING)
    esim_id: str | None = identifier(default=None, foreign_key="esims.id")
    subscriber_id: str | None = identifier(default=None, foreign_key="subscribers.id")
    rate: Decimal | None = document(Decimal, default=None)
    price_minor: int | None = big(default=None)
    booked_cost_minor: int | None = big(default=None)  # in the store's currency
    booked_at: datetime | None = Field(default=None, index=True)


class Renewal(Record, table=True):
    """A later instalment of a recurring order, sold at that order's price."""

    __tablename__ = "renewals"

    provider: str = Field(primary_key=True)
    reference: str = Field(primary_key=True)
    order_id: str = identifier(foreign_key="orders.id")
    booked_at: datetime = Field(index=True)
