"""Keep currencies' decimals, exact usage costs, series, closed days and the fleet's indexes"""

import json
import math
from decimal import Decimal
from fractions import Fraction

import sqlalchemy as sa
from alembic import op
from babel.numbers import get_currency_precision

revision = "0004"
down_revision = "0003"

ID = sa.String().with_variant(sa.String(collation="C"), "postgresql")
_BATCH = 5000


def upgrade() -> None:
    exponent = _keep_exponent()
    _keep_exact_costs(exponent)
    _keep_series()
    _index_readings()
    op.create_table(
        "report_days",
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("providers", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("day", name=op.f("pk_report_days")),
    )


def _keep_exponent() -> int | None:
    """Of the store's currency, if there is any money yet."""
    currencies = op.create_table(
        "currencies",
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("exponent", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("code", name=op.f("pk_currencies")),
    )
    code = op.get_bind().scalar(sa.text("SELECT currency FROM wallets LIMIT 1"))
    if code is None:
        return None
    # Babel may have been upgraded along with the gateway, so the data is asked first.
    clues = (_shown_by_events(), _shown_by_orders(code), get_currency_precision(code))
    exponent = next(each for each in clues if each is not None)
    op.bulk_insert(currencies, [{"code": code, "exponent": exponent}])
    return exponent


def _shown_by_events() -> int | None:
    """An event has its amount as text, with all of the currency's decimals."""
    newest = "SELECT data FROM events WHERE type LIKE 'wallet.%' ORDER BY id DESC LIMIT 1"
    data = op.get_bind().scalar(sa.text(newest))
    return None if data is None else len(json.loads(data)["amount"]["amount"].partition(".")[2])


def _shown_by_orders(code: str) -> int | None:
    """Events are pruned, but an order keeps how its price followed from a cost in USD or EUR."""
    newest = "SELECT package FROM orders WHERE NOT imported ORDER BY id DESC LIMIT 100"
    for package in map(json.loads, op.get_bind().scalars(sa.text(newest))):
        base = package["offer"].get("retail_price") or package["offer"].get("cost")
        if base and base["currency"] in {"USD", "EUR"} - {code} and base["minor"]:
            markup = 1 + Decimal(package["markup_percent"]) / 100
            price = Decimal(base["minor"]) / 100 * Decimal(package["rate"]) * markup
            for exponent in range(5):
                if price >= 1 and math.ceil(price * 10**exponent) == package["price"]["minor"]:
                    return exponent
    return None


def _keep_exact_costs(exponent: int | None) -> None:
    op.add_column(
        "usage_charges",
        sa.Column("cost_remainder", sa.BigInteger(), nullable=False, server_default="0"),
    )
    if exponent is None:
        return
    booked = sa.text(
        "SELECT provider, charge_id, cost, rate, booked_cost_minor FROM usage_charges"
        " WHERE booked_cost_minor IS NOT NULL AND (provider, charge_id) > (:provider, :charge_id)"
        f" ORDER BY provider, charge_id LIMIT {_BATCH}"
    )
    change = sa.text(
        "UPDATE usage_charges SET cost_remainder = :remainder"
        " WHERE provider = :provider AND charge_id = :charge_id"
    )
    after = {"provider": "", "charge_id": ""}
    while rows := op.get_bind().execute(booked, after).all():
        changes = []
        for provider, charge_id, cost, rate, minor in rows:
            exact = Fraction(Decimal(json.loads(cost)) * Decimal(json.loads(rate))) * 10**exponent
            after = {"provider": provider, "charge_id": charge_id}
            changes.append(after | {"remainder": round((exact - minor) * 10**9)})
        op.get_bind().execute(change, changes)


def _keep_series() -> None:
    op.create_table(
        "series",
        sa.Column("id", ID, nullable=False),
        sa.Column("name", sa.String(), nullable=True),
        sa.Column("status", sa.String(32), nullable=False),
        sa.Column("switching", sa.Boolean(), nullable=False),
        sa.Column("on_credit", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["id"], ["orders.id"], name=op.f("fk_series_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_series")),
    )
    # Whether a series had been stopped was not kept, unless the job to stop it is still queued.
    op.execute(
        """
        INSERT INTO series (id, name, status, switching, on_credit)
        SELECT key, (SELECT value FROM state WHERE name = 'series.' || key),
               CASE WHEN max(kind) = 'renewal.stop' THEN 'STOPPED' ELSE 'UNKNOWN' END,
               max(kind) = 'renewal.stop', false
        FROM jobs WHERE kind IN ('order.recurring', 'renewal.stop') GROUP BY key
        """
    )
    op.add_column("renewals", sa.Column("subscriber_id", ID, nullable=True))
    op.add_column("renewals", sa.Column("price_minor", sa.BigInteger(), nullable=True))
    op.create_index("ix_renewals_order_id", "renewals", ["order_id"])


def _index_readings() -> None:
    op.add_column(
        "esims", sa.Column("read_revision", sa.Integer(), nullable=False, server_default="-1")
    )
    op.add_column("last_readings", sa.Column("provider", sa.String(), nullable=True))
    op.add_column("last_readings", sa.Column("urgency", sa.Integer(), nullable=True))
    op.add_column("last_readings", sa.Column("remaining_basis_points", sa.Integer(), nullable=True))
    op.drop_index("ix_last_readings_fetched_at", "last_readings")
    total = "CAST(json_extract(reading, '$.total_bytes') AS INTEGER)"
    if op.get_bind().dialect.name == "postgresql":
        total = "CAST(CAST(reading AS json) ->> 'total_bytes' AS BIGINT)"
    ended = "esims.status IN ('TERMINATED', 'EXPIRED')"
    # One that expires soon is found to be running out by its next reading.
    op.execute(
        f"""
        UPDATE last_readings SET
            provider = esims.provider,
            urgency = CASE
                WHEN {ended} THEN NULL
                WHEN remaining_bytes < 524288000 AND esims.status <> 'DEPLETED' THEN 0
                WHEN esims.status IN ('ACTIVE', 'UNKNOWN') THEN 1
                ELSE 2 END,
            remaining_basis_points = CASE WHEN NOT {ended} AND {total} BETWEEN 1 AND 1e14
                THEN (remaining_bytes * 10000 + {total} - 1) / {total} END,
            remaining_bytes = CASE WHEN NOT {ended} THEN remaining_bytes END,
            expires_at = CASE WHEN NOT {ended} THEN expires_at END
        FROM esims WHERE esims.id = esim_id
        """
    )
    op.execute(
        f"""
        UPDATE esims SET read_revision = CASE WHEN {ended} THEN revision
            ELSE coalesce((SELECT revision FROM last_readings WHERE esim_id = esims.id), -1) END
        """
    )
    unread = sa.text("read_revision < revision")
    op.create_index(
        "ix_esims_provider_revised_at",
        "esims",
        ["provider", "revised_at"],
        postgresql_where=unread,
        sqlite_where=unread,
    )
    for columns in (
        ["provider", "urgency", "fetched_at"],
        ["remaining_bytes"],
        ["remaining_basis_points"],
        ["expires_at"],
    ):
        op.create_index(f"ix_last_readings_{'_'.join(columns)}", "last_readings", columns)
