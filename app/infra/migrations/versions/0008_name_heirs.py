"""Name an erased account's heir, and find an order's card entries"""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

ID = sa.String().with_variant(sa.String(collation="C"), "postgresql")


def upgrade() -> None:
    op.add_column("subscribers", sa.Column("heir_id", ID, nullable=True))
    op.create_index("ix_card_entries_order_id", "card_entries", ["order_id"])
