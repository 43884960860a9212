"""The only code that moves subscribers' money. Each step runs in its caller's transaction."""

from dataclasses import dataclass
from datetime import datetime

from sqlmodel import col, select

from app.core import clock
from app.core.money import CurrencyMismatch, Money
from app.events.journal import Journal, money_data
from app.events.tables import EventType
from app.infra.database import Condition, Queries, Transaction
from app.infra.jobs import Jobs
from app.trade.entries import admit_entry
from app.trade.orders import InsufficientFunds as InsufficientFunds
from app.wallets.tables import ENTRY, WALLET, EntryKind, Hold, LedgerEntry, Wallet

# Queued, with the subscriber's id, when a wallet runs empty or stops being empty.
FUNDS_CHANGED = "wallet.funds_changed"


@dataclass(frozen=True, slots=True, kw_only=True)
class Posting:
    subscriber_id: str
    key: str
    kind: EntryKind
    amount: Money  # signed
    description: str
    order_id: str | None = None
    at: datetime | None = None  # so that a report finds the entry in the same month as its cause


async def wallet_of(db: Queries, subscriber_id: str) -> Wallet:
    return (await db.all(select(Wallet).filter_by(subscriber_id=subscriber_id)))[0]


async def stored_currency(db: Queries) -> str | None:
    currency: str | None = await db.scalar(select(Wallet.currency).limit(1))
    return currency


class Ledger:
    def __init__(self, currency: str, journal: Journal, jobs: Jobs) -> None:
        self.currency = currency
        self._journal = journal
        self._jobs = jobs

    async def open_wallet(self, tx: Transaction, subscriber_id: str) -> None:
        await tx.add(
            Wallet(
                id=WALLET.new(),
                subscriber_id=subscriber_id,
                currency=self.currency,
                updated_at=clock.now(),
            )
        )

    async def hold(self, tx: Transaction, subscriber_id: str, order_id: str, price: Money) -> None:
        """Reserve the price, or raise InsufficientFunds having changed nothing."""
        await self._move(tx, subscriber_id, held=self._minor(price), needs=price)
        await tx.add(Hold(order_id=order_id, subscriber_id=subscriber_id, amount_minor=price.minor))

    async def release(self, tx: Transaction, order_id: str) -> None:
        """Give up the order's hold, if it has one."""
        removal = Hold.table().delete().filter_by(order_id=order_id).returning(Hold.table())
        for hold in await tx.records(Hold, removal):
            await self._move(tx, hold.subscriber_id, held=-hold.amount_minor)

    async def post(self, tx: Transaction, posting: Posting, *, overdraw: bool = True) -> bool:
        """Book an entry, unless one with its key exists. Says whether it was booked now."""
        amount, subscriber_id = posting.amount, posting.subscriber_id
        entry = LedgerEntry(
            id=ENTRY.new(),
            subscriber_id=subscriber_id,
            key=posting.key,
            kind=posting.kind,
            amount_minor=self._minor(amount),
            currency=amount.currency,
            description=await admit_entry(tx, subscriber_id, posting.kind, posting.description),
            order_id=posting.order_id,
            created_at=posting.at or clock.now(),
        )
        if not await tx.add_new(entry):
            return False
        needs = None if overdraw or amount.minor >= 0 else -amount
        wallet = await self._move(tx, subscriber_id, balance=amount.minor, needs=needs)
        await self._journal.record(
            tx,
            EventType.WALLET_CREDITED if amount.minor > 0 else EventType.WALLET_DEBITED,
            wallet.id,
            subscriber_id,
            walletId=wallet.id,
            transactionId=entry.id,
            kind=entry.kind,
            orderId=entry.order_id,
            amount=money_data(amount),
            balance=money_data(wallet.balance),
        )
        if min(wallet.balance_minor, wallet.balance_minor - amount.minor) <= 0:
            self._jobs.enqueue(tx, FUNDS_CHANGED, subscriber_id, urgent=True)
        return True

    async def entry(self, tx: Transaction, subscriber_id: str, key: str) -> LedgerEntry | None:
        return await tx.first(select(LedgerEntry).filter_by(subscriber_id=subscriber_id, key=key))

    async def _move(
        self,
        tx: Transaction,
        subscriber_id: str,
        *,
        balance: int = 0,
        held: int = 0,
        needs: Money | None = None,
    ) -> Wallet:
        """The guard is in the UPDATE itself, so no two spenders can both see the same money."""
        where: list[Condition] = [col(Wallet.subscriber_id) == subscriber_id]
        if needs:
            where.append(col(Wallet.balance_minor) - col(Wallet.held_minor) >= needs.minor)
        moved = await tx.update(
            Wallet,
            *where,
            balance_minor=Wallet.balance_minor + balance,
            held_minor=Wallet.held_minor + held,
            updated_at=clock.now(),
        )
        if needs and not moved:
            raise InsufficientFunds(needs)
        [wallet] = moved
        self._journal.announce(tx, wallet.id, subscriber_id)
        return wallet

    def _minor(self, money: Money) -> int:
        if money.currency != self.currency:
            raise CurrencyMismatch(f"wallets are in {self.currency}, not {money.currency}")
        return money.minor
