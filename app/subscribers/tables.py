from datetime import datetime

from sqlmodel import Field

from app.core.ids import IdKind
from app.infra.columns import Record, identifier

SUBSCRIBER = IdKind("sub", "subscriber")


class Subscriber(Record, table=True):
    __tablename__ = "subscribers"

    id: str = identifier(primary_key=True)
    external_id: str | None = Field(default=None, unique=True)
    # Whether the default issuer's user whose subject is the external id gets this account on
    # first signing in. None in a row of release 1.0, where that may have happened with no record.
    external_id_is_login: bool | None = None
    name: str | None = None
    email: str | None = None
    search_text: str | None = None  # the name, email and external id, folded for searching
    created_at: datetime
    tokens_revoked_at: datetime | None = None
    blocked_at: datetime | None = None  # since when they may not order
    erased_at: datetime | None = Field(default=None, index=True)
    # Of an erased account: the one that its login opened next, which answers for its debts.
    heir_id: str | None = identifier(default=None)


class InheritedRefund(Record, table=True):
    """A refund that the same person gave themself on an account that they have since deleted."""

    __tablename__ = "inherited_refunds"

    subscriber_id: str = identifier(primary_key=True, foreign_key="subscribers.id")
    requested_at: datetime = Field(primary_key=True)


class Login(Record, table=True):
    """An identity provider's user, and the account that they reach."""

    __tablename__ = "logins"

    # Of the issuer and the subject. It outlives erasure, to tell that an old token is an old one.
    digest: str = Field(primary_key=True)
    issuer: str  # its name in the settings, which stays when its URL changes
    subject: str | None = None
    subscriber_id: str = identifier(foreign_key="subscribers.id", index=True)
