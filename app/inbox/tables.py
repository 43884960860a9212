from datetime import datetime

from sqlmodel import Field

from app.infra.columns import Record, document, identifier
from app.providers.values import Hint


class IncomingEvent(Record, table=True):
    """The hint is kept rather than the body, which may hold an activation code."""

    __tablename__ = "incoming_events"

    id: str = identifier(primary_key=True)  # derived from the provider's id for the event
    provider: str
    hint: Hint = document(Hint)
    received_at: datetime = Field(index=True)
    handled_at: datetime | None = None
