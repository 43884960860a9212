from datetime import datetime

from sqlmodel import Field

from app.core.ids import IdKind
from app.infra.columns import Record, identifier

SUBSCRIBER = IdKind("sub", "subscriber")


class Subscriber(Record, table=True):
    __tablename__ = "subscribers"

    id: str = identifier(primary_key=True)
    external_id: str | None = Field(default=None, unique=True)
    name: str | None = None
    email: str | None = None
    created_at: datetime
    blocked_at: datetime | None = None  # since when they may not order
    erased_at: datetime | None = Field(default=None, index=True)
