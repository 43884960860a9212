"""Finding a few of a provider's rows must not read all of them, or an import is quadratic."""

import re
import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa

from app.infra.statistics import FIRST_ANALYSIS_AT
from tests.fleet.steps import sync

WHOLESALE = re.compile(r"SCAN (esims|orders)|(esims|orders) USING .*\((provider|kind)=\?\)")


@pytest.fixture
def selects():
    seen = {}

    def note(connection, cursor, statement, parameters, context, many):
        if re.search(r"^SELECT .*FROM (esims|orders) ", statement, re.DOTALL):
            seen[statement] = parameters

    sa.event.listen(sa.Engine, "before_cursor_execute", note)
    yield seen
    sa.event.remove(sa.Engine, "before_cursor_execute", note)


async def test_on_sqlite_an_import_finds_rows_by_their_keys(gateway, stores, selects):
    if stores != "embedded":
        pytest.skip("PostgreSQL plans by its statistics")
    await sync(gateway)
    await sync(gateway)

    path = sa.make_url(gateway.environment["ESIM_DATABASE_URL"]).database
    with closing(sqlite3.connect(path)) as database:
        steps = [
            step
            for statement, parameters in selects.items()
            for *_, step in database.execute(f"EXPLAIN QUERY PLAN {statement}", parameters)
        ]
    assert any("(provider=? AND handle=?)" in step for step in steps)
    assert [step for step in steps if WHOLESALE.search(step)] == []


@pytest.mark.servers
async def test_on_postgresql_a_large_import_renews_the_statistics(gateway, sandbox):
    await sandbox.sell("nxtl", FIRST_ANALYSIS_AT)

    await sync(gateway, "nxtl")

    analyzed = "SELECT tablename FROM pg_stats WHERE attname = 'provider'"
    assert {"esims", "orders"} <= set(await gateway.services.db.scalars(sa.text(analyzed)))
