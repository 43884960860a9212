"""Take card payments and promo codes"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

ID = sa.String().with_variant(sa.String(collation="C"), "postgresql")
TIME = sa.DateTime(timezone=True)
WORD = sa.String(32)


def upgrade() -> None:
    op.add_column(
        "orders", sa.Column("discount_minor", sa.BigInteger(), nullable=False, server_default="0")
    )
    op.add_column("orders", sa.Column("promo_code", sa.String()))
    op.add_column("orders", sa.Column("card_payment_id", ID))
    with op.batch_alter_table("provider_writes") as writes:
        writes.alter_column("order_id", existing_type=ID, nullable=True)
    _create_promo_tables()
    _create_card_tables()


def _required(name: str, type_: Any) -> sa.Column[Any]:
    return sa.Column(name, type_, nullable=False)


def _link(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{target}.id"], name=op.f(f"fk_{table}_{column}"))


def _unique(table: str, *columns: str) -> sa.UniqueConstraint:
    return sa.UniqueConstraint(*columns, name=op.f(f"uq_{table}_{'_'.join(columns)}"))


def _index(table: str, *columns: str) -> None:
    op.create_index(op.f(f"ix_{table}_{'_'.join(columns)}"), table, list(columns))


def _create_promo_tables() -> None:
    op.create_table(
        "promo_codes",
        _required("id", ID),
        _required("code", sa.String()),
        sa.Column("percent_off", sa.Text()),
        sa.Column("amount_off_minor", sa.BigInteger()),
        _required("currency", sa.String()),
        _required("places", sa.Text()),
        _required("first_order_only", sa.Boolean()),
        _required("enabled", sa.Boolean()),
        sa.Column("starts_at", TIME),
        sa.Column("ends_at", TIME),
        sa.Column("max_uses", sa.Integer()),
        sa.Column("max_uses_per_subscriber", sa.Integer()),
        _required("uses", sa.Integer()),
        _required("created_at", TIME),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_promo_codes")),
        _unique("promo_codes", "code"),
    )
    op.create_table(
        "promo_uses",
        _required("holder_id", ID),
        _required("promo_id", ID),
        _required("subscriber_id", ID),
        _required("unpaid", sa.Boolean()),
        sa.PrimaryKeyConstraint("holder_id", name=op.f("pk_promo_uses")),
        _link("promo_uses", "promo_id", "promo_codes"),
        _link("promo_uses", "subscriber_id", "subscribers"),
    )
    _index("promo_uses", "subscriber_id", "promo_id")
    op.create_table(
        "promo_guesses",
        _required("subscriber_id", ID),
        _required("wrong", sa.Integer()),
        _required("since", TIME),
        sa.PrimaryKeyConstraint("subscriber_id", name=op.f("pk_promo_guesses")),
        _link("promo_guesses", "subscriber_id", "subscribers"),
    )


def _create_card_tables() -> None:
    amounts = (
        *("amount", "discount", "received", "fee", "refund", "outside_refund", "failed_refund"),
        *("disputed", "dispute_fee", "uncollected"),
    )
    op.create_table(
        "card_payments",
        _required("id", ID),
        _required("status", WORD),
        _required("subscriber_id", ID),
        _required("idempotency_key", sa.String()),
        _required("fingerprint", sa.String()),
        sa.Column("package", sa.Text()),
        sa.Column("esim_id", ID),
        *(_required(f"{name}_minor", sa.BigInteger()) for name in amounts),
        _required("currency", sa.String()),
        sa.Column("promo_code", sa.String()),
        sa.Column("order_id", ID),
        sa.Column("failure", sa.Text()),
        sa.Column("reference", sa.String()),
        sa.Column("decline_code", sa.String()),
        sa.Column("capture_before", TIME),
        _required("last_write", WORD),
        _required("setbacks", sa.Integer()),
        _required("reads", sa.Integer()),
        _required("read_at", TIME),
        _required("hurried", sa.Boolean()),
        sa.Column("dispute_status", sa.String()),
        sa.Column("refund_reference", sa.String()),
        sa.Column("attention", WORD),
        _required("warned_of_expiry", sa.Boolean()),
        _required("created_at", TIME),
        _required("expires_at", TIME),
        sa.Column("settled_at", TIME),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_card_payments")),
        _link("card_payments", "subscriber_id", "subscribers"),
        _link("card_payments", "esim_id", "esims"),
        _link("card_payments", "order_id", "orders"),
        _unique("card_payments", "subscriber_id", "idempotency_key"),
        _unique("card_payments", "order_id"),
        _unique("card_payments", "reference"),
    )
    _index("card_payments", "subscriber_id", "id")
    _index("card_payments", "attention", "id")
    op.create_table(
        "card_entries",
        _required("id", ID),
        _required("payment_id", ID),
        sa.Column("order_id", ID),
        _required("subscriber_id", ID),
        _required("kind", WORD),
        _required("amount_minor", sa.BigInteger()),
        _required("currency", sa.String()),
        _required("booked_at", TIME),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_card_entries")),
        _link("card_entries", "payment_id", "card_payments"),
        _link("card_entries", "order_id", "orders"),
        _link("card_entries", "subscriber_id", "subscribers"),
    )
    _index("card_entries", "booked_at")
