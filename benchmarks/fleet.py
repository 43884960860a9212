"""Fills a migrated PostgreSQL database with subscribers, eSIMs and orders, in bulk."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from pathlib import Path

import asyncpg
from pydantic import TypeAdapter

from app.catalog.package import Package
from benchmarks.rig import Environment, sync_catalog

MONTH = "2026-01"
NEEDLES = 100  # what a search of the fleet has to find, whatever its size
# Keeps the seeded readings fresh for the whole run, so that no query calls a provider.
FRESH = {"ESIM_USAGE_FRESH_SECONDS": "86400"}

_SCRIPT = Path(__file__).with_suffix(".sql").read_text()
_PACKAGE = TypeAdapter(Package)

# Each with the statements that remove and restore it; foreign keys, which need the rest, first.
_INDEXES = """
SELECT contype <> 'f' AS later,
       format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS remove,
       format('ALTER TABLE %s ADD CONSTRAINT %I %s',
              conrelid::regclass, conname, pg_get_constraintdef(oid)) AS restore
FROM pg_constraint
WHERE conrelid = ANY($1::text[]::regclass[]) AND contype IN ('f', 'u')
UNION ALL
SELECT true, format('DROP INDEX %s', indexrelid::regclass), pg_get_indexdef(indexrelid)
FROM pg_index
WHERE indrelid = ANY($1::text[]::regclass[]) AND NOT indisunique
ORDER BY later
"""


async def seed_fleet(sql: asyncpg.Connection, environment: Environment, esims: int) -> None:
    packages = [each for each in await sync_catalog(environment) if each.offer.data_bytes]
    await sql.execute(
        f"SET bench.esims = {esims}; SET bench.month = '{MONTH}'; SET timezone = 'UTC';"
        f"SET bench.needles = {NEEDLES};"
        "SET maintenance_work_mem = '512MB'; SET temp_buffers = '256MB';"
        "CREATE TEMP TABLE sold (package_number int, package_id text, provider text, name text,"
        " data_bytes bigint, price_minor bigint, package text)"
    )
    await sql.copy_records_to_table("sold", records=map(_sold, range(len(packages)), packages))
    async with _without_indexes(sql, ("esims", "orders", "last_readings", "subscribers")):
        await sql.execute(_SCRIPT)
    await sql.execute("VACUUM ANALYZE")


async def spread_over(sql: asyncpg.Connection, table: str, column: str, count: int) -> list[str]:
    """Values from rows all over the table, the same in every run."""
    chosen = f"SELECT {column} FROM {table} ORDER BY hashtext(id) LIMIT $1"
    return [row[0] for row in await sql.fetch(chosen, count)]


def _sold(number: int, package: Package) -> tuple[object, ...]:
    offer, stored = package.offer, _PACKAGE.dump_json(package, exclude_defaults=True).decode()
    price = package.price.minor
    return number, package.id, package.provider, offer.name, offer.data_bytes, price, stored


@asynccontextmanager
async def _without_indexes(sql: asyncpg.Connection, tables: Sequence[str]) -> AsyncIterator[None]:
    """Building an index once is several times faster than keeping it up row by row."""
    indexes = await sql.fetch(_INDEXES, tables)
    for index in indexes:
        await sql.execute(index["remove"])
    yield
    for index in reversed(indexes):
        await sql.execute(index["restore"])
