"""Declares operations, and checks a request against its form in the caller's dialect.

A form is a line of terms:

    name:type       a field; `?` after the type makes it optional, `>other` renames it
    #name           the params are a bare number
    S, S@name       a subscriber's identity, nested under `subscriber` or under that name
    id, id=a|b      a subscriber's identity among the params, by any key or by one of these

A field that the form does not name is refused, so each dialect refuses the other's requests.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from app.sandbox.esimtech.platform import Platform
from app.sandbox.esimtech.records import INVALID_REQUEST, Refuse, Subscriber
from app.sandbox.faults import FaultKind

_IDENTITIES = ("subscriberId", "imsi", "iccid", "msisdn", "multiImsi", "activationCode")
_FIELD = re.compile(r"(\w+):(\w+)(\??)(?:>(\w+))?")
_TIME = re.compile(r"2\d{3}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?")
_TYPES: dict[str, Callable[[Any], bool]] = {
    "int": lambda value: type(value) is int and 0 <= value < 2**53,
    "days": lambda value: type(value) is int and 0 < value <= 36_500,
    "money": lambda value: type(value) in (int, float) and abs(value) < 1e9,
    "str": lambda value: isinstance(value, str) and value.isprintable(),
    "text": lambda value: isinstance(value, str) and "".join(value.split()).isprintable(),
    "bool": lambda value: isinstance(value, bool),
    "time": lambda value: isinstance(value, str) and bool(_TIME.fullmatch(value)),
    "words": lambda value: isinstance(value, list) and all(map(_TYPES["str"], value)),
    "period": lambda value: isinstance(value, dict) and set(value) == {"start", "end"},
}
_CONVERSIONS: dict[str, Callable[[Any], Any]] = {
    "money": lambda value: Decimal(str(value)),
    "time": datetime.fromisoformat,
    "period": lambda value: (date.fromisoformat(value["start"]), date.fromisoformat(value["end"])),
}


@dataclass(slots=True)
class Request:
    platform: Platform
    ocs: bool
    fault: FaultKind | None
    hold: Callable[[Callable[[], None]], None]  # keeps work until the control API releases it
    fields: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        """None for an optional field that was left out."""
        return self.fields.get(name)

    @property
    def subscriber(self) -> Subscriber:
        return self.platform.subscriber(*self.fields["identity"])


Handler = Callable[[Request], Any]


@dataclass(frozen=True, slots=True)
class Operation:
    name: str
    vendor: str
    ocs: str
    run: Handler  # returns the payload, or None for a reply that is only a status
    write: bool
    purposes: tuple[str, ...]
    reply_key: str


class Operations(list[Operation]):
    def add(
        self,
        name: str,
        vendor: str,
        ocs: str | None = None,
        *,
        write: bool = False,
        purposes: tuple[str, ...] = (),
        reply_key: str | None = None,
    ) -> Callable[[Handler], Handler]:
        def declare(run: Handler) -> Handler:
            key = reply_key or name
            self.append(Operation(name, vendor, ocs or vendor, run, write, purposes, key))
            return run

        return declare


def read_form(form: str, params: Any) -> dict[str, Any]:
    if form.startswith("#"):
        return {form[1:]: _typed("int", params, form[1:])}
    if not isinstance(params, dict):
        raise invalid("params must be an object")
    rest, fields = dict(params), {}
    for term in form.split():
        if declared := _FIELD.fullmatch(term):
            name, kind, optional, renamed = declared.groups()
            value = rest.pop(name, None)
            if value is not None or not optional:
                fields[renamed or name] = _typed(kind, value, name)
        elif term.startswith("S"):
            nested = rest.pop(term[2:] or "subscriber", None)
            fields |= read_form("id", nested)
        else:
            fields["identity"] = _identity(rest, term[3:].split("|") if term[3:] else _IDENTITIES)
    if rest:
        raise invalid(f"unknown field {next(iter(rest))!a}")
    return fields


def invalid(problem: str) -> Refuse:
    return Refuse(INVALID_REQUEST, f"Invalid request: {problem}")


def _identity(params: dict[str, Any], keys: Sequence[str]) -> tuple[str, Any]:
    given = [key for key in keys if key in params]
    if len(given) != 1:
        raise invalid(f"exactly one of {', '.join(keys)} is needed")
    [key] = given
    return key, _typed("int" if key == "subscriberId" else "str", params.pop(key), key)


def _typed(kind: str, value: Any, name: str) -> Any:
    try:
        if _TYPES[kind](value):
            return _CONVERSIONS[kind](value) if kind in _CONVERSIONS else value
    except (TypeError, ValueError):
        pass
    raise invalid(f"{name} must be of type {kind}")
