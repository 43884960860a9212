"""Keep an eSIM's phone number, its SIM PIN, and whether it takes top-ups"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("esims", sa.Column("phone_number", sa.String()))
    op.add_column("esims", sa.Column("sim_pin", sa.String()))
    op.add_column("esims", sa.Column("had_top_ups", sa.Boolean()))
