from datetime import datetime
from enum import auto

import sqlalchemy as sa

from app.core.ids import IdKind
from app.core.money import Money
from app.core.words import Word
from app.infra.columns import Record, big, identifier, word

WALLET = IdKind("wal", "wallet")
ENTRY = IdKind("txn", "transaction")
OPERATOR_KEY = "operator:"  # then the idempotency key, in an entry that staff made


class Wallet(Record, table=True):
    """Running totals of the ledger and the holds, kept so that one UPDATE can guard them."""

    __tablename__ = "wallets"
    __table_args__ = (sa.CheckConstraint("held_minor >= 0", name="held"),)

    id: str = identifier(primary_key=True)
    subscriber_id: str = identifier(foreign_key="subscribers.id", unique=True)
    currency: str
    balance_minor: int = big(default=0)
    held_minor: int = big(default=0)
    updated_at: datetime

    @property
    def balance(self) -> Money:
        return Money(self.balance_minor, self.currency)

    @property
    def held(self) -> Money:
        return Money(self.held_minor, self.currency)

    @property
    def available(self) -> Money:
        return Money(self.balance_minor - self.held_minor, self.currency)


class EntryKind(Word):
    CREDIT = auto()
    DEBIT = auto()
    CORRECTION = auto()
    ORDER = auto()
    REFUND = auto()
    USAGE = auto()
    RENEWAL = auto()
    DEPOSIT = auto()
    DEPOSIT_REVERSAL = auto()


class LedgerEntry(Record, table=True):
    __tablename__ = "ledger_entries"
    __table_args__ = (
        sa.UniqueConstraint("subscriber_id", "key"),
        sa.Index(None, "subscriber_id", "id"),
        sa.Index(None, "created_at"),
    )

    id: str = identifier(primary_key=True)
    subscriber_id: str = identifier(foreign_key="subscribers.id")
    key: str  # names the cause, so that no cause is booked twice
    kind: EntryKind = word(EntryKind)
    amount_minor: int = big()
    currency: str
    description: str
    order_id: str | None = identifier(default=None, foreign_key="orders.id", index=True)
    created_at: datetime

    @property
    def amount(self) -> Money:
        return Money(self.amount_minor, self.currency)


class Hold(Record, table=True):
    __tablename__ = "holds"

    order_id: str = identifier(primary_key=True, foreign_key="orders.id")
    subscriber_id: str = identifier(foreign_key="subscribers.id", index=True)
    amount_minor: int = big()
