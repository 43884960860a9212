"""What a simulated NXTL account holds, and how each record looks on the wire."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any, Literal

from app.core.sizes import MB
from app.sandbox.nxtl.dialect import iso_time, ledger_time
from app.sandbox.world import Country

ZERO = Decimal(0)
TIERS = ("cheapest", "best_coverage")
NO_DETAIL = {"bytes": 0, "mb": 0} | dict.fromkeys(
    ("country", "operator", "rat", "mcc", "mnc", "tadig"), ""
)

Status = Literal["pre_service", "ready", "suspended", "terminated"]


@dataclass(slots=True, kw_only=True)
class Entry:
    """A row of the pool's ledger. Debits are negative."""

    id: int
    kind: Literal["usage", "issue_fee", "fee_reversal", "topup"]
    at: datetime
    total_after: Decimal
    usd: Decimal = ZERO
    eur: Decimal = ZERO
    iccid: str | None = None
    size: int = 0
    country: Country | None = None

    def detail(self) -> dict[str, Any]:
        if self.country is None:
            return {}
        return {
            "bytes": self.size,
            "mb": round(self.size / MB, 4),
            "country": self.country.name,
            "operator": self.country.operator,
            "rat": "LTE",
            "mcc": self.country.mcc,
            "mnc": "01",
            "tadig": f"{self.country.code}XXX",
        }

    def as_row(self) -> dict[str, Any]:
        return {"entry_type": self.kind, **self._booking(), **self.detail()}

    def as_cdr(self, accounting: bool) -> dict[str, Any]:
        cdr = {"id": self.id, "iccid": self.iccid, "provider": "ocs", **self._booking()}
        if accounting:
            return {**cdr, "ledger_id": self.id, "detail_available": True, **self.detail()}
        return {**cdr, **NO_DETAIL}

    def _booking(self) -> dict[str, Any]:
        return {
            "amount_usd": self.usd,
            "amount_eur": self.eur,
            "currency": "EUR" if self.kind == "usage" else "USD",
            "customer_total_after": self.total_after,
            "created_at": ledger_time(self.at),
            "note": self.kind.replace("_", " ").capitalize(),
        }


@dataclass(slots=True, kw_only=True)
class Esim:
    id: int
    iccid: str
    activation_code: str
    tier: str
    created_at: datetime
    status: Status = "pre_service"
    nickname: str | None = None
    client_reference: str | None = None
    wallet: Decimal = ZERO  # the part of the pool that is set aside for it
    installed: bool = False
    entries: list[Entry] = field(default_factory=list)
    events: list[tuple[str, datetime]] = field(default_factory=list)

    @property
    def usage(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.kind == "usage"]

    def as_json(self) -> dict[str, Any]:
        return {
            "iccid": self.iccid,
            "nickname": self.nickname,
            "tier": self.tier,
            "status": self.status,
            "client_reference": self.client_reference,
            "created_at": iso_time(self.created_at),
            "wallet": {"balance_usd": self.wallet, "currency": "USD"},
        }


@dataclass(slots=True, kw_only=True)
class Job:
    id: int
    status: Literal["pending", "complete", "failed"] = "pending"
    row: dict[str, Any] | None = None

    def as_json(self) -> dict[str, Any]:
        rows = [self.row] if self.row else []
        succeeded = sum("iccid" in row for row in rows)
        return {
            "id": self.id,
            "status": self.status,
            "summary": {"total": 1, "succeeded": succeeded, "failed": len(rows) - succeeded},
            "result": {"rows": rows} if rows else None,
        }
