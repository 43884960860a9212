"""What an adapter takes for granted, and which step of `esim-gateway certify` would show it."""

from dataclasses import dataclass
from enum import auto

from app.core.words import Word


class Check(Word):
    """The steps of `certify`, in order. Those from PURCHASE to TERMINATE need `--spend`."""

    BALANCE = auto()  # the credentials work, and the balance can be read
    CATALOG = auto()  # every entry can be read, and sizes, days and prices are believable
    ESIM_LIST = auto()  # pages advance, and no eSIM comes twice
    SALES_LIST = auto()  # pages advance, and no sale comes twice
    INSTALL_DATA = auto()  # a listed eSIM is found again, with an activation code
    USAGE = auto()  # listed eSIMs can be read, with believable figures
    TOP_UP_OFFERS = auto()
    STOCK = auto()
    CHARGES = auto()  # usage records can be paged
    DIAGNOSTICS = auto()  # history, live status, network events, location, speed and traffic
    NAMED_QUERIES = auto()  # each named operation that only reads and needs at most an ICCID
    DEVICES = auto()
    PURCHASE = auto()  # an order completes, with an eSIM that has the package's data
    COST = auto()  # the cost that was booked, the listed cost and the fall in the balance agree
    SALE_LISTED = auto()  # the provider's list shows that sale under our reference
    RECOVERY = auto()  # that order is found again by reading alone, as after a lost reply
    REPLAY = auto()  # the same key again buys nothing more
    TOP_UP = auto()  # a top-up completes, for its listed cost
    SUSPEND = auto()  # suspending and resuming work
    REFUND = auto()  # an unused order is taken back, and the money returns
    TERMINATE = auto()  # a pay-as-you-go eSIM that was bought can be ended
    FORMAT = auto()  # no field that the adapter reads has been renamed, or has changed its form
    RATE_LIMITS = auto()  # no call inside our budget drew a 429


@dataclass(frozen=True, slots=True)
class Assumption:
    text: str  # one sentence
    # Name a step only if it would fail were the assumption wrong. None: `certify` cannot try it.
    shown_by: Check | None = None
