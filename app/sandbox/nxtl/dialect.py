"""How NXTL reads requests and words its errors."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, TypeVar

from app.core.clock import as_utc
from app.sandbox.faults import FaultKind
from app.sandbox.simulator import Answer, Call, Halt

T = TypeVar("T")

_ERRORS = {
    400: ("BAD_REQUEST", "The request is not valid."),
    401: ("UNAUTHORIZED", "The API key is missing or unknown."),
    402: ("INSUFFICIENT_BALANCE", "There is not enough money for this."),
    403: ("ACCESS_DENIED", "The key lacks the scope for this."),
    404: ("NOT_FOUND", "Nothing was found."),
    409: ("QUOTA_EXCEEDED", "The account has issued all the eSIMs it may."),
    429: ("RATE_LIMIT_EXCEEDED", "Slow down."),
    502: ("UPSTREAM_ERROR", "The carrier did not respond."),
}


def error(status: int, message: str | None = None, code: str | None = None, **more: Any) -> Answer:
    kind, usual = _ERRORS[status]
    code = code or kind.lower()
    body = {"error": True, "type": kind, "code": code, "message": message or usual}
    return Answer({**body, "doc_url": f"https://example.com/errors/{code}", **more}, status)


def short_error(status: int, code: str) -> Halt:
    """The form that the older routes use."""
    return Halt(Answer({"error": code}, status))


def invalid(field: str) -> Halt:
    return Halt(error(400, f"{field} is not valid."))


def ack() -> Answer:
    return Answer({"ok": True})


def refuse_if_told(call: Call) -> None:
    if call.fault is FaultKind.REFUSE:
        raise Halt(error(400))


def with_bad_entry(call: Call, entries: list[Any]) -> list[Any]:
    """The unreadable entry is an extra one, so the fault hides nothing that is real."""
    return [{"id": "?", "iccid": None}, *entries] if call.fault is FaultKind.BAD_ENTRY else entries


def ledger_time(moment: datetime) -> str:
    return moment.isoformat(" ", "seconds").removesuffix("+00:00")


def iso_time(moment: datetime) -> str:
    return moment.isoformat("T", "seconds").replace("+00:00", "Z")


def fields(call: Call) -> dict[str, Any]:
    body = call.json() if call.body else {}
    if not isinstance(body, dict):
        raise invalid("The body")
    return body


def text_field(body: dict[str, Any], name: str, longest: int) -> str | None:
    value = body.get(name)
    if value is None or (isinstance(value, str) and len(value) <= longest and value.isprintable()):
        return value
    raise invalid(name)


def amount_field(body: dict[str, Any], name: str, least: Decimal) -> Decimal:
    value = body.get(name)
    if type(value) not in (int, float) or not float(least) <= body[name] <= 10**12:
        raise invalid(name)
    return Decimal(str(value))


def number(call: Call, name: str, default: int, most: int = 2**63, least: int = 1) -> int:
    try:
        return min(max(int(call.query.get(name, default)), least), most)
    except ValueError:
        raise invalid(name) from None


def window(call: Call, default_since: datetime | None = None) -> tuple[datetime, datetime]:
    """`since` is inside it, and `until` is not."""
    since = _moment(call, "since") or default_since or datetime.min.replace(tzinfo=UTC)
    return since, _moment(call, "until") or datetime.max.replace(tzinfo=UTC)


def _moment(call: Call, name: str) -> datetime | None:
    try:
        return as_utc(datetime.fromisoformat(call.query[name])) if name in call.query else None
    except (ValueError, OverflowError):
        raise invalid(name) from None


def paged(
    call: Call, items: Sequence[T], usual: int, most: int
) -> tuple[Sequence[T], dict[str, int]]:
    page, size = number(call, "page", 1), number(call, "per_page", usual, most)
    counts = {"total": len(items), "page": page, "pages": max(math.ceil(len(items) / size), 1)}
    return items[(page - 1) * size : page * size], counts
