"""Relay's Node and connections, over the keyset pages of the layers below."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Generic, TypeVar

import strawberry
from sqlmodel.sql.expression import SelectOfScalar

from app.core.ids import IdKind
from app.graphql.context import Context, R
from app.graphql.declare import arg, field, output, shareable
from app.infra.paging import DEFAULT_PAGE, MAX_PAGE, Listing, Slice, Window, encode_cursor, newest

T = TypeVar("T")

First = Annotated[int | None, arg(f"How many: {DEFAULT_PAGE} unless given, {MAX_PAGE} at most.")]
After = Annotated[str | None, arg("The `endCursor` of the page before; null or empty at first.")]


@dataclass(frozen=True, slots=True)
class _Edge:
    cursor: str
    node: Any


@dataclass(frozen=True, slots=True)
class Page(Generic[T]):
    """The value of a connection, and of its PageInfo."""

    found: Slice[T]
    has_previous_page: bool
    count: Callable[[], Awaitable[int] | int]
    cursor_of: Callable[[Any], str] = lambda record: encode_cursor(record.id)

    @property
    def nodes(self) -> Sequence[T]:
        return self.found.items

    @property
    def edges(self) -> list[_Edge]:
        return [_Edge(self.cursor_of(each), each) for each in self.nodes]

    @property
    def page_info(self) -> "Page[T]":
        return self

    @property
    def has_next_page(self) -> bool:
        return self.found.has_more

    @property
    def start_cursor(self) -> str | None:
        return self.cursor_of(self.nodes[0]) if self.nodes else None

    @property
    def end_cursor(self) -> str | None:
        return self.cursor_of(self.nodes[-1]) if self.nodes else None

    @property
    def total_count(self) -> Awaitable[int] | int:
        whole = not self.has_previous_page and not self.has_next_page
        return len(self.nodes) if whole else self.count()


@strawberry.interface(description="Something that `node(id:)` can fetch again.")
class Node:
    id: strawberry.ID = field("Unique across all types.")


@shareable
class PageInfo:
    """Where a page stands in its list."""

    has_next_page: bool = field("Whether more follow.")
    has_previous_page: bool = field("Whether this page was asked for with a cursor.")
    start_cursor: str | None = field("The first item's cursor.")
    end_cursor: str | None = field("The last item's cursor: pass it as `after`.")


@output
class Edge(Generic[T]):
    """An item and its place in a list."""

    cursor: str = field("Pass it as `after` to get what follows.")
    node: T = field("The item.")


@output
class Connection(Generic[T]):
    """One page of a list, newest first unless sorted."""

    nodes: list[T] = field("The items.")
    edges: list[Edge[T]] = field("The items with their cursors.")
    page_info: PageInfo = field("How to get the next page.")
    total_count: int = field("How many the whole list holds.")


async def page_of(
    context: Context,
    statement: SelectOfScalar[R],
    kind: IdKind,
    first: int | None,
    after: str | None,
) -> Page[R]:
    found = await newest(context.db, statement, Window.parse(kind, first, after))
    return Page(found, bool(after), lambda: context.db.count(statement))


async def children_of(
    context: Context, parent: str, parent_id: str, listing: Listing[R], window: Window
) -> Page[R]:
    """A page of one parent's rows. All parents at one level share a query, and a count."""
    found = await context.load(_pages, parent_id, parent, listing, window)
    count = partial(context.load, _counts, parent_id, parent, listing)
    return Page(found, window.after is not None, count)


async def _pages(
    context: Context, ids: list[str], parent: str, listing: Listing[R], window: Window
) -> list[Slice[R]]:
    return await listing.pages(context.db, parent, ids, window)


async def _counts(
    context: Context, ids: list[str], parent: str, listing: Listing[Any]
) -> list[int]:
    return list((await listing.counts(context.db, parent, ids)).values())
