from datetime import datetime, timedelta
from enum import IntEnum
from typing import Any, Self

import sqlalchemy as sa
from sqlmodel import Field

from app.core.sizes import MB
from app.esims.tables import Esim
from app.infra.columns import Record, big, document, identifier
from app.providers.values import EsimStatus, Reading

ENDED = (EsimStatus.TERMINATED, EsimStatus.EXPIRED)
LOW_BYTES = 500 * MB
_SOON = timedelta(days=2)


class Urgency(IntEnum):
    """How soon a reading should be taken again."""

    RUNNING_OUT = 0
    IN_USE = 1
    IDLE = 2


class LastReading(Record, table=True):
    """Kept in SQL so that losing the cache loses nothing."""

    __tablename__ = "last_readings"
    __table_args__ = (sa.Index(None, "provider", "urgency", "fetched_at"),)

    esim_id: str = identifier(primary_key=True, foreign_key="esims.id")
    reading: Reading = document(Reading)
    revision: int
    fetched_at: datetime
    # For the refresh and for alert rules to search the fleet by. They are null once the eSIM has
    # ended, so that no search passes over the years' worth that have.
    provider: str | None = None
    urgency: int | None = None
    remaining_bytes: int | None = big(default=None, index=True)
    remaining_basis_points: int | None = Field(default=None, index=True)  # rounded up
    expires_at: datetime | None = Field(default=None, index=True)

    @classmethod
    def of(cls, esim: Esim, reading: Reading, fetched_at: datetime) -> Self:
        """Of an eSIM that has already taken the reading's status."""
        kept: dict[str, Any] = {"esim_id": esim.id, "reading": reading, "revision": esim.revision}
        if esim.status in ENDED:
            return cls(**kept, fetched_at=fetched_at)
        left, total = reading.remaining_bytes, reading.total_bytes
        return cls(
            **kept,
            fetched_at=fetched_at,
            provider=esim.provider,
            urgency=int(_urgency(esim.status, reading, fetched_at)),
            remaining_bytes=left,
            remaining_basis_points=-(-left * 10_000 // total)
            if left is not None and total
            else None,
            expires_at=reading.expires_at,
        )


def _urgency(status: EsimStatus, reading: Reading, at: datetime) -> Urgency:
    left = reading.remaining_bytes
    low = left is not None and left < LOW_BYTES and status is not EsimStatus.DEPLETED
    if low or (reading.expires_at and reading.expires_at < at + _SOON):
        return Urgency.RUNNING_OUT
    return Urgency.IN_USE if status in (EsimStatus.ACTIVE, EsimStatus.UNKNOWN) else Urgency.IDLE
