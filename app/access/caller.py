from dataclasses import dataclass, field
from datetime import datetime
from enum import auto
from typing import TypeVar

from sqlalchemy import BindParameter
from sqlmodel import select
from sqlmodel.sql.expression import SelectOfScalar

from app.core.words import Word
from app.infra.columns import Record
from app.subscribers.tables import Subscriber

R = TypeVar("R", bound=Record)


class Scope(Word):
    """What an API key may do. Every key may read; ADMIN has every scope."""

    READ = auto()
    SALES = auto()
    SUPPORT = auto()
    FINANCE = auto()
    LOCATION = auto()
    ADMIN = auto()


class Unauthenticated(Exception):
    """No credential where one is needed, or one that is not good."""


class Forbidden(Exception):
    """The caller is not allowed this."""


@dataclass(frozen=True, slots=True)
class Caller:
    """An operator has scopes, a subscriber has an id, and an anonymous caller has neither."""

    actor: str  # for the audit log and the rate limit: a key's or subscriber's id
    scopes: frozenset[Scope] = frozenset()
    subscriber_id: str | None = None
    expires_at: datetime | None = None
    # As read for this request, when their token was checked.
    subscriber: Subscriber | None = field(default=None, compare=False, repr=False)

    @property
    def is_operator(self) -> bool:
        return bool(self.scopes)

    @property
    def is_anonymous(self) -> bool:
        return not self.scopes and self.subscriber_id is None

    def has(self, *any_of: Scope) -> bool:
        granted = self.scopes | {Scope.READ} if self.scopes else self.scopes
        return Scope.ADMIN in granted or not granted.isdisjoint(any_of)

    def may(self, *any_of: Scope) -> bool:
        """For what subscribers may do to their own, and an operator only with a scope."""
        return self.subscriber_id is not None or self.has(*any_of)

    @property
    def owner(self) -> str | None:
        """The one subscriber whose data this caller is limited to; None for the operator."""
        if self.is_anonymous:
            raise Unauthenticated("This needs an API key or a subscriber's token.")
        return self.subscriber_id

    def visible(self, table: type[R]) -> SelectOfScalar[R]:
        """Where every read on a caller's behalf begins: the rows that they may see."""
        return rows_of(table, self.owner)


def rows_of(table: type[R], owner: str | BindParameter[str] | None) -> SelectOfScalar[R]:
    if owner is None:
        return select(table)
    columns = table.table().c
    return select(table).where(columns.get("subscriber_id", columns.id) == owner)


ANONYMOUS = Caller("anonymous")
# The gateway acting on its own: an alert rule, a schedule, a command.
SYSTEM = Caller("system", frozenset({Scope.ADMIN}))
