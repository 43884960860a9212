"""Keep logins apart from external ids, block subscribers, and revoke their tokens"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

ID = sa.String().with_variant(sa.String(collation="C"), "postgresql")


def upgrade() -> None:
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
    op.add_column("webhook_endpoints", sa.Column("paused_until", sa.DateTime(timezone=True)))
