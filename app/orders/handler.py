"""What the driver needs from the thing that it drives: an order, a refund or a card payment."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol, TypeVar

from app.core.errors import Refusal
from app.infra.database import Transaction
from app.infra.jobs import Lease
from app.orders.tables import ProviderWrite
from app.providers.errors import Reason
from app.providers.operations import Accepted, NeedsReview, Operation

Request = TypeVar("Request")
Result = TypeVar("Result")
# What the provider has said of a write that it has not finished.
News = Accepted | NeedsReview | None


@dataclass(frozen=True, slots=True)
class Deadlines:
    give_up_seconds: float = 60  # with a provider that cannot be reached, before anything is sent
    review_seconds: float = 600  # with an order that stays pending or unconfirmed
    refund_review_seconds: float = 86_400  # with a refund that the provider has accepted
    persistent: bool = False  # wait out refused credentials too, as if they were an outage


class Stage(Enum):
    PENDING = auto()
    UNCONFIRMED = auto()
    IN_REVIEW = auto()


class NotOurTurn(Exception):
    """Another write to the same eSIM is under way."""


class Contradiction(Exception):
    """The provider reports a result that our records cannot take. A person must look."""


class WriteHandler(Protocol[Request, Result]):
    @property
    def operation(self) -> Operation[Request, Result]: ...

    @property
    def pending_seconds(self) -> float:
        """How long it may stay accepted before it goes to review."""

    @property
    def has_another_way(self) -> bool:
        """Whether failing would lead to another provider, which beats waiting for this one."""

    async def clear(self, lease: Lease) -> None:
        """Get ready to send. Raises NotOurTurn, a ProviderError, or a Refusal to fail with."""

    async def request(self, write: ProviderWrite) -> Request: ...

    async def mark(self, tx: Transaction, stage: Stage, news: News = None) -> None: ...

    async def done(self, tx: Transaction, result: Result) -> None: ...

    async def failed(
        self, tx: Transaction, write: ProviderWrite, refusal: Refusal, reason: Reason | None
    ) -> None:
        """Settle as failed, or add a new write to go on another way."""
