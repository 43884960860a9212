"""Draft the Alembic migration that takes the latest one to the current tables.

python scripts/new_migration.py 0002 "Add something"
"""

import subprocess
import sys

import sqlalchemy as sa
from alembic import command

import app.wiring  # noqa: F401  (it imports every table)
from app.infra.migrations import alembic_config

revision, message = sys.argv[1:]
with sa.create_engine("sqlite://").begin() as connection:
    config = alembic_config(connection)
    command.upgrade(config, "head")
    script = command.revision(config, message, autogenerate=True, rev_id=revision)
subprocess.run([sys.executable, "-m", "ruff", "format", script.path], check=True)
