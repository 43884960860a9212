"""The only code that moves subscribers' money. Each step runs in its caller's transaction."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import bindparam
from sqlmodel import col, select

from app.core import clock
from app.core.money import CurrencyMismatch, Money
from app.events.journal import Journal, money_data
from app.events.tables import EventType
from app.infra.database import Queries, Transaction
from app.infra.jobs import Jobs
from app.trade.entries import admit_entry
from app.trade.orders import InsufficientFunds
from app.wallets.tables import ENTRY, WALLET, EntryKind, Hold, LedgerEntry, Wallet

# Queued, with the subscriber's id, when a wallet runs empty or stops being empty.
FUNDS_CHANGED = "wallet.funds_changed"

_WALLETS, _HOLDS = Wallet.table(), Hold.table()
_MOVE = (
    _WALLETS.update()
    .where(_WALLETS.c.subscriber_id == bindparam("owner"))
    .values(
        balance_minor=_WALLETS.c.balance_minor + bindparam("balance"),
        held_minor=_WALLETS.c.held_minor + bindparam("held"),
    )
    .returning(_WALLETS)
)
# The guard is in the UPDATE itself, so no two spenders can both see the same money.
_SPEND = _MOVE.where(_WALLETS.c.balance_minor - _WALLETS.c.held_minor >= bindparam("needs"))
_DROP_HOLD = _HOLDS.delete().where(_HOLDS.c.order_id == bindparam("order")).returning(_HOLDS)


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
        tx.add_later(Hold(order_id=order_id, subscriber_id=subscriber_id, amount_minor=price.minor))

    async def release(self, tx: Transaction, order_id: str) -> None:
        """Give up the order's hold, if it has one."""
        for hold in await tx.records(Hold, _DROP_HOLD, {"order": order_id}):
            await self._move(tx, hold.subscriber_id, held=-hold.amount_minor)

    async def charge(self, tx: Transaction, posting: Posting) -> None:
        """Turn an order's hold into its entry. The order settles once, so its key is new."""
        holds = await tx.records(Hold, _DROP_HOLD, {"order": posting.order_id})
        entry = await self._admitted(tx, posting)
        tx.add_later(entry)
        await self._apply(tx, entry, held=-sum(hold.amount_minor for hold in holds))

    async def post(self, tx: Transaction, posting: Posting, *, overdraw: bool = True) -> bool:
        """Book an entry, unless one with its key exists. Says whether it was booked now."""
        entry = await self._admitted(tx, posting)
        if is_new := await tx.add_new(entry):
            needs = None if overdraw or entry.amount_minor >= 0 else -entry.amount
            await self._apply(tx, entry, needs=needs)
        return is_new

    async def entry(
        self, tx: Transaction, subscriber_id: str, keys: list[str]
    ) -> LedgerEntry | None:
        theirs = select(LedgerEntry).filter_by(subscriber_id=subscriber_id)
        return await tx.first(theirs.where(col(LedgerEntry.key).in_(keys)))

    async def _admitted(self, tx: Transaction, posting: Posting) -> LedgerEntry:
        amount, subscriber_id = posting.amount, posting.subscriber_id
        return LedgerEntry(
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

    async def _apply(
        self, tx: Transaction, entry: LedgerEntry, *, held: int = 0, needs: Money | None = None
    ) -> None:
        amount, subscriber_id = entry.amount, entry.subscriber_id
        wallet = await self._move(tx, subscriber_id, balance=amount.minor, held=held, needs=needs)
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

    async def _move(
        self,
        tx: Transaction,
        subscriber_id: str,
        *,
        balance: int = 0,
        held: int = 0,
        needs: Money | None = None,
    ) -> Wallet:
        params = {"owner": subscriber_id, "balance": balance, "held": held}
        statement, guard = (_SPEND, {"needs": needs.minor}) if needs else (_MOVE, {})
        moved = await tx.records(Wallet, statement, params | guard | {"updated_at": clock.now()})
        if needs and not moved:
            raise InsufficientFunds(needs)
        [wallet] = moved
        self._journal.announce(tx, wallet.id, subscriber_id)
        return wallet

    def _minor(self, money: Money) -> int:
        if money.currency != self.currency:
            raise CurrencyMismatch(f"wallets are in {self.currency}, not {money.currency}")
        return money.minor
