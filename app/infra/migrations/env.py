"""Alembic's entry point. The caller hands over an open connection."""

import warnings
from typing import Any, Literal

from alembic import context
from sqlalchemy import Enum
from sqlmodel import SQLModel
from sqlmodel.sql.sqltypes import AutoString, UTCDateTime

from app.infra.columns import ID_TYPE, Document, Encrypted, is_modelled


def _render_plain_type(kind: str, item: Any, _: object) -> str | Literal[False]:
    """A migration must not import our types: it has to mean the same in every later version."""
    if kind != "type":
        return False
    if item is ID_TYPE:
        return "ID"
    plain = {
        Document: "sa.Text()",
        Encrypted: "sa.String()",
        AutoString: "sa.String()",
        UTCDateTime: "sa.DateTime(timezone=True)",
        Enum: "sa.String(32)",
    }
    return plain.get(type(item), False)


context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=SQLModel.metadata,
    render_item=_render_plain_type,
    include_name=is_modelled,
    render_as_batch=True,
    transactional_ddl=True,
)
with context.begin_transaction(), warnings.catch_warnings():
    # Rebuilding a table on SQLite reads those that it refers to, and has no need of their indexes.
    warnings.filterwarnings("ignore", "Skipped unsupported reflection of expression-based index")
    context.run_migrations()
