"""Gives a login its account: at its first sign-in, or because the operator says so."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from sqlmodel import col, select

from app.core.errors import ErrorCode, InvalidInput, NotFound, Refusal
from app.core.text import required_text
from app.infra.database import Database, Transaction
from app.subscribers.debts import Debts
from app.subscribers.directory import Details, Directory, lock_current
from app.subscribers.logins import DEFAULT_ISSUER, expected_login, login_digest, new_login
from app.subscribers.tables import InheritedRefund, Login, Subscriber
from app.trade.facts import lock_subscriber, own_refund_times
from app.trade.promos import inherit_promo_uses

MAX_SUBJECT_LENGTH = 255


class LoginTaken(Refusal):
    def __init__(self) -> None:
        message = "This login belongs to another subscriber. Unlink it there first."
        super().__init__(ErrorCode.ALREADY_EXISTS, message, "subject")


class Signup:
    def __init__(
        self, db: Database, directory: Directory, debts: Debts, issuers: Collection[str]
    ) -> None:
        self._db = db
        self._directory = directory
        self._debts = debts
        self._issuers = issuers

    async def sign_up(
        self, issuer: str, subject: str, details: Details, erased: Subscriber | None
    ) -> None:
        """For a login that has no account, or only the `erased` one."""
        with suppress(LoginTaken):  # another of the same user's requests came first
            async with self._db.transaction() as tx:
                account = await self._expected_or_new(tx, issuer, subject, details)
                await self._link(tx, new_login(issuer, subject, account.id), account, erased)

    async def link(self, subscriber_id: str, issuer: str | None, subject: str) -> Subscriber:
        issuer, subject = self._parse(issuer, subject)
        if issuer not in self._issuers:
            known = ", ".join(sorted(self._issuers)) or "there is none"
            raise InvalidInput("issuer", f"must name a configured identity provider ({known})")
        async with self._db.transaction() as tx:
            account = await lock_current(tx, subscriber_id)
            stored = await tx.first(select(Login).filter_by(digest=login_digest(issuer, subject)))
            if stored and stored.subscriber_id == account.id:
                return account
            holder = await lock_subscriber(tx, stored.subscriber_id) if stored else None
            expecting = await _expecting(tx, issuer, subject)
            if (holder and not holder.erased_at) or (expecting and expecting.id != account.id):
                raise LoginTaken
            return await self._link(tx, new_login(issuer, subject, account.id), account, holder)

    async def unlink(self, subscriber_id: str, issuer: str | None, subject: str) -> Subscriber:
        digest = login_digest(*self._parse(issuer, subject))
        async with self._db.transaction() as tx:
            account = await lock_current(tx, subscriber_id)
            theirs = col(Login.subscriber_id) == account.id
            removed = await tx.delete(Login, col(Login.digest) == digest, theirs)
            if (expected := expected_login(account)) and expected.digest == digest:
                return await tx.change(account, external_id_is_login=False) or account
            if not removed:
                raise NotFound("login", "subject")
            return account

    def _parse(self, issuer: str | None, subject: str) -> tuple[str, str]:
        name = DEFAULT_ISSUER if issuer is None else required_text(issuer, "issuer", 100).lower()
        return name, required_text(subject, "subject", MAX_SUBJECT_LENGTH)

    async def _expected_or_new(
        self, tx: Transaction, issuer: str, subject: str, details: Details
    ) -> Subscriber:
        external_id = subject if issuer == DEFAULT_ISSUER else f"{issuer}:{subject}"
        named = replace(details, external_id=external_id[:MAX_SUBJECT_LENGTH])
        account = (
            await self._directory.add(tx, named, is_login=False)
            or await _expecting(tx, issuer, subject)
            # Staff have given this external id to an account that is not this login's.
            or await self._directory.add(tx, details, is_login=False)
        )
        assert account is not None  # with no external id, nothing can be in its way
        return account

    async def _link(
        self, tx: Transaction, login: Login, account: Subscriber, erased: Subscriber | None
    ) -> Subscriber:
        if erased is None:
            if not await tx.add_new(login):
                raise LoginTaken
        else:
            still_erased = col(Login.subscriber_id) == erased.id
            moved = {"subscriber_id": account.id, "subject": login.subject}
            if not await tx.change(login, still_erased, **moved):
                raise LoginTaken
            account = await self._inherit(tx, account, await lock_subscriber(tx, erased.id))
        expected = expected_login(account)
        if expected is None or expected.digest == login.digest:
            return await tx.change(account, external_id_is_login=False) or account
        return account

    async def _inherit(self, tx: Transaction, heir: Subscriber, erased: Subscriber) -> Subscriber:
        """Deleting an account and signing up again sheds no debt or block, and resets no limit."""
        await inherit_promo_uses(tx, heir.id, erased.id)
        for requested_at in await tx.scalars(own_refund_times(erased.id)):
            await tx.add_new(InheritedRefund(subscriber_id=heir.id, requested_at=requested_at))
        if erased.heir_id is None:  # of several logins, the first to come back
            await tx.change(erased, heir_id=heir.id)
            await self._debts.pass_on(tx, erased.id, heir.id)
        revoked_at = max(filter(None, (heir.tokens_revoked_at, erased.erased_at)))
        blocked_at = heir.blocked_at or erased.blocked_at
        return await tx.change(heir, tokens_revoked_at=revoked_at, blocked_at=blocked_at) or heir


async def _expecting(tx: Transaction, issuer: str, subject: str) -> Subscriber | None:
    """The account that was created for this login before its first sign-in."""
    if issuer != DEFAULT_ISSUER:
        return None
    named = await tx.lock(select(Subscriber).filter_by(external_id=subject))
    return next(filter(expected_login, named), None)
