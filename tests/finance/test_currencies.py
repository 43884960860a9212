"""Amounts keep their meaning when CLDR changes a currency's decimals, as it did the forint's."""

import pytest
from babel.numbers import get_currency_precision

from app.core.money import use_exponents
from tests.support.client import key
from tests.support.gateway import DEFAULTS, ROOT, gateway_in_loop
from tests.support.releases import restore

BALANCES = "{ subscribers { nodes { id wallet { balance { amount formatted } } } } }"
IN_FORINTS = """
UPDATE wallets SET currency = 'HUF', balance_minor = 10000050, held_minor = 0;
UPDATE ledger_entries SET currency = 'HUF';
INSERT INTO usage_charges (provider, charge_id, iccid, cost, used_at, state, rate,
                           price_minor, booked_cost_minor, booked_at)
SELECT 'nxtl', key, '1', '"0.00001"', '2025-01-01', 'BOOKED', '"400"', 1, 0, '2025-01-01 12:00:00'
FROM json_each('[0, 0, 0, 0, 0]');
"""
PRUNED = """
DELETE FROM events;
UPDATE orders SET package = json_set(package, '$.rate', '350',
    '$.price.minor', 350 * json_extract(package, '$.offer.cost.minor'))
WHERE json_extract(package, '$.offer.cost') IS NOT NULL;
"""


@pytest.mark.parametrize("edit", ["", PRUNED], ids=["by its events", "by its orders"])
async def test_a_released_database_shows_the_decimals_it_was_written_with(
    edit, http, tmp_path, request
):
    assert get_currency_precision("HUF") == 0
    request.addfinalizer(lambda: use_exponents({"HUF": 0}))
    dump = (ROOT / "tests/released/1.0.sql").read_text() + IN_FORINTS + edit
    await restore(dump, f"sqlite:///{tmp_path}/gateway.db")
    environment = DEFAULTS | {"ESIM_DATA_DIR": str(tmp_path), "ESIM_CURRENCY": "HUF"}

    async with gateway_in_loop(http, environment) as gateway:
        first = (await gateway.operator.data(BALANCES))["subscribers"]["nodes"][0]
        credit = {"subscriberId": first["id"], "amount": "0.25", "idempotencyKey": key()}
        await gateway.operator.must("creditWallet", **credit)
    use_exponents({"HUF": 0})  # as in a new process
    async with gateway_in_loop(http, environment) as gateway:
        later = (await gateway.operator.data(BALANCES))["subscribers"]["nodes"][0]
        usage = '{ monthlyReport(month: "2025-01") { totals { cost { amount } } } }'
        report = (await gateway.operator.data(usage))["monthlyReport"]

    assert first["wallet"]["balance"] == {"amount": "100000.50", "formatted": "HUF100,000.50"}
    assert later["wallet"]["balance"]["amount"] == "100000.75"
    assert report["totals"]["cost"]["amount"] == "0.02"  # five charges of 0.004
