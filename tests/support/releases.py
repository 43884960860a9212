"""Earlier releases: their code from git history, to run beside today's, and their databases."""

import io
import sqlite3
import subprocess
import tarfile
from contextlib import closing
from datetime import UTC, datetime

import sqlalchemy as sa
from alembic import command

from app.infra.database import Database
from app.infra.migrations import alembic_config
from tests.support.gateway import ROOT

RELEASES = {"1.0.0": "946ec5f859036fb642c24a63e493361c6db85f06"}


def unpack_release(version, folder):
    """The folder to put on PYTHONPATH, or None where the checkout lacks that history."""
    try:
        archive = subprocess.run(
            ["git", "archive", RELEASES[version], "app"], cwd=ROOT, capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / version, filter="data")
    return folder / version


async def restore(dump, url):
    """Put a release's SQLite dump into an empty database of either kind, without upgrading it."""
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(sa.make_url(url).database)) as database:
            database.executescript(dump)
        return
    db = Database(url)
    try:
        async with db.connect() as connection:
            await connection.run_sync(_copy, dump)
            await connection.commit()
    finally:
        await db.close()


def _copy(target, dump):
    engine, stored, made = sa.create_engine("sqlite://"), sa.MetaData(), sa.MetaData()
    with engine.connect() as source:
        source.connection.executescript(dump)
        stored.reflect(source)
        revision = source.scalar(stored.tables["alembic_version"].select())
        command.upgrade(alembic_config(target), revision)
        made.reflect(target)
        for table in (each for each in made.sorted_tables if each.name != "alembic_version"):
            rows = source.execute(stored.tables[table.name].select()).mappings()
            if values := [{name: _in_utc(value) for name, value in row.items()} for row in rows]:
                target.execute(table.insert(), values)
    engine.dispose()


def _in_utc(value):
    return value.replace(tzinfo=UTC) if isinstance(value, datetime) else value
