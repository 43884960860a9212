"""Reading providers' JSON. A failure names the field and never its value, which may be secret."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from app.core.clock import as_utc
from app.core.iccid import is_iccid
from app.core.money import is_sane
from app.core.sizes import MAX_BYTES
from app.core.text import storable
from app.providers.drift import current_observations, skipped_entry
from app.providers.errors import Garbled

T = TypeVar("T")


def _sane(amount: Decimal) -> Decimal:
    if not is_sane(amount):
        raise ValueError("out of range")
    return amount


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("not a number")
    return value


def _iccid(text: str) -> str:
    if not is_iccid(text):
        raise ValueError("not an ICCID")
    return text


def _or_none(value: Any, validate: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
    try:
        return validate(value)
    except (ValueError, ArithmeticError):
        if value != "" and (seen := current_observations()):
            seen.unreadable.add(str(info.field_name))
        return None


Text = Annotated[str, AfterValidator(lambda text: storable(text).strip())]
Iccid = Annotated[Text, AfterValidator(_iccid)]
Utc = Annotated[datetime, AfterValidator(as_utc)]
Amount = Annotated[Decimal, AfterValidator(_sane)]
Quantity = Annotated[Decimal, Field(ge=0), AfterValidator(_sane)]
# These are cheap to refuse: `load_json` lets no huge exponent through, nor pydantic one in text.
Whole = Annotated[int, Field(ge=0, lt=2**63), BeforeValidator(_not_a_flag)]
Bytes = Annotated[Whole, Field(le=MAX_BYTES)]
Count = Annotated[Whole, Field(le=2**31 - 1)]  # fits GraphQL's Int
# A detail that is not worth losing the reply for: where it cannot be read, it is None.
Maybe = Annotated[T | None, WrapValidator(_or_none)]


class Wire(BaseModel):
    """A reply's shape. Unknown fields are ignored, and an id may come as a number."""

    # Built on first use, so that a provider that is not switched on costs little memory.
    model_config = ConfigDict(
        frozen=True, coerce_numbers_to_str=True, hide_input_in_errors=True, defer_build=True
    )


class Arguments(BaseModel):
    """The arguments of a named operation."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", hide_input_in_errors=True, defer_build=True
    )


W = TypeVar("W", bound=Wire)


@contextmanager
def reading(what: str) -> Iterator[None]:
    """Turns a failure to make sense of a reply into Garbled."""
    try:
        yield
    except ValidationError as error:
        places = {".".join(map(str, each["loc"])) or "body" for each in error.errors()}
        raise Garbled(f"unreadable {what}: {', '.join(sorted(places)[:5])}") from None
    except (ValueError, ArithmeticError) as error:
        raise Garbled(f"unreadable {what}: {error}") from None


def parse(shape: type[W], data: Any) -> W:
    _note_shape(shape)
    with reading(shape.__name__):
        return shape.model_validate(data)


def parse_each(shape: type[W], items: Iterable[Any], convert: Callable[[W], T | None]) -> list[T]:
    """Convert a list, leaving out what converts to None and counting what cannot be read.

    Raises Garbled if several entries came and none can be read: that is a new format, not a
    shorter list.
    """
    _note_shape(shape)
    results, seen, failures = [], 0, []
    for item in items:
        seen += 1
        try:
            with reading(shape.__name__):
                result = convert(shape.model_validate(item))
        except Garbled as error:
            failures.append(error)
            skipped_entry(shape, str(error))
        else:
            if result is not None:
                results.append(result)
    if len(failures) == seen > 1:
        raise failures[0]
    return results


def _note_shape(shape: type[Wire]) -> None:
    if seen := current_observations():
        seen.shapes.add(shape)


def as_list(data: Any, what: str) -> list[Any]:
    if not isinstance(data, list):
        raise Garbled(f"unreadable {what}: not a list")
    return data
