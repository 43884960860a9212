"""What the upgrade makes of the series and readings that release 1.0 stored."""

import sqlite3
from contextlib import closing

from sqlmodel import select

from app.metering.tables import Series
from app.settings import settings_from
from app.usage.tables import LastReading
from app.wiring import open_stores, wire
from tests.support.gateway import DEFAULTS, ROOT

TWO_SERIES = """
CREATE TEMP VIEW sold AS SELECT min(id) AS running, max(id) AS in_debt FROM orders;
INSERT INTO jobs (kind, key, run_at, urgent, woken, failures)
SELECT *, '2026-01-01 00:00:00', 0, 0, 0 FROM (
    SELECT 'order.recurring', running FROM sold
    UNION SELECT 'order.recurring', in_debt FROM sold
    UNION SELECT 'renewal.stop', in_debt FROM sold
);
INSERT INTO state (name, value) SELECT 'series.' || running, '77' FROM sold;
"""


async def test_series_keep_their_names_and_readings_join_the_indexes(tmp_path):
    with closing(sqlite3.connect(tmp_path / "gateway.db")) as database:
        database.executescript((ROOT / "tests/released/1.0.sql").read_text() + TWO_SERIES)

    settings = settings_from(DEFAULTS | {"ESIM_DATA_DIR": str(tmp_path)})
    async with open_stores(wire(settings)) as services:
        series = await services.db.all(select(Series).order_by(Series.id))
        readings = await services.db.all(select(LastReading).order_by(LastReading.esim_id))

    assert [(each.name, each.status, each.switching) for each in series] == [
        ("77", "UNKNOWN", False),
        (None, "STOPPED", True),
    ]
    # Refunded, half used, pay as you go, and suspended.
    assert [(each.urgency, each.remaining_basis_points) for each in readings] == [
        (None, None),
        (1, 5000),
        (2, None),
        (2, 10_000),
    ]
