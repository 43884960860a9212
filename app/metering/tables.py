from datetime import datetime
from decimal import Decimal
from enum import auto

import sqlalchemy as sa
from sqlmodel import Field

from app.core.words import Word
from app.infra.columns import Record, big, document, identifier, word

PARTS_OF_A_MINOR_UNIT = 10**9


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
    # What rounding took off that cost, in PARTS_OF_A_MINOR_UNIT: most charges are under a cent.
    cost_remainder: int = big(default=0, sa_column_kwargs={"server_default": "0"})
    booked_at: datetime | None = Field(default=None, index=True)


class RenewalStatus(Word):
    RENEWING = auto()
    PAUSED = auto()  # by the gateway, until the wallet can pay
    STOPPED = auto()
    UNKNOWN = auto()  # providers do not tell, and the gateway has not followed it from its start


class Series(Record, table=True):
    """A package that its provider renews."""

    __tablename__ = "series"

    # The order that began it. An imported one is deleted if the sale proves to be our own.
    id: str = identifier(primary_key=True, foreign_key="orders.id", ondelete="CASCADE")
    # The provider's. It is kept because the first instalment leaves its list once it has run.
    name: str | None = None
    status: RenewalStatus = word(RenewalStatus)
    switching: bool = False  # the provider has yet to confirm the status
    on_credit: bool = False  # the operator lets the next instalment come, whatever the wallet has


class Renewal(Record, table=True):
    """A later instalment of a series."""

    __tablename__ = "renewals"

    provider: str = Field(primary_key=True)
    reference: str = Field(primary_key=True)
    order_id: str = identifier(foreign_key="orders.id", index=True)
    # Both are null where release 1.0 booked it, and are then the order's.
    subscriber_id: str | None = identifier(default=None)
    price_minor: int | None = big(default=None)
    booked_at: datetime = Field(index=True)
