"""Which ledger entries a subscriber's wallet takes."""

from app.infra.database import Transaction
from app.trade.facts import lock_subscriber
from app.trade.orders import check_present
from app.wallets.tables import EntryKind

# The other kinds follow from something that has already happened, and are always booked.
_BY_HAND = (EntryKind.CREDIT, EntryKind.DEBIT, EntryKind.CORRECTION)


async def admit_entry(tx: Transaction, subscriber_id: str, kind: EntryKind, text: str) -> str:
    """The description to book the entry with. Raises a Refusal if it may not be booked.

    An erased subscriber's wallet takes no new money. It can still be paid out or corrected, but
    without the operator's words, which may name them.
    """
    if kind not in _BY_HAND:
        return text
    subscriber = await lock_subscriber(tx, subscriber_id)
    if kind is EntryKind.CREDIT:
        check_present(subscriber)
    return kind.capitalize() if subscriber.erased_at else text
