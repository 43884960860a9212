"""Money that the operator puts into a wallet or takes out of it."""

from decimal import Decimal

from sqlmodel import select

from app.core.errors import IdempotencyConflict, NotFound
from app.core.money import Money
from app.core.text import idempotency_key, key_forms
from app.infra.database import Database
from app.wallets.ledger import Ledger, Posting
from app.wallets.tables import OPERATOR_KEY, EntryKind, Wallet


class Adjustments:
    def __init__(self, db: Database, ledger: Ledger) -> None:
        self._db = db
        self._ledger = ledger

    async def credit(self, subscriber_id: str, amount: Decimal, key: str, text: str) -> Wallet:
        return await self._book(subscriber_id, EntryKind.CREDIT, self._money(amount), key, text)

    async def debit(self, subscriber_id: str, amount: Decimal, key: str, text: str) -> Wallet:
        """Takes only what is free: not held money, and never into the negative."""
        return await self._book(subscriber_id, EntryKind.DEBIT, -self._money(amount), key, text)

    async def correct(self, subscriber_id: str, amount: Decimal, key: str, text: str) -> Wallet:
        """A signed amount that is booked whatever the balance, as after a chargeback."""
        size = self._money(amount.copy_abs())
        signed = -size if amount.is_signed() else size
        return await self._book(subscriber_id, EntryKind.CORRECTION, signed, key, text)

    def _money(self, amount: Decimal) -> Money:
        return Money.parse(amount, self._ledger.currency, "amount")

    async def _book(
        self, subscriber_id: str, kind: EntryKind, amount: Money, key: str, text: str
    ) -> Wallet:
        posting = Posting(
            subscriber_id=subscriber_id,
            key=OPERATOR_KEY + idempotency_key(key),
            kind=kind,
            amount=amount,
            description=text,
        )
        wallet = select(Wallet).filter_by(subscriber_id=subscriber_id)
        async with self._db.transaction() as tx:
            if not await tx.first(wallet):
                raise NotFound("subscriber", "subscriberId")
            keys = [OPERATOR_KEY + each for each in key_forms(key)]
            overdraw = kind is not EntryKind.DEBIT
            # A key that an erasure has hidden would not stop a second posting, so look for it.
            is_known = len(keys) > 1 and await self._ledger.entry(tx, subscriber_id, keys)
            if is_known or not await self._ledger.post(tx, posting, overdraw=overdraw):
                first = await self._ledger.entry(tx, subscriber_id, keys)
                if not first or (first.kind, first.amount) != (kind, amount):
                    raise IdempotencyConflict
            return (await tx.all(wallet))[0]
