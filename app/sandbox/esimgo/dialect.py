"""The API's conventions: pages, bodies, and how a call names an eSIM."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from app.sandbox.esimgo.account import Account, Esim
from app.sandbox.esimgo.bodies import Json, refusal
from app.sandbox.faults import FaultKind
from app.sandbox.simulator import Answer, Call

T = TypeVar("T")


def body_of(call: Call) -> Json:
    body = call.json()
    if not isinstance(body, dict):
        raise refusal(400, "The body must be a JSON object")
    return body


def own_esim(account: Account, iccid: object) -> Esim:
    """An ICCID that is not the account's gets the same answer as a bad key."""
    if isinstance(iccid, str) and iccid in account.esims:
        return account.esims[iccid]
    raise refusal(403, "Access denied")


def refuse_if_told(call: Call) -> None:
    if call.fault is FaultKind.REFUSE:
        raise refusal(400, "This cannot be done now")


def number(call: Call, name: str, default: int, most: int = 10**9) -> int:
    text = call.query.get(name, str(default))
    if not (text.isascii() and text.isdecimal() and len(text) < 10 and int(text)):
        raise refusal(400, f"{name} must be a positive number")
    return min(int(text), most)


def page_of(
    call: Call, name: str, items: Sequence[T], show: Callable[[T], Json], size: int
) -> Answer:
    start = (number(call, "page", 1) - 1) * size
    entries = [show(each) for each in items[start : start + size]]
    if entries and call.fault is FaultKind.BAD_ENTRY:
        entries.insert(0, dict.fromkeys(entries[0]))
    counts = {"pageCount": math.ceil(len(items) / size), "rows": len(items), "pageSize": size}
    return Answer({name: entries or None, **counts})
