"""Records events, and tells subscriptions once the change has committed."""

from typing import Any

from app.core import clock
from app.core.ids import prefix_of
from app.core.money import Money
from app.events.tables import EVENT, Event, EventType
from app.infra.database import Transaction
from app.infra.hub import Hub


def topic(prefix: str | None, subscriber_id: str | None) -> str:
    """Everything with this id prefix that is one subscriber's or, given None, anyone's."""
    return f"{prefix}:{subscriber_id or '*'}"


def money_data(money: Money) -> dict[str, str]:
    return {"amount": str(money.amount), "currency": money.currency}


class Journal:
    def __init__(self, hub: Hub) -> None:
        self._hub = hub

    async def record(
        self,
        tx: Transaction,
        type: EventType,
        subject_id: str,
        subscriber_id: str | None,
        **data: Any,
    ) -> None:
        tx.add_later(
            Event(
                id=EVENT.new(),
                type=type,
                subject_id=subject_id,
                data={**data, "subscriberId": subscriber_id},
                created_at=clock.now(),
            )
        )
        self.announce(tx, subject_id, subscriber_id)

    def announce(self, tx: Transaction, subject_id: str, subscriber_id: str | None) -> None:
        """For a change that screens should show, but that is no event."""
        tx.after_commit.append(lambda: self.announce_now(subject_id, subscriber_id))

    def announce_now(self, subject_id: str, subscriber_id: str | None) -> None:
        prefix = prefix_of(subject_id)
        self._hub.publish(subject_id, *{topic(prefix, subscriber_id), topic(prefix, None)})
