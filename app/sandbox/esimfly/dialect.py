"""The API's conventions: envelopes, errors, pages, times, and how a call names an eSIM."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any, TypeVar

from app.sandbox.esimfly.account import Account
from app.sandbox.esimfly.records import Esim
from app.sandbox.faults import FaultKind
from app.sandbox.simulator import Answer, Call, Halt

T = TypeVar("T")
Json = dict[str, Any]

_MAX_PAGE_SIZE = 100


def success(**fields: Any) -> Answer:
    return Answer({"success": True, **fields})


def refusal(code: str, message: str, status: int = 400, **fields: Any) -> Halt:
    return Halt(Answer({"success": False, "message": message, "code": code, **fields}, status))


def iso(moment: datetime | None) -> str | None:
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z") if moment else None


def body_of(call: Call) -> Json:
    body = call.json()
    return body if isinstance(body, dict) else {}


def text_in(call: Call, field: str) -> str | None:
    value = body_of(call).get(field)
    return value if isinstance(value, str) and value else None


def named_esim(account: Account, call: Call) -> Esim:
    if iccid := text_in(call, "iccid"):
        esim = account.esims.get(iccid)
    elif esim_id := body_of(call).get("esimId"):
        esim = next((each for each in account.esims.values() if each.id == esim_id), None)
    else:
        raise refusal("MISSING_IDENTIFIER", "Give an iccid or an esimId")
    if esim is None or esim.pending:
        raise refusal("ESIM_NOT_FOUND", "This account has no such eSIM", 404)
    return esim


def matches(search: str, *texts: str) -> bool:
    return not search or any(search.lower() in text.lower() for text in texts)


def page_of(
    call: Call, name: str, items: Sequence[T], show: Callable[[T], Json], default_size: int
) -> Json:
    page = _positive(call, "page", 1)
    limit = min(_positive(call, "limit", default_size), _MAX_PAGE_SIZE)
    entries = [show(item) for item in items[(page - 1) * limit : page * limit]]
    if entries and call.fault is FaultKind.BAD_ENTRY:
        entries.insert(0, {field: [] for field in entries[0]})
    pagination = {
        "page": page,
        "limit": limit,
        "total": len(items),
        "total_pages": math.ceil(len(items) / limit),
    }
    return {name: entries, "pagination": pagination}


def _positive(call: Call, name: str, default: int) -> int:
    text = call.query.get(name, "")
    return (int(text) if text.isdecimal() and len(text) < 10 else 0) or default
