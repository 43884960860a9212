"""Keep the operator's shop rules, charged costs and doubts about a sync"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

ID = sa.String().with_variant(sa.String(collation="C"), "postgresql")


def upgrade() -> None:
    op.add_column("catalog_syncs", sa.Column("loss_seen_at", sa.DateTime(timezone=True)))
    op.add_column("catalog_syncs", sa.Column("loss_left", sa.Integer()))
    op.create_table(
        "charged_costs",
        sa.Column("package_id", ID, nullable=False),
        sa.Column("listed", sa.Text(), nullable=False),
        sa.Column("provider", sa.String(), nullable=False),
        sa.Column("charged", sa.Text(), nullable=False),
        sa.Column("seen_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("applies", sa.Boolean(), nullable=False),
        sa.Column("repeated", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("package_id", "listed", name=op.f("pk_charged_costs")),
    )
    op.create_table(
        "hiding_rules",
        sa.Column("id", ID, nullable=False),
        sa.Column("provider", sa.String()),
        sa.Column("country", sa.String()),
        sa.Column("coverage", sa.String(32)),
        sa.Column("below_data_bytes", sa.BigInteger()),
        sa.Column("above_data_bytes", sa.BigInteger()),
        sa.Column("keep_top_ups", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_hiding_rules")),
    )
    op.create_table(
        "package_names",
        sa.Column("package_id", ID, nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("package_id", name=op.f("pk_package_names")),
    )
    op.create_table(
        "shop_settings",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("price_endings", sa.Text(), nullable=False),
        sa.Column("least_margin", sa.Text()),
        sa.Column("least_margin_percent", sa.Text()),
        sa.Column("neutral_names", sa.Boolean(), nullable=False),
        sa.Column("featured_places", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_shop_settings")),
    )
