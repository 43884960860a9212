"""Keep logins apart from external ids, block subscribers, and index them for search"""

from contextlib import suppress

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

ID = sa.String().with_variant(sa.String(collation="C"), "postgresql")
SEARCHED = {"subscribers": "search_text", "esims": "iccid"}


def upgrade() -> None:
    _separate_logins()
    op.add_column("webhook_endpoints", sa.Column("paused_until", sa.DateTime(timezone=True)))
    _index_for_search()


def _separate_logins() -> None:
    op.add_column("subscribers", sa.Column("blocked_at", sa.DateTime(timezone=True)))
    op.add_column("subscribers", sa.Column("tokens_revoked_at", sa.DateTime(timezone=True)))
    # Null means that the external id is still the login, so stored links need no copying.
    op.add_column("subscribers", sa.Column("external_id_is_login", sa.Boolean()))
    op.create_table(
        "logins",
        sa.Column("digest", sa.String(), nullable=False),
        sa.Column("issuer", sa.String(), nullable=False),
        sa.Column("subject", sa.String(), nullable=True),
        sa.Column("subscriber_id", ID, nullable=False),
        sa.ForeignKeyConstraint(
            ["subscriber_id"], ["subscribers.id"], name=op.f("fk_logins_subscriber_id")
        ),
        sa.PrimaryKeyConstraint("digest", name=op.f("pk_logins")),
    )
    op.create_index(op.f("ix_logins_subscriber_id"), "logins", ["subscriber_id"])
    op.create_table(
        "inherited_refunds",
        sa.Column("subscriber_id", ID, nullable=False),
        sa.Column("requested_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["subscriber_id"], ["subscribers.id"], name=op.f("fk_inherited_refunds_subscriber_id")
        ),
        sa.PrimaryKeyConstraint("subscriber_id", "requested_at", name=op.f("pk_inherited_refunds")),
    )


def _index_for_search() -> None:
    is_sqlite = op.get_bind().dialect.name == "sqlite"
    op.add_column("subscribers", sa.Column("search_text", sa.String()))
    # SQL can fold only ASCII. The gateway fills in the other rows as it starts.
    parts = (f"coalesce({name} || '\n', '')" for name in ("name", "email", "external_id"))
    text = f"rtrim({' || '.join(parts)}, '\n')"
    size = f"length(CAST({text} AS BLOB))" if is_sqlite else f"octet_length({text})"
    lowered = f"lower({text})" if is_sqlite else f'lower({text} COLLATE "C")'
    op.execute(f"UPDATE subscribers SET search_text = {lowered} WHERE length({text}) = {size}")
    op.execute("CREATE INDEX subscribers_search_due ON subscribers (id) WHERE search_text IS NULL")
    email = "email COLLATE NOCASE" if is_sqlite else "lower(email)"
    op.execute(f"CREATE INDEX subscribers_search_email ON subscribers ({email})")
    op.execute("CREATE INDEX esims_search_ending ON esims (substr(iccid, length(iccid) - 7))")
    for table, column in SEARCHED.items():
        (_index_with_fts5 if is_sqlite else _index_with_pg_trgm)(table, column)


def _index_with_pg_trgm(table: str, column: str) -> None:
    """Where the extension cannot be had, searching still works, by reading the table."""
    with suppress(sa.exc.DBAPIError), op.get_bind().begin_nested():
        op.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
        op.execute(f"CREATE INDEX {table}_search ON {table} USING gin ({column} gin_trgm_ops)")


def _index_with_fts5(table: str, column: str) -> None:
    """It holds the ids themselves, since a VACUUM or a dump may give a table new rowids."""
    index = f"{table}_search"
    add = f"INSERT INTO {index} SELECT new.id, new.{column} WHERE length(new.{column}) >= 3;"
    phrase = f"""'"' || replace(coalesce(old.{column}, ''), '"', '""') || '"'"""
    remove = f"DELETE FROM {index} WHERE text MATCH {phrase} AND id = old.id;"
    for statement in (
        f"CREATE VIRTUAL TABLE {index} USING fts5(id UNINDEXED, text, tokenize = 'trigram')",
        f"INSERT INTO {index} SELECT id, {column} FROM {table} WHERE length({column}) >= 3",
        f"CREATE TRIGGER {index}_insert AFTER INSERT ON {table} BEGIN {add} END",
        f"CREATE TRIGGER {index}_delete AFTER DELETE ON {table} BEGIN {remove} END",
        f"CREATE TRIGGER {index}_update AFTER UPDATE OF {column} ON {table}"
        f" WHEN old.{column} IS NOT new.{column} BEGIN {remove} {add} END",
    ):
        op.execute(statement)
