"""Issuing an eSIM: one keyed call starts a job, and the job ends with the eSIM."""

from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from typing import Any

from app.core import clock
from app.core.money import Money
from app.providers.drift import unknown_word
from app.providers.errors import Garbled, Reason, Rejected
from app.providers.http import ProviderHttp
from app.providers.nxtl import endpoints
from app.providers.nxtl.headers import idempotency_headers
from app.providers.nxtl.install_data import find_activation_code
from app.providers.nxtl.translate import (
    ISSUED_WITHIN_SECONDS,
    POOL_CURRENCY,
    PRE_SERVICE,
    to_profile,
)
from app.providers.nxtl.wire import Esim, EsimPage, Estimate, Issued, Job, ListedEsim
from app.providers.operations import (
    Accepted,
    Delivery,
    Done,
    Failed,
    NeedsReview,
    Notes,
    Outcome,
    Purchase,
    Trail,
)
from app.providers.values import EsimStatus
from app.providers.wire import parse

_WORKING = ("pending", "running")
_COMPLETE = ("complete", "completed")
_FAILED = "failed"
_FEE = "fee"


class Issue:
    # The life of a key is unpublished, and taken to be a day.
    recovery_window = timedelta(hours=6)

    def __init__(self, http: ProviderHttp, poll_seconds: float) -> None:
        self._http = http
        self._poll_seconds = poll_seconds

    async def prepare(self, request: Purchase) -> Notes:
        """No later reply names the fee that is charged, so today's is asked for now."""
        try:
            body = {"quantity": 1, "tier": request.offer.code}
            total = parse(Estimate, (await self._http.call(endpoints.ESTIMATE, json=body)).body)
        except Rejected:  # the order itself will say what is wrong, if anything is
            return {}
        if total.total_usd is None:
            return {}
        fee, listed = Money.of(total.total_usd, POOL_CURRENCY), request.offer.cost
        if listed and listed < fee:
            raise Rejected(Reason.PRICE_CHANGED, f"the issue fee has risen to {fee}")
        return {_FEE: str(fee.amount)}

    async def send(self, request: Purchase, notes: Notes) -> Outcome[Delivery]:
        reply = await self._http.call(
            endpoints.ISSUE,
            json={"tier": request.offer.code, "client_reference": request.key},
            headers=idempotency_headers(request.key),
        )
        return self._waiting_for(parse(Issued, reply.body).job_id)

    async def poll(self, request: Purchase, trail: Trail) -> Outcome[Delivery]:
        if trail.reference is None:
            return await self.recover(request, trail)
        try:
            reply = await self._http.call(endpoints.JOB, trail.reference)
            job = parse(Job, reply.body)
        except (Rejected, Garbled):
            # The job is gone or unreadable, but its eSIM may well exist.
            if delivered := await self._look_up(request, trail):
                return delivered
            raise
        if job.status in _WORKING:
            return self._waiting_for(trail.reference)
        if job.status not in (*_COMPLETE, _FAILED):
            unknown_word("job status", job.status)

        rows = job.result.rows if job.result else []
        esim, row = _own_row(request, rows)
        if esim and _succeeded(job):
            # A code outside the rows can be told to be this eSIM's only if there is no other.
            return _delivered(request, trail, esim, [row, reply.body] if len(rows) == 1 else row)
        if _failed(job) and esim is None:
            return Failed(Reason.FAILED, "the job ended without issuing an eSIM")
        if delivered := await self._look_up(request, trail, job_succeeded=_succeeded(job)):
            return delivered
        if clock.seconds_since(trail.sent_at) < ISSUED_WITHIN_SECONDS:
            return self._waiting_for(trail.reference)
        return NeedsReview("the job's outcome is unclear, and no eSIM is listed for this order")

    async def recover(self, request: Purchase, trail: Trail) -> Outcome[Delivery]:
        """Looking comes first: a key that was forgotten early would issue a second eSIM."""
        return await self._look_up(request, trail) or await self.send(request, trail.notes)

    async def _look_up(
        self, request: Purchase, trail: Trail, *, job_succeeded: bool = False
    ) -> Done[Delivery] | None:
        # `pre_service` may mean that the job is still running, or only that the eSIM is unused.
        finished = job_succeeded or clock.seconds_since(trail.sent_at) >= ISSUED_WITHIN_SECONDS
        reply = await self._http.call(endpoints.ESIMS, params={"client_reference": request.key})
        for entry in parse(EsimPage, reply.body).esims:
            esim = parse(Esim, entry)
            # Compared here too: a filter that was ignored would hand over someone else's eSIM.
            if esim.client_reference == request.key and (finished or esim.status != PRE_SERVICE):
                return _delivered(request, trail, parse(ListedEsim, entry), entry)
        return None

    def _waiting_for(self, job_id: str) -> Accepted:
        return Accepted(job_id, poll_after=self._poll_seconds)


def _succeeded(job: Job) -> bool:
    """A job is `complete` even if its only row failed, so the summary has the last word."""
    return job.summary.succeeded > 0 if job.summary else job.status in _COMPLETE


def _failed(job: Job) -> bool:
    if _succeeded(job):
        return False
    row_failed = job.summary is not None and job.summary.failed > 0
    return job.status == _FAILED or (job.status in _COMPLETE and row_failed)


def _own_row(request: Purchase, rows: list[Any]) -> tuple[ListedEsim | None, Any]:
    """The row with our reference or, where rows have none, the only one that holds an eSIM."""
    issued = []
    for row in rows:
        with suppress(Garbled):  # a failed row has no ICCID
            issued.append((parse(ListedEsim, row), row))
    for esim, row in issued:
        if esim.client_reference == request.key or (len(issued) == 1 and not esim.client_reference):
            return esim, row
    return None, None


def _delivered(request: Purchase, trail: Trail, esim: ListedEsim, source: Any) -> Done[Delivery]:
    listed = to_profile(esim.iccid, esim)
    code = find_activation_code(source, esim.iccid)
    profile = replace(
        listed,
        status=EsimStatus.READY if listed.status is EsimStatus.UNKNOWN else listed.status,
        suspended=bool(listed.suspended),
        activation_code=code,
        tier=esim.tier or request.offer.code,
        offer_code=request.offer.code,
        order_key=request.key,
        partial=code is None,
    )
    fee = trail.notes.get(_FEE)
    cost = Money.of(Decimal(fee), POOL_CURRENCY) if fee else request.offer.cost
    return Done(Delivery(reference=esim.iccid, cost=cost, profile=profile))
