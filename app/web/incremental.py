"""The parts of an answer to `@defer`, in the two formats that clients ask for.

graphql-core makes the newer one (`incrementalSpec=v0.2`): a fragment is announced as `pending` with
an id and a path, its data refers to that id, and it is then `completed`. In the older one
(`deferSpec=20220824`) each piece of data carries its own path, and nothing is announced.
"""

from collections.abc import AsyncGenerator
from contextlib import aclosing
from typing import Any

from graphql import InitialIncrementalExecutionResult, SubsequentIncrementalExecutionResult

from app.web.errors import ErrorMasker, Formatted

Part = InitialIncrementalExecutionResult | SubsequentIncrementalExecutionResult


def format_part(part: Part, masker: ErrorMasker) -> Formatted:
    def masked(piece: Any) -> Formatted:
        errors = {"errors": masker.format(piece.errors)} if piece.errors else {}
        return dict(piece.formatted) | errors

    if isinstance(part, InitialIncrementalExecutionResult):
        first = masked(part)
        first.pop("extensions", None)  # Strawberry's, which are empty
        return first
    pieces = {"incremental": part.incremental, "completed": part.completed}
    return dict(part.formatted) | {
        name: [masked(piece) for piece in listed] for name, listed in pieces.items() if listed
    }


async def with_paths(parts: AsyncGenerator[Formatted, None]) -> AsyncGenerator[Formatted, None]:
    """The same parts in the older format."""
    places: dict[str, Formatted] = {}  # by id: a fragment's path, and its label if it has one
    async with aclosing(parts):
        async for part in parts:
            for pending in part.pop("pending", ()):
                places[pending.pop("id")] = pending
            if pieces := _pieces(part.pop("incremental", []), part.pop("completed", []), places):
                part["incremental"] = pieces
            if len(part) > 1 or not part["hasNext"]:
                yield part


def _pieces(
    delivered: list[Formatted], completed: list[Formatted], places: dict[str, Formatted]
) -> list[Formatted]:
    """Typed clients take a label to mean that its fragment is whole, so it goes on the last piece.

    graphql-core sends a field once, however many fragments select it. A fragment may therefore
    arrive in several pieces, or in none.
    """
    last: dict[str, Formatted] = {}
    pieces = []
    for piece in delivered:
        path = places[piece["id"]]["path"] + piece.get("subPath", [])
        pieces.append({k: v for k, v in piece.items() if k in ("data", "errors")} | {"path": path})
        last[piece["id"]] = pieces[-1]
    for done in completed:
        place, final = places.pop(done["id"]), last.get(done["id"])
        if "errors" in done:
            pieces.append({"data": None, "errors": done["errors"]} | place)
        elif final and final["path"] == place["path"]:
            final |= place
        elif "label" in place:
            pieces.append({"data": {}} | place)
    return pieces
