"""The routes that issue, list and change eSIMs."""

from collections.abc import Callable
from functools import partial
from typing import Any

from app.core import clock
from app.sandbox.faults import FaultKind
from app.sandbox.nxtl.account import ISSUE_QUOTA, Account
from app.sandbox.nxtl.dialect import (
    ack,
    error,
    fields,
    invalid,
    iso_time,
    number,
    paged,
    refuse_if_told,
    short_error,
    text_field,
    with_bad_entry,
)
from app.sandbox.nxtl.idempotency import key_of, once_per_key
from app.sandbox.nxtl.records import TIERS, Esim, Status
from app.sandbox.simulator import Answer, Call, Halt, Route

_FILTERS = ("iccid", "status", "tier", "client_reference")
_STATUS_AFTER: dict[str, Status] = {
    "suspend": "suspended",
    "reactivate": "ready",
    "terminate": "terminated",
}

Later = Callable[[Call, Callable[[], None]], None]


class EsimRoutes:
    def __init__(self, account: Account, later: Later) -> None:
        self._account = account
        self._later = later

    def routes(self) -> list[Route]:
        suspend, resume = partial(self._act, "suspend"), partial(self._act, "reactivate")
        return [
            Route("POST /esims", once_per_key(self.issue), ("purchase",), write=True),
            Route("POST /esims/estimate", self.estimate),
            Route("POST /esims/bulk-status", self.bulk_status, ("usage",)),
            Route("GET /jobs", self.jobs),
            Route("GET /jobs/{id}", self.job, ("poll",)),
            Route("GET /esims", self.search),
            Route("GET /esims/{iccid}", self.show),
            Route("GET /esims/{iccid}/events", self.events),
            Route("GET /esims/{iccid}/wallet", self.wallet),
            Route("GET /esims/{iccid}/usage", self.ledger),
            Route("PATCH /esims/{iccid}/nickname", self.rename, write=True),
            Route("PATCH /esims/{iccid}/tier", self.set_tier, write=True),
            Route("PATCH /esims/{iccid}/status", self.set_status, write=True),
            Route("POST /esims/{iccid}/suspend", suspend, ("suspend",), write=True),
            Route("POST /esims/{iccid}/resume", resume, ("resume",), write=True),
        ]

    def issue(self, call: Call) -> Answer:
        account, body = self._account, fields(call)
        tier = _tier(body.get("tier", TIERS[0]))
        nickname = text_field(body, "nickname", 80)
        client_reference = text_field(body, "client_reference", 200)
        refuse_if_told(call)
        if call.fault is FaultKind.NO_STOCK or len(account.esims) >= ISSUE_QUOTA:
            raise Halt(error(409, code="quota_exhausted"))
        if call.fault is FaultKind.NO_FUNDS or account.books.balance < account.issue_fee:
            details = {"total_usd": account.issue_fee, "balance_usd": account.books.balance}
            raise Halt(error(402, details=details))

        esim = account.new_esim(tier, clock.now())
        esim.nickname, esim.client_reference = nickname, client_reference
        job, sale = account.start_job(esim, key_of(call))
        finish = account.fail_job if call.fault is FaultKind.FAIL_LATE else account.complete_job
        self._later(call, partial(finish, job, esim, sale))
        return Answer({"job_id": job.id}, 202)

    def estimate(self, call: Call) -> Answer:
        body = fields(call)
        _tier(body.get("tier", TIERS[0]))
        quantity = body.get("quantity")
        if type(quantity) is not int or not 1 <= quantity <= 1000:
            raise invalid("quantity")
        total = self._account.issue_fee * quantity
        left = self._account.books.balance - total
        return Answer({"total_usd": total, "balance_after_usd": left, "affordable": left >= 0})

    def bulk_status(self, call: Call) -> Answer:
        iccids = fields(call).get("iccids")
        if not isinstance(iccids, list) or not 1 <= len(iccids) <= 100:
            raise invalid("iccids")
        states = [
            {
                "iccid": esim.iccid,
                "status": esim.status,
                "tier": esim.tier,
                "lifecycle": "active" if esim.status == "ready" else esim.status,
            }
            for iccid in iccids
            if (esim := self._account.esims.get(str(iccid)))
        ]
        return Answer(with_bad_entry(call, states))

    def jobs(self, call: Call) -> Answer:
        newest = list(reversed(self._account.jobs.values()))[: number(call, "per_page", 50, 200)]
        return Answer({"jobs": [job.as_json() for job in newest]})

    def job(self, call: Call) -> Answer:
        if job := self._account.jobs.get(call.params["id"]):
            return Answer(job.as_json())
        raise Halt(error(404))

    def search(self, call: Call) -> Answer:
        esims = list(self._account.esims.values())
        for name in _FILTERS:
            if wanted := call.query.get(name):
                esims = [esim for esim in esims if getattr(esim, name) == wanted]
        page, counts = paged(call, esims, 50, 200)
        return Answer({"esims": with_bad_entry(call, [each.as_json() for each in page]), **counts})

    def show(self, call: Call) -> Answer:
        esim = self._find(call)
        code = None if esim.status == "pre_service" else esim.activation_code
        return Answer({**esim.as_json(), "activation_code": code})

    def events(self, call: Call) -> Answer:
        esim = self._find(call)
        events = [{"event": name, "created_at": iso_time(at)} for name, at in esim.events[::-1]]
        return Answer({"iccid": esim.iccid, "events": events})

    def wallet(self, call: Call) -> Answer:
        esim = self._find(call)
        return Answer(
            {"wallet_id": esim.id, "wallet_balance_usd": esim.wallet, "raw_balance": esim.wallet}
        )

    def ledger(self, call: Call) -> Answer:
        esim = self._account.esims.get(call.params["iccid"])
        if esim is None:
            raise short_error(404, "not_found")
        page = number(call, "page", 1)
        rows = [entry.as_row() for entry in esim.entries[::-1][(page - 1) * 50 : page * 50]]
        return Answer({"iccid": esim.iccid, "provider": "ocs", "page": page, "usage": rows})

    def rename(self, call: Call) -> Answer:
        esim = self._changeable(call)
        refuse_if_told(call)
        esim.nickname = text_field(fields(call), "nickname", 80)
        return Answer(esim.as_json())

    def set_tier(self, call: Call) -> Answer:
        esim = self._changeable(call)
        refuse_if_told(call)
        self._account.set_tier(esim, _tier(fields(call).get("tier")))
        return Answer(esim.as_json())

    def set_status(self, call: Call) -> Answer:
        action = text_field(fields(call), "action", 20)
        if action not in _STATUS_AFTER:
            raise invalid("action")
        return self._act(action, call)

    def _act(self, action: str, call: Call) -> Answer:
        esim = self._changeable(call)
        if action == "reactivate":
            if call.fault is FaultKind.REFUSE:
                raise short_error(402, "resume_blocked")
            unfunded = esim.status == "suspended" and self._account.books.balance <= 0
            if unfunded or call.fault is FaultKind.NO_FUNDS:
                raise short_error(402, "insufficient_balance")
        refuse_if_told(call)
        self._account.set_status(esim, _STATUS_AFTER[action])
        return ack()

    def _find(self, call: Call) -> Esim:
        if esim := self._account.esims.get(call.params["iccid"]):
            return esim
        raise Halt(error(404))

    def _changeable(self, call: Call) -> Esim:
        esim = self._find(call)
        if esim.status == "terminated":
            raise short_error(409, "already_terminated")
        if esim.status == "pre_service":
            raise Halt(error(400, "The eSIM is still being issued."))
        return esim


def _tier(value: Any) -> str:
    tier = "cheapest" if value == "standard" else value
    if tier not in TIERS:
        raise invalid("tier")
    return str(tier)
