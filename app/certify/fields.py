"""Compares the fields of real replies with those of the provider's simulator.

An adapter ignores most of what a provider documents, so its own shapes cannot say what is new.
The simulator, which is written from the documents, can. Only names are kept, never values.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, get_args

from pydantic import BaseModel

from app.providers.bodies import LongList
from app.providers.drift import Observations

Path = tuple[str, ...]  # the endpoint's name, and then keys

_ENTRY = "[]"
_ENTRIES_COMPARED = 500
_MAX_DEPTH = 12
# Any other key is data, such as a row number, a date, an ICCID or a country's code.
_FIELD_NAME = re.compile(r"(?![A-Z]{2,3}$)(?!.*\d{4})[A-Za-z_][\w-]{0,60}", re.ASCII)


@dataclass(frozen=True, slots=True)
class FieldChanges:
    unknown: list[str]
    absent: list[str]  # that the adapter reads, and that the simulator always sends
    renamed: list[str]  # of those, the ones with an unknown field beside them
    unreadable: list[str]  # optional ones that came in a form that the adapter passes over


def compare_fields(real: Observations, simulated: Observations) -> FieldChanges:
    (came, objects), (documented, documented_objects) = _count(real), _count(simulated)
    read = {name for shape in real.shapes | simulated.shapes for name in _names_in(shape)}
    # Where the simulator has an empty object, the keys are the account's own and may be personal.
    with_fields = {path[:-1] for path in documented}
    extra = [path for path in came if path not in documented and path[:-1] in with_fields]
    unknown = [path for path in extra if path[-1] not in read]
    absent = [
        path
        for path, count in documented.items()
        if count == documented_objects[path[:-1]] and path[-1] in read
        if objects[path[:-1]] and not came[path]
    ]
    # An extra field that the adapter reads marks another form that it knows, as for other pricing.
    changed = {path[:-1] for path in unknown} - {path[:-1] for path in extra if path[-1] in read}
    return FieldChanges(
        unknown=_spelled(unknown),
        absent=_spelled(absent),
        renamed=_spelled(path for path in absent if path[:-1] in changed),
        unreadable=sorted(real.unreadable - simulated.unreadable),
    )


def _count(seen: Observations) -> tuple[Counter[Path], Counter[Path]]:
    """How often each field came, and how many objects with fields stood at each place."""
    fields, objects = Counter[Path](), Counter[Path]()

    def walk(path: Path, value: Any) -> None:
        if len(path) > _MAX_DEPTH:
            return
        if isinstance(value, list | LongList):
            for entry in islice(value, _ENTRIES_COMPARED):
                walk((*path, _ENTRY), entry)
        elif isinstance(value, dict):
            named = [key for key in value if _FIELD_NAME.fullmatch(key)]
            objects[path] += bool(named)
            fields.update((*path, key) for key in named)
            for key, inner in islice(value.items(), _ENTRIES_COMPARED):
                walk((*path, key if key in named else _ENTRY), inner)

    for endpoint, body in seen.replies:
        walk((endpoint,), body)
    return fields, objects


def _names_in(shape: Any, depth: int = 0) -> Iterator[str]:
    """The keys that a shape reads, with those of the shapes inside it."""
    if isinstance(shape, type) and issubclass(shape, BaseModel):
        for name, field in shape.model_fields.items() if depth < _MAX_DEPTH else ():
            yield field.validation_alias if isinstance(field.validation_alias, str) else name
            yield from _names_in(field.annotation, depth + 1)
    else:
        for inner in get_args(shape):
            yield from _names_in(inner, depth)


def _spelled(paths: Iterable[Path]) -> list[str]:
    return sorted(
        f"{endpoint}: {'.'.join(keys).replace(f'.{_ENTRY}', _ENTRY)}" for endpoint, *keys in paths
    )
