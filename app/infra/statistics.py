"""What the query planners are told about the data.

Unless it knows that a provider has many rows, either planner may read all of them to find a few.
"""

import sqlalchemy as sa
from sqlalchemy.ext.asyncio import AsyncConnection

from app.infra.columns import Record
from app.infra.database import Database

FIRST_ANALYSIS_AT = 1000

# Of a million rows, a quarter share the index's first column, and one shares both.
_UNSELECTIVE = """
INSERT INTO sqlite_stat1 (tbl, idx, stat)
SELECT tables.name, indexes.name, '1000000 250000 1'
FROM sqlite_master AS tables,
     pragma_index_list(tables.name) AS indexes,
     pragma_index_info(indexes.name) AS columns
WHERE tables.name IN ('esims', 'orders') AND columns.seqno = 0
  AND columns.name IN ('provider', 'kind')
"""


async def fix_sqlite_statistics(connection: AsyncConnection) -> None:
    """Stated, not measured: SQLite keeps only averages, by which the index that finds the few open
    orders among a million completed ones would look useless."""
    load = "ANALYZE sqlite_master"  # which also makes the table
    for statement in (load, "DELETE FROM sqlite_stat1", _UNSELECTIVE, load):
        await connection.exec_driver_sql(statement)


class Growth:
    """Has PostgreSQL analyze tables each time a bulk load doubles, as autovacuum may be late."""

    def __init__(self, db: Database, *tables: type[Record]) -> None:
        self._db = db
        self._tables = tables
        self._added = 0
        self._due_at = FIRST_ANALYSIS_AT

    async def note(self, added: int) -> None:
        self._added += added
        if self._added >= self._due_at and not self._db.is_sqlite:
            self._due_at = 2 * self._added
            for table in self._tables:
                async with self._db.transaction() as tx:
                    await tx.execute(sa.text(f"ANALYZE {table.table().name}"))
