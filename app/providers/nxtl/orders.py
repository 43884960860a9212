"""Issuing an eSIM: one keyed call starts a job, and the job ends with the eSIM."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from app.core import clock
from app.providers.errors import Garbled, Reason, Rejected
from app.providers.http import ProviderHttp
from app.providers.nxtl import endpoints
from app.providers.nxtl.headers import idempotency_headers
from app.providers.nxtl.translate import BEING_ISSUED, find_activation_code, to_profile
from app.providers.nxtl.wire import Esim, EsimPage, Issued, Job, ListedEsim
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
# How long an unclear job may wait for its eSIM to appear in the account's list.
_LISTING_GRACE_SECONDS = 600


class Issue:
    # The life of a key is unpublished, and taken to be a day.
    recovery_window = timedelta(hours=6)

    def __init__(self, http: ProviderHttp, poll_seconds: float) -> None:
        self._http = http
        self._poll_seconds = poll_seconds

    async def prepare(self, request: Purchase) -> Notes:
        return {}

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
            if delivered := await self._look_up(request):
                return delivered
            raise
        if job.status in _WORKING:
            return self._waiting_for(trail.reference)

        esim = next(filter(None, job.result.rows), None) if job.result else None
        if esim and _succeeded(job):
            return _delivered(request, esim, reply.body)
        if _failed(job) and esim is None:
            return Failed(Reason.FAILED, "the job ended without issuing an eSIM")
        if delivered := await self._look_up(request):
            return delivered
        if clock.seconds_since(trail.sent_at) < _LISTING_GRACE_SECONDS:
            return self._waiting_for(trail.reference)
        return NeedsReview("the job's outcome is unclear, and no eSIM is listed for this order")

    async def recover(self, request: Purchase, trail: Trail) -> Outcome[Delivery]:
        """Looking comes first: a key that was forgotten early would issue a second eSIM."""
        return await self._look_up(request) or await self.send(request, trail.notes)

    async def _look_up(self, request: Purchase) -> Done[Delivery] | None:
        reply = await self._http.call(endpoints.ESIMS, params={"client_reference": request.key})
        for entry in parse(EsimPage, reply.body).esims:
            esim = parse(Esim, entry)
            # Compared here too: a filter that was ignored would hand over someone else's eSIM.
            if esim.client_reference == request.key and esim.status != BEING_ISSUED:
                return _delivered(request, parse(ListedEsim, entry), entry)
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


def _delivered(request: Purchase, esim: ListedEsim, source: Any) -> Done[Delivery]:
    listed = to_profile(esim.iccid, esim)
    code = find_activation_code(source)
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
    return Done(Delivery(reference=esim.iccid, cost=request.offer.cost, profile=profile))
