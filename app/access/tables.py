from collections.abc import Mapping
from datetime import datetime
from typing import Any

import sqlalchemy as sa
from sqlmodel import Field

from app.access.caller import Scope
from app.core.ids import IdKind
from app.infra.columns import Record, document, identifier

API_KEY = IdKind("key", "API key")
AUDIT_ENTRY = IdKind("aud", "audit entry")


class ApiKey(Record, table=True):
    __tablename__ = "api_keys"

    id: str = identifier(primary_key=True)
    name: str
    digest: str = Field(unique=True)
    ending: str  # the last characters, to tell keys apart
    scopes: tuple[Scope, ...] = document(tuple[Scope, ...])
    created_at: datetime
    revoked_at: datetime | None = None


class AuditEntry(Record, table=True):
    __tablename__ = "audit_entries"
    __table_args__ = (sa.Index(None, "actor", "id"), sa.Index(None, "action", "id"))

    id: str = identifier(primary_key=True)
    actor: str
    action: str
    arguments: Mapping[str, Any] = document(Mapping[str, Any])
    outcome: str | None = None  # None if the process died before it was known
    subject_id: str | None = None
    request_id: str | None = None
    created_at: datetime
