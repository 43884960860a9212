"""How Stripe speaks: form parameters, errors, lists and amounts."""

import operator
from collections.abc import Callable, Iterable, Mapping
from itertools import dropwhile, islice
from typing import Any, Protocol, TypeVar
from urllib.parse import parse_qsl

from app.sandbox.simulator import Answer, Call, Halt

API_VERSION = "2026-12-16.endive"

Json = dict[str, Any]

_LARGEST_AMOUNT = 99_999_999
# In Stripe's own unit, which is hundredths in all of these but JPY and KRW.
_MINIMUMS = {
    **dict.fromkeys(("usd", "eur", "aud", "cad", "chf", "nzd", "sgd", "brl", "inr"), 50),
    **dict.fromkeys(("aed", "myr", "pln", "ron"), 200),
    "gbp": 30,
    "dkk": 250,
    "nok": 300,
    "sek": 300,
    "hkd": 400,
    "mxn": 1000,
    "thb": 1000,
    "czk": 1500,
    "jpy": 50,
    "krw": 50,
    "huf": 17_500,
}
_MULTIPLES = {**dict.fromkeys(("bhd", "jod", "kwd", "omr", "tnd"), 10), "isk": 100, "ugx": 100}
_NOT_CHARGED = ("iqd", "irr", "kpw", "lyd", "syp")
_BOUNDS = {"gt": operator.gt, "gte": operator.ge, "lt": operator.lt, "lte": operator.le}


class BadParameter(Halt):
    """Refused before anything ran, so the answer is not saved under its idempotency key."""


def error_answer(
    status: int, message: str, kind: str = "invalid_request_error", **more: Any
) -> Answer:
    return Answer({"error": {"type": kind, "message": message, **more}}, status)


def refused(code: str, message: str) -> Halt:
    return Halt(error_answer(400, message, code=code))


def bad_parameter(name: str, code: str, message: str) -> BadParameter:
    return BadParameter(error_answer(400, message, code=code, param=name))


class Form:
    """A call's parameters: the query of a GET, and the form-encoded body of a POST."""

    def __init__(self, call: Call, *known: str) -> None:
        self._pairs = parameters(call)
        for name, _ in self._pairs:
            if (base := name.partition("[")[0]) not in (*known, "expand"):
                raise bad_parameter(base, "parameter_unknown", f"Unknown parameter: {base}.")

    def text(self, name: str, *choices: str) -> str | None:
        value = dict(self._pairs).get(name) or None
        if value and choices and value not in choices:
            raise bad_parameter(name, "parameter_invalid_string", f"Invalid {name}.")
        return value

    def required(self, name: str) -> str:
        if (value := self.text(name)) is None:
            raise bad_parameter(name, "parameter_missing", f"Missing parameter: {name}.")
        return value

    def integer(self, name: str) -> int | None:
        value = self.text(name)
        if value and not (value.isascii() and value.isdigit() and len(value) < 19):
            raise bad_parameter(name, "parameter_invalid_integer", f"Invalid integer: {name}.")
        return int(value) if value else None

    def hash(self, name: str) -> dict[str, str]:
        return {key[len(name) + 1 : -1]: value for key, value in self._under(name)}

    def array(self, name: str) -> list[str]:
        return [value for _, value in self._under(name)]

    def _under(self, name: str) -> list[tuple[str, str]]:
        return [pair for pair in self._pairs if pair[0].startswith(f"{name}[")]


def parameters(call: Call) -> list[tuple[str, str]]:
    body = parse_qsl(call.body.decode(errors="replace"), keep_blank_values=True)
    return [*call.query.items(), *body]


class Listed(Protocol):
    id: str
    created: int


T = TypeVar("T", bound=Listed)

LIST_PARAMETERS = ("limit", "starting_after", "created")


def find(records: Mapping[str, T], record_id: str) -> T:
    if record_id not in records:
        raise BadParameter(error_answer(404, "No such object.", code="resource_missing"))
    return records[record_id]


def page(call: Call, form: Form, newest_first: Iterable[T], show: Callable[[T], Json]) -> Answer:
    limit = form.integer("limit")
    if limit is not None and not 1 <= limit <= 100:
        raise bad_parameter("limit", "parameter_invalid_integer", "The limit is from 1 to 100.")
    records = iter(newest_first)
    after = form.text("starting_after")
    if after and not next(dropwhile(lambda each: each.id != after, records), None):
        raise bad_parameter("starting_after", "resource_missing", "No such object.")
    given = {holds: form.integer(f"created[{name}]") for name, holds in _BOUNDS.items()}
    bounds = [(holds, at) for holds, at in given.items() if at is not None]
    within = (each for each in records if all(holds(each.created, at) for holds, at in bounds))
    data = [show(each) for each in islice(within, limit or 10)]
    more = next(within, None) is not None
    return Answer({"object": "list", "url": call.path, "data": data, "has_more": more})


def minimum(currency: str) -> int:
    return _MINIMUMS.get(currency, 1)


def check_currency(currency: str) -> None:
    if not (len(currency) == 3 and currency.isalpha()) or currency in _NOT_CHARGED:
        raise bad_parameter("currency", "parameter_invalid_string", "Invalid currency.")


def check_amount(name: str, amount: int, currency: str, least: int) -> None:
    if amount < least:
        raise bad_parameter(name, "amount_too_small", f"The amount must be at least {least}.")
    if amount > _LARGEST_AMOUNT:
        raise bad_parameter(name, "amount_too_large", "The amount is too large.")
    if amount % (step := _MULTIPLES.get(currency, 1)):
        raise bad_parameter(name, "invalid_amount", f"The amount must be a multiple of {step}.")
