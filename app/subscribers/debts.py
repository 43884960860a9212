"""An erased account's debt follows the person to their next account, whenever it arises."""

import sqlalchemy as sa
from sqlmodel import col, select

from app.core.money import Money
from app.infra.database import Transaction
from app.infra.jobs import Lease
from app.subscribers.tables import Subscriber
from app.trade.facts import lock_subscriber
from app.wallets.ledger import Ledger, Posting, wallet_of
from app.wallets.tables import ENTRY, EntryKind, LedgerEntry

# In the erased account's ledger, and in its heir's.
_TAKEN_OVER = ("Debt moved to a new account", "Debt of a deleted account")
_REPAID = ("Repayment moved to a new account", "Repayment to a deleted account")


class Debts:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    async def follow_wallet(self, lease: Lease) -> None:
        """A chargeback or a usage charge can come long after the person has come back."""
        if heir_id := await lease.db.scalar(select(Subscriber.heir_id).filter_by(id=lease.key)):
            async with lease.transaction() as tx:
                await lock_subscriber(tx, heir_id)
                await lock_subscriber(tx, lease.key)
                await self.pass_on(tx, lease.key, heir_id)

    async def pass_on(self, tx: Transaction, erased_id: str, heir_id: str) -> None:
        """Lock the heir, then the erased. Money follows only to undo a debt that has moved."""
        key = f"debt:{erased_id}:{heir_id}"
        passed = sa.select(sa.func.sum(LedgerEntry.amount_minor)).where(
            col(LedgerEntry.subscriber_id) == erased_id,
            col(LedgerEntry.key).startswith(key, autoescape=True),
        )
        balance = (await wallet_of(tx, erased_id)).balance
        if not (minor := min(balance.minor, int(await tx.scalar(passed) or 0))):
            return
        amount, texts = Money(minor, balance.currency), _TAKEN_OVER if minor < 0 else _REPAID
        for whose, signed, text in zip((erased_id, heir_id), (-amount, amount), texts, strict=True):
            posting = Posting(
                subscriber_id=whose,
                key=f"{key}:{ENTRY.new()}",
                kind=EntryKind.CORRECTION,
                amount=signed,
                description=text,
            )
            await self._ledger.post(tx, posting)
