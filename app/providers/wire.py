"""Reading providers' JSON. A failure names the field and never its value, which may be secret."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Any, TypeVar

import structlog
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from app.core.clock import as_utc
from app.core.money import is_sane
from app.core.sizes import MAX_BYTES
from app.core.text import storable
from app.providers.errors import Garbled

log = structlog.get_logger()


def _sane(amount: Decimal) -> Decimal:
    if not is_sane(amount):
        raise ValueError("out of range")
    return amount


Text = Annotated[str, AfterValidator(lambda text: storable(text).strip())]
Utc = Annotated[datetime, AfterValidator(as_utc)]
Amount = Annotated[Decimal, AfterValidator(_sane)]
Bytes = Annotated[int, Field(ge=0, le=MAX_BYTES)]
Count = Annotated[int, Field(ge=0, lt=2**31)]  # fits GraphQL's Int


class Wire(BaseModel):
    """A reply's shape. Unknown fields are ignored, and an id may come as a number."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, hide_input_in_errors=True)


class Arguments(BaseModel):
    """The arguments of a named operation."""

    model_config = ConfigDict(frozen=True, extra="forbid", hide_input_in_errors=True)


W = TypeVar("W", bound=Wire)
T = TypeVar("T")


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
    with reading(shape.__name__):
        return shape.model_validate(data)


def parse_each(shape: type[W], items: Iterable[Any], convert: Callable[[W], T | None]) -> list[T]:
    """Convert a list, leaving out what converts to None and logging what cannot be read.

    Raises Garbled if several entries came and none can be read: that is a new format, not a
    shorter list.
    """
    results, seen, failures = [], 0, []
    for item in items:
        seen += 1
        try:
            with reading(shape.__name__):
                result = convert(shape.model_validate(item))
        except Garbled as error:
            failures.append(error)
            log.warning("provider.entry_skipped", adapter=shape.__module__, problem=str(error))
        else:
            if result is not None:
                results.append(result)
    if len(failures) == seen > 1:
        raise failures[0]
    return results


def as_list(data: Any, what: str) -> list[Any]:
    if not isinstance(data, list):
        raise Garbled(f"unreadable {what}: not a list")
    return data
