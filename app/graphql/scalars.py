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
        description=(
            "An exact decimal number, used for money and percentages. It is sent as a string, such"
            ' as "12.50", so that no client rounds it. As input, a string or a number will do.'
        ),
        serialize=lambda value: format(value, "f"),
        parse_value=_decimal,
        parse_literal=_decimal_literal,
    ),
    ByteCount: strawberry.scalar(
        name="ByteCount",
        description=(
            "An amount of data in bytes, sent as a JSON integer. It is not an Int because an Int"
            " cannot hold 2 GB. A GB here is 2^30 bytes, so 5 GB is 5368709120."
        ),
        serialize=int,
        parse_value=_byte_count,
    ),
    datetime: strawberry.scalar(
        name="DateTime",
        description=(
            'A moment in ISO 8601 form, such as "2027-01-31T09:30:00+00:00". Answers are always in'
            " UTC. An input may have any offset, and is taken as UTC if it has none."
        ),
        serialize=datetime.isoformat,
        parse_value=_moment,
    ),
    Json: strawberry.scalar(
        name="JSON",
        description="Any JSON value, for data whose shape varies, such as a provider's own reply.",
        serialize=_plain_json,
        parse_value=lambda v: v,
    ),
}
