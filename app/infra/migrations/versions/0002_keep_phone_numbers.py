"""Keep an eSIM's phone number and SIM PIN"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("esims", sa.Column("phone_number", sa.String()))
    op.add_column("esims", sa.Column("sim_pin", sa.String()))
