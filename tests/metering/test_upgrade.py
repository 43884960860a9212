"""What the upgrade makes of the series, readings and charges that release 1.0 stored."""

from contextlib import AsyncExitStack

import pytest
from sqlmodel import select

from app.core.sizes import GB
from app.esims.tables import Esim
from app.metering.tables import Series, UsageCharge
from app.settings import settings_from
from app.usage.tables import LastReading
from app.wiring import open_stores, wire
from tests.support.gateway import DEFAULTS, ROOT
from tests.support.releases import restore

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
TWO_BOOKED_CHARGES = """
UPDATE usage_charges SET state = 'BOOKED', rate = '"1.1"',
    booked_cost_minor = CASE charge_id WHEN '1001' THEN 45 ELSE 55 END
WHERE charge_id IN ('1001', '1003');
"""


@pytest.mark.both_stores
async def test_the_new_columns_are_filled_from_what_was_stored(stores, templates, tmp_path):
    dump = (ROOT / "tests/released/1.0.sql").read_text() + TWO_SERIES + TWO_BOOKED_CHARGES
    async with AsyncExitStack() as stack:
        empty = await stack.enter_async_context(getattr(templates, stores)(tmp_path, empty=True))
        await restore(dump, empty["ESIM_DATABASE_URL"])
        settings = settings_from(DEFAULTS | empty | {"ESIM_DATA_DIR": str(tmp_path)})
        services = await stack.enter_async_context(open_stores(wire(settings)))
        charges = await services.db.all(select(UsageCharge).order_by(UsageCharge.charge_id))
        esims = await services.db.all(select(Esim).order_by(Esim.id))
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
    assert [each.provider for each in readings] == [each.provider for each in esims]
    assert (readings[0].remaining_bytes, readings[1].remaining_bytes) == (None, 3 * GB)
    assert [each.read_revision for each in esims] == [1, 1, 0, 1]
    # 0.4097 and 0.4975 EUR at 1.1 are 45.067 and 54.725 cents.
    assert [each.cost_remainder for each in charges] == [67_000_000, 0, -275_000_000]
