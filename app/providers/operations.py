"""Writes that move money: purchase, top-up and refund. One driver in `orders` runs them all."""

from collections.abc import Awaitable, Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Generic, Protocol, TypeVar

from app.core.money import Money
from app.providers.errors import Reason
from app.providers.values import EsimRef, Offer, OrderKind, Profile

Request_contra = TypeVar("Request_contra", contravariant=True)
Result_co = TypeVar("Result_co", covariant=True)

# What an adapter needs to remember between steps. Stored with the order, so never a secret.
Notes = Mapping[str, str]


@dataclass(frozen=True, slots=True, kw_only=True)
class Purchase:
    key: str  # a UUID, the same on every attempt of one order
    offer: Offer
    profile: EsimRef | None = None  # claimed for this order, where the provider keeps stock


@dataclass(frozen=True, slots=True, kw_only=True)
class TopUp:
    key: str
    offer: Offer
    esim: EsimRef


@dataclass(frozen=True, slots=True, kw_only=True)
class Cancellation:
    """A request to refund one delivered order."""

    kind: OrderKind
    reference: str  # the order's `Delivery.reference`
    esim: EsimRef
    cost: Money | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Delivery:
    reference: str  # the provider's lasting name for this sale
    cost: Money | None  # what was really charged; None if the provider does not say
    kept_fee: Money | None = None
    profile: Profile | None = None  # always set for a purchase


@dataclass(frozen=True, slots=True)
class Credit:
    amount: Money | None  # what came back to the operator; None where no money moves


@dataclass(frozen=True, slots=True)
class Done(Generic[Result_co]):
    result: Result_co


@dataclass(frozen=True, slots=True)
class Accepted:
    """The provider has the request. `poll` tells the rest, with these notes added."""

    reference: str
    notes: Notes = field(default_factory=dict)
    poll_after: float = 1.0  # the least wait in seconds; the driver backs off from it
    esim_cancelled: bool = False  # a refund has ended the eSIM, but the money is not back


@dataclass(frozen=True, slots=True)
class Failed:
    """Certainly not done, by this or any earlier attempt, and final."""

    reason: Reason
    detail: str


@dataclass(frozen=True, slots=True)
class NeverLanded:
    """Recovery has shown that the lost attempt did nothing, so a new one is safe."""


@dataclass(frozen=True, slots=True)
class NeedsReview:
    detail: str
    esim_cancelled: bool = False
    others_cancelled: tuple[str, ...] = ()  # handles of other eSIMs that the refund has ended


Outcome = Done[Result_co] | Accepted | Failed | NeverLanded | NeedsReview


@dataclass(frozen=True, slots=True)
class Rival:
    """Another order of ours for the same offer, whose attempt has left and had no answer."""

    key: str
    sent_at: datetime
    lost: bool  # no answer is awaited any more


@dataclass(frozen=True, slots=True)
class OurRecords:
    """Both parts are of one moment: an order is a rival, or holds its sale, never both."""

    owned: frozenset[str] = frozenset()  # of the references asked about, those that orders hold
    rivals: tuple[Rival, ...] = ()


async def _no_records(references: Collection[str]) -> OurRecords:
    return OurRecords()


@dataclass(frozen=True, slots=True, kw_only=True)
class Trail:
    """What the gateway has stored about a write so far."""

    notes: Notes
    sent_at: datetime  # of the attempt whose outcome is open
    reference: str | None = None  # set once Accepted
    # For a provider with no keys, where a lost order must be told from the others in its list.
    records: Callable[[Collection[str]], Awaitable[OurRecords]] = _no_records


class Operation(Protocol[Request_contra, Result_co]):
    """One kind of write at one provider.

    Any step may raise a ProviderError. Only from `prepare` and `send` does `Rejected` fail the
    order; from `poll` and `recover` no error is taken as an answer, and the step is repeated.

    Where `recover` must wait before it can say NeverLanded, give the operation a `doubt_window`
    of that length, so that the order is not sent to review meanwhile.
    """

    @property
    def recovery_window(self) -> timedelta:
        """How long after sending `recover` is safe: less than the life of a replayed key."""

    async def prepare(self, request: Request_contra) -> Notes:
        """Read whatever `recover` would compare with. Never writes."""

    async def send(self, request: Request_contra, notes: Notes) -> Outcome[Result_co]:
        """Make one write, as the last call: what follows it belongs in `poll`."""

    async def poll(self, request: Request_contra, trail: Trail) -> Outcome[Result_co]:
        """Carry an accepted write forward. Must be safe to repeat."""

    async def recover(self, request: Request_contra, trail: Trail) -> Outcome[Result_co]:
        """Find out what a lost attempt did. Raises OutcomeUnknown while it is too soon to say."""


@dataclass(frozen=True, slots=True, kw_only=True)
class RefundPolicy:
    top_ups: bool  # top-ups can be refunded too
    used: bool  # a used eSIM can be refunded (by the operator only)
    window: timedelta | None = None
    decided_within: timedelta | None = None  # set where staff decide, and the eSIM works meanwhile
