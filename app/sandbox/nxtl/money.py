"""The routes that report prices, the pool and usage, and the one that funds the pool."""

import bisect
from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from app.core import clock
from app.sandbox.faults import FaultKind
from app.sandbox.nxtl.account import Account, eur_per_gb
from app.sandbox.nxtl.dialect import (
    ack,
    amount_field,
    error,
    fields,
    ledger_time,
    number,
    paged,
    refuse_if_told,
    window,
    with_bad_entry,
)
from app.sandbox.nxtl.idempotency import once_per_key
from app.sandbox.nxtl.records import ZERO, Entry, Esim
from app.sandbox.simulator import Answer, Call, Halt, Route
from app.sandbox.world import COUNTRIES


class MoneyRoutes:
    def __init__(self, account: Account) -> None:
        self._account = account

    def routes(self) -> list[Route]:
        return [
            Route("GET /ai/pricing.json", self.pricing, ("catalog",), public=True),
            Route("GET /balance", self.balance, ("balance", "catalog")),
            Route("GET /balance/history", self.history),
            Route("POST /topup", once_per_key(self.fund), write=True),
            Route("GET /invoices", self.invoices),
            Route("GET /usage/cdrs", self.cdrs, ("usage",)),
            Route("GET /usage/esims", self.rollups),
            Route("GET /usage/summary", self.summary),
            Route("GET /usage/timeseries", self.timeseries),
        ]

    def pricing(self, call: Call) -> Answer:
        countries = [
            {"iso2": each.code, "name": each.name, "cheapest_eur_per_gb": eur_per_gb(each)}
            for each in COUNTRIES.values()
        ]
        return Answer({"countries": with_bad_entry(call, countries)})

    def balance(self, call: Call) -> Answer:
        total = self._account.books.balance
        funded = [esim for esim in self._account.esims.values() if esim.wallet]
        wallets = [
            {
                "iccid": esim.iccid,
                "nickname": esim.nickname,
                "wallet_balance_usd": esim.wallet,
                "last_sync": ledger_time(clock.now()),
            }
            for esim in funded
        ]
        return Answer(
            {
                "customer_total_usd": total,
                "available_usd": total,
                "unallocated_usd": max(total - sum(esim.wallet for esim in funded), ZERO),
                "b2b_issue_fee_usd": self._account.issue_fee,
                "wallets": wallets,
            }
        )

    def history(self, call: Call) -> Answer:
        page, counts = paged(call, self._account.entries[::-1], 50, 200)
        return Answer({"history": [entry.as_row() for entry in page], **counts})

    def fund(self, call: Call) -> Answer:
        amount = amount_field(fields(call), "amount_usd", least=Decimal("0.01"))
        refuse_if_told(call)
        if call.fault is FaultKind.NO_FUNDS or amount > self._account.prepaid_budget:
            raise Halt(error(402))
        self._account.fund(amount)
        return ack()

    def invoices(self, call: Call) -> Answer:
        """One for each time that the pool was funded."""
        invoices = [
            {"id": entry.id, "total_usd": entry.usd, "created_at": ledger_time(entry.at)}
            for entry in reversed(self._account.entries)
            if entry.kind == "topup"
        ]
        return Answer({"invoices": invoices})

    def cdrs(self, call: Call) -> Answer:
        entries = self._account.cdrs
        if iccid := call.query.get("iccid"):
            entries = esim.usage if (esim := self._account.esims.get(iccid)) else []
        if "since" in call.query or "until" in call.query:
            entries = _within(entries, *window(call))

        cursor: dict[str, int | None] = {}
        if "after_id" in call.query:
            after = number(call, "after_id", 0, least=0)
            entries = entries[bisect.bisect(entries, after, key=lambda entry: entry.id) :]
            page, counts = paged(call, entries, 100, 500)
            cursor["next_cursor"] = page[-1].id if page and page[-1] is not entries[-1] else None
        else:
            page, counts = paged(call, entries[::-1], 100, 500)
        rows = [entry.as_cdr(call.query.get("accounting") == "1") for entry in page]
        return Answer({"cdrs": with_bad_entry(call, rows), **counts, **cursor})

    def rollups(self, call: Call) -> Answer:
        since, until = window(call, _midnight().replace(day=1))
        wanted = call.query.get("iccid")
        esims = [esim for esim in self._account.esims.values() if wanted in (None, esim.iccid)]
        lines = [
            _rollup(esim, _within(esim.usage, since, until))
            for esim in esims[: number(call, "limit", 100, 500)]
        ]
        end = ledger_time(until) if "until" in call.query else None
        return Answer({"window": {"since": ledger_time(since), "until": end}, "lines": lines})

    def summary(self, call: Call) -> Answer:
        days = number(call, "days", 7, 365)
        usage = [entry for entry in self._last(days) if entry.kind == "usage"]
        spent = -sum(entry.eur for entry in usage)
        return Answer({"days": days, "usage_usd": 0, "usage_eur": spent, "events": len(usage)})

    def timeseries(self, call: Call) -> Answer:
        by_day: dict[date, list[Entry]] = defaultdict(list)
        for entry in self._last(number(call, "days", 30, 365)):
            by_day[entry.at.date()].append(entry)
        series = [
            {
                "day": day.isoformat(),
                "usage_usd": 0,  # usage is billed in EUR, which this route leaves out
                "topup_usd": sum(entry.usd for entry in by_day[day] if entry.kind == "topup"),
                "events": len(by_day[day]),
            }
            for day in sorted(by_day)
        ]
        return Answer({"series": series})

    def _last(self, days: int) -> list[Entry]:
        since = _midnight() - timedelta(days=days - 1)
        return [entry for entry in self._account.entries if entry.at >= since]


def _midnight() -> datetime:
    return clock.now().replace(hour=0, minute=0, second=0, microsecond=0)


def _within(entries: Iterable[Entry], since: datetime, until: datetime) -> list[Entry]:
    return [entry for entry in entries if since <= entry.at < until]


def _rollup(esim: Esim, usage: list[Entry]) -> dict[str, Any]:
    return {
        "iccid": esim.iccid,
        "provider": "ocs",
        "tier": esim.tier,
        "provision_status": esim.status,
        "usage_usd": "0.0000",
        "usage_eur": f"{-sum(entry.eur for entry in usage):.4f}",
        "usage_events": str(len(usage)),
        "first_event": ledger_time(usage[0].at) if usage else None,
        "last_event": ledger_time(usage[-1].at) if usage else None,
    }
