"""What a resolver is given: the services, the caller, and this operation's loaders."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from functools import cache
from operator import attrgetter
from typing import Any, Concatenate, ParamSpec, TypeVar

import strawberry
from graphql import DocumentNode
from sqlalchemy import BindParameter, bindparam
from strawberry.dataloader import DataLoader

from app.access.audit import Verdict
from app.access.caller import Caller, rows_of
from app.graphql.keys import Keyed
from app.infra.columns import Record
from app.infra.prepared import Prepared
from app.services import Services

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")
R = TypeVar("R", bound=Record)
P = ParamSpec("P")

# Answers in the order of its keys. An exception in place of a value spoils only that key's field.
Batch = Callable[Concatenate["Context", list[K], P], Awaitable[Sequence[V | Exception]]]

_MAX_BATCH = 1000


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
        self._loaders: dict[Hashable, DataLoader[Any, Any]] = {}

    def load(
        self, batch: Batch[K, P, V], key: K, *args: P.args, **kwargs: P.kwargs
    ) -> Awaitable[V]:
        """One loader is made for each batch function and set of further arguments.

        Under `@defer`, eSIMs are batched by provider, so that a slow one holds back only its own.
        """
        provider = _provider_of(key) if self._in_parts else None
        loader = self._loaders.get((batch, args, provider))
        if loader is None:
            loader = self._loaders[batch, args, provider] = DataLoader(
                lambda keys: batch(self, keys, *args, **kwargs), max_batch_size=_MAX_BATCH
            )
        return loader.load(key)

    def find(self, table: type[R], value: str, column: str = "id") -> Awaitable[R | None]:
        """The newest row with this value that the caller may see."""
        return self.load(_visible_rows, value, table, column)

    def audited(
        self, action: str, arguments: Mapping[str, Any]
    ) -> AbstractAsyncContextManager[Verdict]:
        return self.services.audit.recording(self.caller, action, arguments, self.request_id)

    def forget(self) -> None:
        """After a mutation, and before each event of a subscription."""
        self._loaders = {}


def _provider_of(key: Hashable) -> str | None:
    return getattr(key.record, "provider", None) if isinstance(key, Keyed) else None


async def _visible_rows(
    context: Context, values: list[str], table: type[R], column: str
) -> list[R | None]:
    owner, one = context.caller.owner, len(values) == 1
    statement = _lookup(table, column, scoped=owner is not None, one=one)
    given = {"owner": owner, "wanted": values[0] if one else values}
    rows = await context.db.fetch(statement, given)
    found = {getattr(row, column): row for row in sorted(rows, key=attrgetter("id"))}
    return [found.get(value) for value in values]


@cache
def _lookup(table: type[R], column: str, *, scoped: bool, one: bool) -> Prepared[R]:
    key = table.table().c[column]
    wanted: BindParameter[str] = bindparam("wanted", expanding=not one)
    rows = rows_of(table, bindparam("owner") if scoped else None)
    return Prepared(table, rows.where(key == wanted if one else key.in_(wanted)))


async def each_alone(reads: Iterable[Awaitable[V]]) -> list[V | Exception]:
    """For a batch function whose keys cannot share a call: all at once, each failing alone."""

    async def attempt(read: Awaitable[V]) -> V | Exception:
        try:
            return await read
        except Exception as error:
            return error

    return await asyncio.gather(*map(attempt, reads))


Info = strawberry.Info[Context, None]
