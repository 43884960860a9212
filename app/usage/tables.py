from datetime import datetime

from sqlmodel import Field

from app.infra.columns import Record, big, document, identifier
from app.providers.values import Reading


class LastReading(Record, table=True):
    """Kept in SQL so that losing the cache loses nothing."""

    __tablename__ = "last_readings"

    esim_id: str = identifier(primary_key=True, foreign_key="esims.id")
    reading: Reading = document(Reading)
    revision: int
    fetched_at: datetime = Field(index=True)
    # Copied out of the reading, for queries over the whole fleet.
    remaining_bytes: int | None = big(default=None)
    expires_at: datetime | None = None
