"""Which login reaches which account. It is kept apart from the external id, which staff edit."""

import hashlib
from collections.abc import Sequence

from sqlmodel import col, select

from app.infra.database import Queries, Transaction
from app.subscribers.tables import Login, Subscriber

DEFAULT_ISSUER = "default"


def login_digest(issuer: str, subject: str) -> str:
    return hashlib.sha256(f"{issuer}\0{subject}".encode()).hexdigest()


def new_login(issuer: str, subject: str, subscriber_id: str) -> Login:
    digest = login_digest(issuer, subject)
    return Login(digest=digest, issuer=issuer, subject=subject, subscriber_id=subscriber_id)


def expected_login(subscriber: Subscriber) -> Login | None:
    """The login that the external id stands for, until it is used and so gets a row."""
    if subscriber.external_id is None or subscriber.external_id_is_login is False:
        return None
    return new_login(DEFAULT_ISSUER, subscriber.external_id, subscriber.id)


async def keep_expected_login(tx: Transaction, subscriber: Subscriber) -> None:
    """Give that login its row, before the external id goes."""
    if login := expected_login(subscriber):
        await tx.add_new(login)


async def logins_of(db: Queries, subscribers: Sequence[Subscriber]) -> list[list[Login]]:
    expected = [login for each in subscribers if (login := expected_login(each))]
    stored = await db.all(
        select(Login).where(
            col(Login.subscriber_id).in_([each.id for each in subscribers])
            | col(Login.digest).in_([login.digest for login in expected])
        )
    )
    # An erased subscriber's row has no subject, and gives way to the account that expects it.
    logins = {login.digest: login for login in (*expected, *stored) if login.subject}
    ordered = sorted(logins.values(), key=lambda login: (login.issuer, login.subject))
    return [[login for login in ordered if login.subscriber_id == each.id] for each in subscribers]
