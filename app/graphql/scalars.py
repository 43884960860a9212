from datetime import datetime
from decimal import Decimal, InvalidOperation
from typing import Any, NewType

import orjson
import strawberry
from graphql import FloatValueNode, IntValueNode, StringValueNode, ValueNode
from strawberry.types.scalar import ScalarDefinition

from app.core.clock import as_utc
from app.core.sizes import MAX_BYTES

ByteCount = NewType("ByteCount", int)
Json = NewType("Json", object)

_MAX_DECIMAL_LENGTH = 64


def _decimal(value: object) -> Decimal:
    """NaN gets through on purpose, so that the refusal can name the field that holds it."""
    if type(value) in (str, int, float) and len(text := str(value)) <= _MAX_DECIMAL_LENGTH:
        try:
            return Decimal(text)
        except InvalidOperation:
            pass
    raise ValueError('Expected a decimal number such as "12.50".')


def _decimal_literal(node: ValueNode, _: object = None) -> Decimal:
    """From the text as written, which a float would round."""
    written = isinstance(node, StringValueNode | IntValueNode | FloatValueNode)
    return _decimal(getattr(node, "value", None) if written else None)


def _byte_count(value: object) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is not int or not 0 <= value <= MAX_BYTES:
        raise ValueError("Expected a whole number of bytes, from 0 to 2^53 - 1.")
    return value


def _moment(value: object) -> datetime:
    try:
        return as_utc(datetime.fromisoformat(str(value)))
    except (ValueError, OverflowError):
        raise ValueError("Expected an ISO 8601 time.") from None


def _plain_json(value: Any) -> Any:
    """A provider's fractions are Decimals here, and go out as strings like every other."""
    return orjson.loads(orjson.dumps(value, default=str))


SCALARS: dict[object, ScalarDefinition] = {
    Decimal: strawberry.scalar(
        name="Decimal",
        description='An exact number, as a string such as "12.50". An input may be a JSON number.',
        serialize=lambda value: format(value, "f"),
        parse_value=_decimal,
        parse_literal=_decimal_literal,
    ),
    ByteCount: strawberry.scalar(
        name="ByteCount",
        description="Bytes, as a JSON integer: Int ends at 2 GiB. A GB here is 2^30 bytes.",
        serialize=int,
        parse_value=_byte_count,
    ),
    datetime: strawberry.scalar(
        name="DateTime",
        description="ISO 8601 with an offset, always UTC.",
        serialize=datetime.isoformat,
        parse_value=_moment,
    ),
    Json: strawberry.scalar(
        name="JSON", description="Any JSON value.", serialize=_plain_json, parse_value=lambda v: v
    ),
}
