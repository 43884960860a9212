"""Providers' account administration, through each adapter's own list of named operations."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from typing import Any

from pydantic import ValidationError

from app.core import clock
from app.core.errors import ErrorCode, IdempotencyConflict, InvalidInput, Refusal
from app.core.money import Money
from app.core.redaction import redact
from app.core.text import idempotency_key
from app.infra.database import Database
from app.infra.state import State, read_state, write_state
from app.providers.accounts import Accounts
from app.providers.errors import Reason, Rejected
from app.providers.protocol import Administers, FundsPool
from app.providers.registry import Providers
from app.support.desk import if_unanswered

_DONE = "done"
_REPLAY_SECONDS = 6 * 3600  # well inside the life of the provider's own key
_CODES = {Reason.NOT_FOUND: ErrorCode.NOT_FOUND, Reason.INVALID_REQUEST: ErrorCode.INVALID_INPUT}


class Administration:
    def __init__(self, db: Database, providers: Providers, accounts: Accounts) -> None:
        self._db = db
        self._providers = providers
        self._accounts = accounts

    async def query(self, slug: str, name: str, arguments: object) -> Any:
        return await self._run(self._providers.parse_slug(slug), name, arguments, write=False)

    async def command(self, slug: str, name: str, arguments: object) -> Any:
        slug = self._providers.parse_slug(slug)
        try:
            with if_unanswered("Check with the provider before asking again."):
                return await self._run(slug, name, arguments, write=True)
        finally:  # an operator who checks after a lost answer must not see the old balance
            await self._accounts.forget(slug)

    async def fund_pool(self, slug: str, amount: Decimal, key: str) -> str:
        """Returns the provider's slug. We keep the key too, as the provider forgets it in a day."""
        slug = self._providers.parse_slug(slug)
        provider = self._providers.require(slug, FundsPool)
        digest = hashlib.sha256(idempotency_key(key).encode()).hexdigest()
        money = Money.parse(amount, (await self._accounts.balance(slug)).money.currency, "amount")
        name = f"pool.{slug}.{digest}"
        async with self._db.transaction() as tx:
            await tx.add_new(State(name=name, value=f"{money} {clock.now().isoformat()}"))
            asked, _, since = str(await read_state(tx, name)).rpartition(" ")
        if asked != str(money):
            raise IdempotencyConflict
        if since == _DONE:
            return slug
        if clock.seconds_since(datetime.fromisoformat(since)) > _REPLAY_SECONDS:
            message = "It is too late to repeat this safely. Check the balance; use a new key."
            raise Refusal(ErrorCode.INVALID_STATE, message, "idempotencyKey")
        try:
            with _in_full(), if_unanswered("Ask again soon with the same idempotencyKey."):
                await provider.fund_pool(money, digest)
        finally:
            await self._accounts.forget(slug)
        async with self._db.transaction() as tx:
            await write_state(tx, name, f"{money} {_DONE}")
        return slug

    async def _run(self, slug: str, name: str, arguments: object, *, write: bool) -> Any:
        provider = self._providers.require(slug, Administers)
        operation = provider.named_operations.get(name)
        if operation is None:
            raise InvalidInput("operation", "is not one of this provider's `operations`")
        if operation.endpoint.write != write:
            other = "providerQuery" if write else "providerCommand"
            raise InvalidInput("operation", f"must be run with {other}")
        try:
            parsed = operation.arguments.model_validate({} if arguments is None else arguments)
        except ValidationError as error:
            first = error.errors()[0]
            where = ".".join(map(str, first["loc"]))[:100]
            raise InvalidInput("arguments", f"do not fit: {where} {first['msg']}") from None
        with _in_full():
            return redact(await provider.run_named(operation, parsed))


@contextmanager
def _in_full() -> Iterator[None]:
    """The operator may know why their own account was refused something."""
    try:
        yield
    except Rejected as error:
        code = _CODES.get(error.reason, error.as_refusal().code)
        raise Refusal(code, f"The provider refused: {error}.") from error
