"""Who did what. An entry is written before the action, so that no crash can hide one."""

from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Any

from app.access.caller import Caller, Forbidden
from app.access.tables import AUDIT_ENTRY, AuditEntry
from app.core import clock
from app.core.errors import Refusal
from app.core.faults import DatabaseDown
from app.core.redaction import HIDDEN, redact
from app.core.text import storable
from app.infra.database import Database
from app.infra.statements import update_by_key

# The log outlives a subscriber's erasure, so it never holds these.
_PERSONAL = {
    "name",
    "email",
    "mail",
    "company",
    "externalid",
    "subject",
    "nickname",
    "message",
    "phone",
    "phonenumber",
}
REMARKS = ("reason", "description")  # the arguments in which staff explain themselves
_MAX_TEXT = 500
_MAX_ITEMS = 50
_OPEN = AuditEntry.table().insert()

ErasureCheck = Callable[[Database, Mapping[str, Any]], Awaitable[bool]]


@dataclass(slots=True)
class Verdict:
    outcome: str = "OK"
    subject_id: str | None = None


class AuditLog:
    def __init__(self, db: Database, names_the_erased: ErasureCheck) -> None:
        self._db = db
        self._names_the_erased = names_the_erased

    @asynccontextmanager
    async def recording(
        self, caller: Caller, action: str, arguments: Mapping[str, Any], request_id: str | None
    ) -> AsyncIterator[Verdict]:
        remarks = [name for name in REMARKS if arguments.get(name)]
        if remarks and await self._names_the_erased(self._db, arguments):
            arguments = {**arguments, **dict.fromkeys(remarks, HIDDEN)}  # or a name could come back
        entry = AuditEntry(
            id=AUDIT_ENTRY.new(),
            actor=caller.actor,
            action=action,
            arguments=_brief(redact(arguments)),
            request_id=request_id,
            created_at=clock.now(),
        )
        await self._db.write(_OPEN, entry.to_row())
        verdict = Verdict()
        try:
            yield verdict
        except Exception as error:
            await self._close(entry, Verdict(_outcome_of(error)))
            raise
        await self._close(entry, verdict)

    async def _close(self, entry: AuditEntry, verdict: Verdict) -> None:
        with suppress(DatabaseDown):  # the action's own result matters more to its caller
            told = {"outcome": verdict.outcome, "subject_id": verdict.subject_id}
            await self._db.write(update_by_key(AuditEntry), {"key_id": entry.id, **told})


def _outcome_of(error: Exception) -> str:
    if isinstance(error, Refusal):
        return error.code
    return "FORBIDDEN" if isinstance(error, Forbidden) else "ERROR"


def _brief(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {
            storable(key)[:_MAX_TEXT]: HIDDEN if _is_personal(key) else _brief(item)
            for key, item in list(value.items())[:_MAX_ITEMS]
            if item is not None
        }
    if isinstance(value, list):
        return [_brief(item) for item in value[:_MAX_ITEMS]]
    return value if isinstance(value, bool | int | None) else str(value)[:_MAX_TEXT]


def _is_personal(key: str) -> bool:
    return key.replace("_", "").lower() in _PERSONAL
