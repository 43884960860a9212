from dataclasses import dataclass
from datetime import datetime

import strawberry

from app.core import money
from app.graphql.context import Info
from app.graphql.declare import enum, field, node, output
from app.graphql.links import order_of
from app.graphql.money import Money
from app.graphql.paging import After, Connection, First, Node, Page, children_of
from app.graphql.refs import OrderType
from app.infra.paging import Listing, Slice, Window
from app.wallets import tables
from app.wallets.tables import ENTRY, EntryKind, LedgerEntry

enum(
    EntryKind,
    "Why money moved.",
    name="TransactionKind",
    CREDIT="The operator added money.",
    DEBIT="The operator took money out.",
    CORRECTION="The operator corrected the balance.",
    ORDER="A purchase or top-up was delivered.",
    REFUND="An order was refunded.",
    USAGE="Pay-as-you-go data was used.",
    RENEWAL="A recurring package renewed.",
    DEPOSIT="The subscriber added money by card.",
    DEPOSIT_REVERSAL="A deposit was refunded or charged back, or that was undone.",
)


@dataclass(frozen=True, slots=True)
class ProviderWallet:
    """The provider keeps this ledger, and tells only its balance."""

    id: str
    balance: money.Money
    updated_at: datetime

    @property
    def held(self) -> money.Money:
        return self.balance * 0

    @property
    def available(self) -> money.Money:
        return self.balance


async def transactions(
    root: tables.Wallet | ProviderWallet, info: Info, first: First = None, after: After = None
) -> Page[LedgerEntry]:
    window = Window.parse(ENTRY, first, after)
    if isinstance(root, ProviderWallet):
        return Page(Slice([], False), False, lambda: 0)
    entries = Listing(LedgerEntry)
    return await children_of(info.context, "subscriber_id", root.subscriber_id, entries, window)


@output
class WalletTransaction:
    """One entry of a wallet's ledger. Entries are never changed or removed."""

    id: strawberry.ID = field("The entry's id.")
    kind: EntryKind = field("Why the money moved.")
    amount: Money = field("Signed; a subscriber's transactions sum to their balance.")
    description: str = field("What it was for.")
    order: OrderType | None = field("The order that it paid for or refunded.", order_of)
    created_at: datetime = field("When it was booked.")


@node(tables.Wallet, ProviderWallet)
class Wallet(Node):
    """A subscriber's prepaid money with the operator, or the operator's with a provider."""

    balance: Money = field("The sum of the ledger. Pay-as-you-go usage can make it negative.")
    held: Money = field("Reserved by unsettled orders.")
    available: Money = field("The balance less what is held.")
    transactions: Connection[WalletTransaction] = field(
        "The ledger. Empty for a provider's wallet.", transactions
    )
    updated_at: datetime = field("When it last changed or, for a provider's, was read.")
