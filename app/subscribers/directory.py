"""Creating, finding and changing subscribers."""

import re
from dataclasses import asdict, dataclass
from typing import Self

import sqlalchemy as sa
from sqlalchemy.exc import IntegrityError
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from app.core import clock
from app.core.errors import ErrorCode, InvalidInput, NotFound, Refusal
from app.core.text import optional_text
from app.infra.database import Database, Queries, Transaction
from app.subscribers.tables import SUBSCRIBER, Subscriber
from app.trade.facts import lock_subscriber as lock_subscriber
from app.wallets.ledger import Ledger

_EMAIL = re.compile(r"[^@\s]+@[^@\s]+")


class ExternalIdTaken(Refusal):
    def __init__(self) -> None:
        message = "A subscriber with this externalId already exists."
        super().__init__(ErrorCode.ALREADY_EXISTS, message, "externalId")


@dataclass(frozen=True, slots=True)
class Details:
    external_id: str | None = None
    name: str | None = None
    email: str | None = None

    @classmethod
    def parse(
        cls, external_id: str | None = None, name: str | None = None, email: str | None = None
    ) -> Self:
        address = optional_text(email, "email", 254)
        if address and not _EMAIL.fullmatch(address):
            raise InvalidInput("email", "is not an email address")
        return cls(parse_external_id(external_id), optional_text(name, "name", 200), address)


def parse_external_id(text: str | None) -> str | None:
    return optional_text(text, "externalId", 255)


def matching(search: str | None) -> SelectOfScalar[Subscriber]:
    """Subscribers whose name, email or external id contains the text, in any case."""
    statement = select(Subscriber)
    if text := optional_text(search, "search", 200):
        columns = (Subscriber.name, Subscriber.email, Subscriber.external_id)
        statement = statement.where(
            sa.or_(*(col(column).icontains(text, autoescape=True) for column in columns))
        )
    return statement


async def current_subscriber(db: Queries, subscriber_id: str) -> Subscriber:
    """One who exists and has not been erased."""
    SUBSCRIBER.parse(subscriber_id, "subscriberId")
    subscriber = await db.first(select(Subscriber).filter_by(id=subscriber_id, erased_at=None))
    if subscriber is None:
        raise NotFound("subscriber", "subscriberId")
    return subscriber


class Directory:
    def __init__(self, db: Database, ledger: Ledger) -> None:
        self._db = db
        self._ledger = ledger

    async def create(self, details: Details) -> Subscriber:
        async with self._db.transaction() as tx:
            if subscriber := await self._add(tx, details):
                return subscriber
        raise ExternalIdTaken

    async def find_or_create(self, tx: Transaction, details: Details) -> Subscriber:
        """By external id. The details of one who exists are left as they are."""
        existing = select(Subscriber).filter_by(external_id=details.external_id)
        return await self._add(tx, details) or (await tx.all(existing))[0]

    async def update(self, subscriber_id: str, changes: dict[str, str | None]) -> Subscriber:
        """Set the named details; None clears one."""
        details = asdict(Details.parse(**changes))
        try:
            async with self._db.transaction() as tx:
                subscriber = await current_subscriber(tx, subscriber_id)
                if not changes:
                    return subscriber
                values = {name: details[name] for name in changes}
                changed = await tx.change(subscriber, col(Subscriber.erased_at).is_(None), **values)
        except IntegrityError:
            raise ExternalIdTaken from None
        if changed is None:
            raise NotFound("subscriber", "subscriberId")
        return changed

    async def set_blocked(self, subscriber_id: str, blocked: bool) -> Subscriber:
        async with self._db.transaction() as tx:
            subscriber = await lock_subscriber(tx, subscriber_id)
            since = (subscriber.blocked_at or clock.now()) if blocked else None
            return await tx.change(subscriber, blocked_at=since) or subscriber

    async def _add(self, tx: Transaction, details: Details) -> Subscriber | None:
        subscriber = Subscriber(id=SUBSCRIBER.new(), created_at=clock.now(), **asdict(details))
        if not await tx.add_new(subscriber):
            return None
        await self._ledger.open_wallet(tx, subscriber.id)
        return subscriber
