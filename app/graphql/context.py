"""What a resolver is given: the services, the caller, and this operation's loaders."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from functools import cache
from operator import attrgetter
from typing import Any, Concatenate, ParamSpec, TypeVar

import strawberry
from graphql import DocumentNode
from sqlalchemy import bindparam

from app.access.audit import Verdict
from app.access.caller import Caller, rows_of
from app.graphql.keys import Keyed
from app.graphql.loader import Loader
from app.infra.columns import Record
from app.infra.prepared import Prepared
from app.services import Services
from app.subscribers.tables import Subscriber

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")
R = TypeVar("R", bound=Record)
P = ParamSpec("P")

# Answers in the order of its keys. An exception in place of a value spoils only that key's field.
Batch = Callable[Concatenate["Context", list[K], P], Awaitable[Sequence[V | Exception]]]


class Context:
    def __init__(
        self,
        services: Services,
        caller: Caller,
        request_id: str,
        document: DocumentNode,
        in_parts: bool = False,
    ) -> None:
        self.services = services
        self.db = services.db
        self.caller = caller
        self.request_id = request_id
        self.document = document
        self._in_parts = in_parts
        self._me = caller.subscriber  # read a moment ago, to check their token
        self._loaders: dict[Hashable, Loader[Any, Any]] = {}

    def load(
        self, batch: Batch[K, P, V], key: K, *args: P.args, **kwargs: P.kwargs
    ) -> Awaitable[V]:
        """One loader is made for each batch function and set of further arguments.

        Under `@defer`, eSIMs are batched by provider, so that a slow one holds back only its own.
        """
        name: Hashable = key
        provider = None
        if isinstance(key, Keyed):
            name = key.record.id
            provider = getattr(key.record, "provider", None) if self._in_parts else None
        loader = self._loaders.get((batch, args, provider))
        if loader is None:
            loader = Loader(lambda keys: batch(self, keys, *args, **kwargs))
            self._loaders[batch, args, provider] = loader
        return loader.load(name, key)

    def find(self, table: type[R], value: str, column: str = "id") -> Awaitable[R | None]:
        """The newest row with this value that the caller may see."""
        if self._me and (table, column, value) == (Subscriber, "id", self._me.id):
            found: asyncio.Future[Any] = asyncio.Future()
            found.set_result(self._me)
            return found
        return self.load(_visible_rows, value, table, column)

    def audited(
        self, action: str, arguments: Mapping[str, Any]
    ) -> AbstractAsyncContextManager[Verdict]:
        return self.services.audit.recording(self.caller, action, arguments, self.request_id)

    def forget(self) -> None:
        """After a mutation, before each event of a subscription, and as a request ends."""
        self._loaders = {}
        self._me = None


async def _visible_rows(
    context: Context, values: list[str], table: type[R], column: str
) -> list[R | None]:
    owner = context.caller.owner
    statement = _lookup(table, column, scoped=owner is not None)
    found = await context.db.fetch_each(statement, [{"owner": owner, "wanted": v} for v in values])
    return [max(rows, key=attrgetter("id"), default=None) for rows in found]


@cache
def _lookup(table: type[R], column: str, *, scoped: bool) -> Prepared[R]:
    rows = rows_of(table, bindparam("owner") if scoped else None)
    return Prepared(table, rows.where(table.table().c[column] == bindparam("wanted")))


async def each_alone(reads: Iterable[Awaitable[V]]) -> list[V | Exception]:
    """For a batch function whose keys cannot share a call: all at once, each failing alone."""

    async def attempt(read: Awaitable[V]) -> V | Exception:
        try:
            return await read
        except Exception as error:
            return error

    return await asyncio.gather(*map(attempt, reads))


Info = strawberry.Info[Context, None]
