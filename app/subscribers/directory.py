"""Creating, finding and changing subscribers."""

import re
from dataclasses import asdict, dataclass
from typing import Any, Self

from sqlalchemy.exc import IntegrityError
from sqlmodel import select
from sqlmodel.sql.expression import SelectOfScalar

from app.core import clock
from app.core.errors import ErrorCode, InvalidInput, NotFound, Refusal
from app.core.text import optional_text
from app.infra.database import Database, Queries, Transaction
from app.subscribers.logins import keep_expected_login
from app.subscribers.search import search_text
from app.subscribers.tables import SUBSCRIBER, Subscriber
from app.trade.facts import lock_subscriber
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


def _named(subscriber_id: str) -> SelectOfScalar[Subscriber]:
    return select(Subscriber).filter_by(id=SUBSCRIBER.parse(subscriber_id, "subscriberId"))


def _only(found: list[Subscriber]) -> Subscriber:
    if not found:
        raise NotFound("subscriber", "subscriberId")
    return found[0]


async def find_subscriber(db: Queries, subscriber_id: str) -> Subscriber:
    """Erased or not."""
    return _only(await db.all(_named(subscriber_id)))


async def current_subscriber(db: Queries, subscriber_id: str) -> Subscriber:
    """One who exists and has not been erased."""
    return _only(await db.all(_named(subscriber_id).filter_by(erased_at=None)))


async def lock_current(tx: Transaction, subscriber_id: str) -> Subscriber:
    return _only(await tx.lock(_named(subscriber_id).filter_by(erased_at=None)))


class Directory:
    def __init__(self, db: Database, ledger: Ledger) -> None:
        self._db = db
        self._ledger = ledger

    async def create(self, details: Details) -> Subscriber:
        async with self._db.transaction() as tx:
            if subscriber := await self.add(tx, details):
                return subscriber
        raise ExternalIdTaken

    async def find_or_create(self, tx: Transaction, details: Details) -> Subscriber:
        """By external id. The details of one who exists are left as they are."""
        existing = select(Subscriber).filter_by(external_id=details.external_id)
        return await self.add(tx, details) or (await tx.all(existing))[0]

    async def add(
        self, tx: Transaction, details: Details, *, is_login: bool = True
    ) -> Subscriber | None:
        """None if the external id is taken."""
        subscriber = Subscriber(
            id=SUBSCRIBER.new(),
            external_id_is_login=is_login,
            search_text=search_text(**asdict(details)),
            created_at=clock.now(),
            **asdict(details),
        )
        if not await tx.add_new(subscriber):
            return None
        await self._ledger.open_wallet(tx, subscriber.id)
        return subscriber

    async def update(
        self, subscriber_id: str, changes: dict[str, str | None], *, may_name_login: bool = False
    ) -> Subscriber:
        """Set the named details; None clears one.

        A new external id names a login only for an editor who could act as the subscriber anyway,
        and only until somebody has signed in with it.
        """
        details = asdict(Details.parse(**changes))
        values: dict[str, Any] = {name: details[name] for name in changes}
        try:
            async with self._db.transaction() as tx:
                subscriber = await lock_current(tx, subscriber_id)
                if values.get("external_id", subscriber.external_id) != subscriber.external_id:
                    is_login = subscriber.external_id_is_login
                    if not (may_name_login and is_login):
                        await keep_expected_login(tx, subscriber)
                    values["external_id_is_login"] = may_name_login and is_login is not False
                after = {name: values.get(name, getattr(subscriber, name)) for name in details}
                values["search_text"] = search_text(**after)
                return await tx.change(subscriber, **values) or subscriber
        except IntegrityError:
            raise ExternalIdTaken from None

    async def set_blocked(self, subscriber_id: str, blocked: bool) -> Subscriber:
        """Also for one who is erased, whose block would pass to their next account."""
        async with self._db.transaction() as tx:
            subscriber = await lock_subscriber(tx, subscriber_id)
            since = (subscriber.blocked_at or clock.now()) if blocked else None
            return await tx.change(subscriber, blocked_at=since) or subscriber

    async def revoke_tokens(self, subscriber_id: str) -> Subscriber:
        async with self._db.transaction() as tx:
            subscriber = await lock_current(tx, subscriber_id)
            return await tx.change(subscriber, tokens_revoked_at=clock.now()) or subscriber
