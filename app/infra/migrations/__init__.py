"""Brings a database up to date with Alembic, once, however many gateways start together."""

import asyncio
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy.exc import DBAPIError
from sqlalchemy.ext.asyncio import AsyncConnection

from app.core.faults import BadSetting, DatabaseDown
from app.infra.database import Database
from app.infra.postgres.connector import READ_ONLY
from app.infra.postgres.store import END_IF_FROZEN
from app.infra.statistics import fix_sqlite_statistics

_ADVISORY_LOCK = 0x6573696D  # "esim"
# While a migration waits for a table, the gateways that are serving wait behind it. So it gives
# way, before PostgreSQL would look for a deadlock and perhaps end their transaction.
_GIVE_WAY = "SET LOCAL lock_timeout = '500ms'"
_TRIES = 60
_LOCKED = ("55P03", "40P01")


def alembic_config(connection: sa.Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    config.set_main_option("file_template", "%%(rev)s_%%(slug)s")
    return config


async def migrate(db: Database) -> None:
    for _ in range(_TRIES):
        async with db.connect() as connection:
            try:
                await _upgrade(connection, db.is_sqlite)
                return
            except DBAPIError as error:
                if getattr(error.orig, "sqlstate", None) not in _LOCKED:
                    raise _explained(error) from error
        await asyncio.sleep(0.5)
    raise DatabaseDown("it cannot be migrated while another session, such as a backup, locks it")


async def is_current(db: Database) -> bool:
    """Raises BadSetting if it is ahead of this version."""
    async with db.connect() as connection:
        try:
            return await connection.run_sync(_is_current)
        except DBAPIError as error:
            raise _explained(error) from error


async def _upgrade(connection: AsyncConnection, is_sqlite: bool) -> None:
    if not is_sqlite:  # where the transaction itself is the lock
        await connection.exec_driver_sql(END_IF_FROZEN)
        await connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
        await connection.exec_driver_sql(_GIVE_WAY)
    if not await connection.run_sync(_is_current):
        await connection.run_sync(lambda sync: command.upgrade(alembic_config(sync), "head"))
    if is_sqlite:
        await fix_sqlite_statistics(connection)
    await connection.commit()


def _is_current(connection: sa.Connection) -> bool:
    scripts = ScriptDirectory.from_config(alembic_config(connection))
    known = [each.revision for each in scripts.walk_revisions()]  # newest first
    stored = MigrationContext.configure(connection).get_current_heads()
    for revision in set(stored) - set(known):
        if len(revision) != len(known[0]):
            raise BadSetting("ESIM_DATABASE_URL: this database belongs to another application")
        raise BadSetting(
            f"ESIM_DATABASE_URL: this database is newer than this gateway (migration {revision}, "
            f"where it knows {known[0]}); run the newer version, or restore a backup"
        )
    return stored == (known[0],)


def _explained(error: DBAPIError) -> DatabaseDown:
    """Such as a user who may not create tables, or another application's table of the same name."""
    if getattr(error.orig, "sqlstate", None) == "25006":
        return DatabaseDown(READ_ONLY)
    return DatabaseDown(str(error.driver_exception).partition("\n")[0])
