"""Brings a database up to date with Alembic, once, however many gateways start together."""

from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from app.infra.database import Database
from app.infra.statistics import fix_sqlite_statistics

_ADVISORY_LOCK = 0x6573696D  # "esim"


def alembic_config(connection: sa.Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    config.set_main_option("file_template", "%%(rev)s_%%(slug)s")
    return config


async def migrate(db: Database) -> None:
    async with db.connect() as connection:
        if not db.is_sqlite:  # where the transaction itself is the lock
            await connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
        await connection.run_sync(lambda sync: command.upgrade(alembic_config(sync), "head"))
        if db.is_sqlite:
            await fix_sqlite_statistics(connection)
        await connection.commit()


async def is_current(db: Database) -> bool:
    def compare(connection: sa.Connection) -> bool:
        head = ScriptDirectory.from_config(alembic_config(connection)).get_current_head()
        return MigrationContext.configure(connection).get_current_revision() == head

    async with db.connect() as connection:
        return await connection.run_sync(compare)
