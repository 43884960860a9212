"""Keep logins apart from external ids, and block subscribers"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("subscribers", sa.Column("blocked_at", sa.DateTime(timezone=True)))
