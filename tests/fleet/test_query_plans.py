"""Finding a few of a provider's rows must not read all of them, or an import is quadratic."""

import re
import sqlite3
from contextlib import closing
from datetime import date
from decimal import Decimal

import pytest
import sqlalchemy as sa

from app.alerts.tables import AlertMetric, AlertRule
from app.core import clock
from app.finance.days import sums_by_day
from app.infra.statistics import FIRST_ANALYSIS_AT
from tests.fleet.steps import sync
from tests.hosts.statements import watching_statements
from tests.support.waiting import until_idle

WHOLESALE = re.compile(r"SCAN (esims|orders)|(esims|orders) USING .*\((provider|kind)=\?\)")


@pytest.fixture
async def steps(gateway, stores):
    """Gives SQLite's plans for the SELECTs that have been made since the gateway came to rest."""
    if stores != "embedded":
        pytest.skip("PostgreSQL plans by its statistics")
    seen, path = {}, sa.make_url(gateway.environment["ESIM_DATABASE_URL"]).database

    def explain(tables):
        about = re.compile(rf"^SELECT .*FROM ({tables})\b", re.DOTALL)
        with closing(sqlite3.connect(path)) as database:
            return [
                step
                for statement in filter(about.search, list(seen))
                for *_, step in database.execute(f"EXPLAIN QUERY PLAN {statement}", seen[statement])
            ]

    await until_idle(gateway)
    with watching_statements(seen.__setitem__):
        yield explain


async def test_on_sqlite_an_import_finds_rows_by_their_keys(gateway, steps):
    await sync(gateway)
    await sync(gateway)

    found = steps("esims|orders")
    assert any("(provider=? AND handle=?)" in step for step in found)
    assert [step for step in found if WHOLESALE.search(step)] == []


async def test_on_sqlite_the_ranking_the_rules_and_the_totals_read_by_index(gateway, steps):
    services = gateway.services
    await services.sweep.most_urgent("esimfly")
    for metric in set(AlertMetric) - {AlertMetric.PROVIDER_BALANCE, AlertMetric.PROVIDER_STOCK}:
        rule = AlertRule(
            id="rule", metric=metric, threshold=Decimal(5), action=None, currency="USD"
        )
        await services.alert_watch.changes(rule, clock.now())
    await sums_by_day(services.db, date(2025, 1, 1), date(2025, 1, 31))

    tables = "esims|orders|refunds|last_readings|wallets|ledger_entries|recent|usage_charges"
    found = "\n".join(steps(tables))
    assert not re.search(rf"SCAN ({tables})|\(status=\?\)", found), found
    for index in ("provider_revised_at", "provider_urgency", "basis_points", "orders_settled_at"):
        assert index in found, found


@pytest.mark.servers
async def test_on_postgresql_a_large_import_renews_the_statistics(gateway, sandbox):
    await sandbox.sell("nxtl", FIRST_ANALYSIS_AT)

    await sync(gateway, "nxtl")

    analyzed = "SELECT tablename FROM pg_stats WHERE attname = 'provider'"
    assert {"esims", "orders"} <= set(await gateway.services.db.scalars(sa.text(analyzed)))
