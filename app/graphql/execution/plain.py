"""Copies a selection that needs no resolver straight into the answer, with no bookkeeping.

Most of an answer is such data: a package with its price, a reading. A copier gives up by raising at
anything unusual, and the run then fills in the same selection field by field.
"""

import asyncio
from collections.abc import Callable, Sequence
from types import CoroutineType
from typing import Any, NamedTuple

Copier = Callable[[Any], Any]  # of a value that is not None

_UNUSUAL = (asyncio.Future, CoroutineType, Exception)


class NotPlain(Exception):
    """A value that must be awaited, is an error, or is null where none may be."""


class PlainField(NamedTuple):
    key: str
    read: Callable[[Any], Any]
    copy: Copier
    required: bool
    as_is: type | None  # values of this class need no copier


def object_copier(fields: Sequence[PlainField]) -> Copier:
    unpackable = tuple(tuple(each) for each in fields)  # a plain tuple unpacks faster

    def copy_object(source: Any) -> dict[str, Any]:
        result: dict[str, Any] = {}
        key: Any
        read: Any
        copy: Any
        for key, read, copy, required, as_is in unpackable:
            value = read(source)
            if type(value) is as_is or (value is None and not required):
                result[key] = value
            else:
                result[key] = copy(_usual(value))
        return result

    return copy_object


def list_copier(copy: Copier, required: bool, as_is: type | None) -> Copier:
    only_as_is = frozenset({as_is})

    def copy_list(values: Any) -> list[Any]:
        if not isinstance(values, list | tuple | frozenset):  # an iterator could not be read again
            raise NotPlain
        if only_as_is.issuperset(map(type, values)):
            return list(values)
        return [
            each if type(each) is as_is or (each is None and not required) else copy(_usual(each))
            for each in values
        ]

    return copy_list


def _usual(value: Any) -> Any:
    if value is None or isinstance(value, _UNUSUAL):
        if isinstance(value, CoroutineType):
            value.close()  # it will be asked for again
        raise NotPlain
    return value
