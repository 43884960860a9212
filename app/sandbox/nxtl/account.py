"""The simulated account: one pool of money, its ledger, and the eSIMs that draw on it."""

import itertools
import random
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import ROUND_UP, Decimal
from typing import Any, Literal

from app.core import clock
from app.core.sizes import GB, MB
from app.sandbox.books import Books, Sale
from app.sandbox.nxtl.dialect import ledger_time
from app.sandbox.nxtl.records import TIERS, ZERO, Entry, Esim, Job, Status
from app.sandbox.world import COUNTRIES, Country

USD_PER_EUR = Decimal("1.10")
ISSUE_QUOTA = 1_000_000

_CENT = Decimal("0.01")
_FINEST = Decimal("0.0001")
_USER_ID = 501
_PLACES = tuple(COUNTRIES.values())
_EVENT_OF = {
    "suspended": "esim.suspended",
    "ready": "esim.reactivated",
    "terminated": "esim.terminated",
}

Announce = Callable[[str, dict[str, Any]], object]


def eur_per_gb(country: Country, tier: str = "cheapest") -> Decimal:
    premium = Decimal("1.5") if tier == "best_coverage" else 1
    return (country.usd_per_gb / USD_PER_EUR * premium).quantize(_CENT)


@dataclass(frozen=True, slots=True)
class AuditEntry:
    action: str
    target_type: str
    target_id: str
    at: datetime


class Account:
    def __init__(self, chance: random.Random, announce: Announce) -> None:
        self.books = Books("USD", Decimal("10000.00"))
        self.prepaid_budget = Decimal("5000.00")
        self.issue_fee = Decimal("1.99")
        self.esims: dict[str, Esim] = {}
        self.jobs: dict[str, Job] = {}
        self.entries: list[Entry] = []
        self.cdrs: list[Entry] = []
        self.audit: list[AuditEntry] = []
        self.announce = announce
        self._chance = chance
        self._esim_ids = itertools.count(9001)

    def note(self, action: str, target_id: object) -> None:
        self.audit.append(AuditEntry(action, action.split(".")[0], str(target_id), clock.now()))

    def start_job(self, esim: Esim, key: str | None) -> tuple[Job, Sale]:
        """The fee is taken now, and given back if the job fails."""
        job = Job(id=4401 + len(self.jobs))
        self.jobs[str(job.id)] = job
        self._move("issue_fee", -self.issue_fee, esim)
        self.note("esim.issue", esim.iccid)
        return job, self._record_sale(esim, key=key)

    def complete_job(self, job: Job, esim: Esim, sale: Sale) -> None:
        esim.status, sale.state, job.status = "ready", "delivered", "complete"
        names = {"iccid": esim.iccid, "esim_id": esim.id, "client_reference": esim.client_reference}
        job.row = {**names, "activation_code": esim.activation_code}
        esim.events.append(("esim.provisioned", clock.now()))
        self.announce("esim.provisioned", {**names, "request_job_id": job.id})
        self.announce("job.completed", {"job_id": job.id})

    def fail_job(self, job: Job, esim: Esim, sale: Sale) -> None:
        del self.esims[esim.iccid]
        sale.state, sale.returned = "failed", sale.charged
        self._move("fee_reversal", sale.charged, esim)
        # A job whose only row failed may still call itself complete.
        job.status = "failed" if self._chance.random() < 0.5 else "complete"
        job.row = {"client_reference": esim.client_reference, "message": "No profile was issued."}
        self.announce("esim.provision_failed", {"request_job_id": job.id, **job.row})
        self.announce(
            "job.failed" if job.status == "failed" else "job.completed", {"job_id": job.id}
        )

    def new_esim(self, tier: str, created_at: datetime) -> Esim:
        number = next(self._esim_ids)
        esim = Esim(
            id=number,
            iccid=f"899903{number:014d}",
            activation_code=f"LPA:1$smdp.example.com$NX-{self._chance.getrandbits(64):016X}",
            tier=tier,
            created_at=created_at,
        )
        self.esims[esim.iccid] = esim
        return esim

    def sell_in_the_past(self) -> Esim:
        """Its fee and usage were paid before the present balance was struck."""
        now, chance = clock.now(), self._chance
        esim = self.new_esim(chance.choice(TIERS), now - timedelta(days=chance.randint(7, 60)))
        esim.status, esim.installed = "ready", True
        esim.events.append(("esim.provisioned", esim.created_at))
        sale = self._record_sale(esim, key=None)
        sale.state, sale.seeded = "delivered", True
        used_at = now - timedelta(hours=chance.randint(1, 144))
        self._book_usage(esim, chance.randint(20, 900) * MB, chance.choice(_PLACES), used_at)
        return esim

    def use(self, esim: Esim, size: int, country: Country) -> Entry:
        entry = self._book_usage(esim, size, country, clock.now())
        self.books.balance += (entry.eur * USD_PER_EUR).quantize(_CENT, ROUND_UP)
        entry.total_after = self.books.balance
        self.announce(
            "usage.recorded",
            {
                "iccid": esim.iccid,
                "esim_id": esim.id,
                "client_reference": esim.client_reference,
                "idempotency_key": f"usage-{entry.id}",
                "occurred_at": ledger_time(entry.at),
                "currency": "EUR",
                "amount": -entry.eur,
                "amount_usd": 0,
                "amount_eur": -entry.eur,
                **entry.detail(),
                "network": country.operator,
                "balance_after": entry.total_after,
                "ledger_id": entry.id,
            },
        )
        return entry

    def fund(self, amount: Decimal) -> None:
        self.prepaid_budget -= amount
        self.note("balance.topup", self._move("topup", amount).id)
        self.announce("balance.topup", {"amount_usd": amount})

    def set_status(self, esim: Esim, status: Status) -> None:
        if esim.status == status:
            return
        esim.status = status
        data: dict[str, Any] = {"esim_id": esim.id, "user_id": _USER_ID}
        if status == "terminated":
            data["wallet_returned"], esim.wallet = esim.wallet, ZERO
        self._changed(esim, _EVENT_OF[status], data)

    def set_tier(self, esim: Esim, tier: str) -> None:
        if esim.tier != tier:
            esim.tier = tier
            self._changed(esim, "esim.tier_changed", {"tier": tier})

    def _changed(self, esim: Esim, event: str, data: dict[str, Any]) -> None:
        esim.events.append((event, clock.now()))
        self.note(event, esim.iccid)
        self.announce(event, {"iccid": esim.iccid, **data})

    def _record_sale(self, esim: Esim, key: str | None) -> Sale:
        sale = Sale(
            reference=esim.iccid,
            kind="purchase",
            state="pending",
            package=esim.tier,
            iccid=esim.iccid,
            charged=self.issue_fee,
            key=key,
        )
        self.books.sales.append(sale)
        return sale

    def _move(
        self,
        kind: Literal["issue_fee", "fee_reversal", "topup"],
        usd: Decimal,
        esim: Esim | None = None,
    ) -> Entry:
        self.books.balance += usd
        return self._book(esim, kind=kind, at=clock.now(), usd=usd)

    def _book_usage(self, esim: Esim, size: int, country: Country, at: datetime) -> Entry:
        cost = (eur_per_gb(country, esim.tier) * size / GB).quantize(_FINEST, ROUND_UP)
        entry = self._book(esim, kind="usage", at=at, eur=-cost, size=size, country=country)
        self.cdrs.append(entry)
        return entry

    def _book(self, esim: Esim | None, **details: Any) -> Entry:
        entry = Entry(id=1001 + len(self.entries), total_after=self.books.balance, **details)
        self.entries.append(entry)
        if esim:
            entry.iccid = esim.iccid
            esim.entries.append(entry)
        return entry
