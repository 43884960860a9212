"""Takes a provider write one step further: send it, poll it, or find out what became of it.

    UNSENT --attempt recorded--> SENT --answer--> ACCEPTED --poll--> done or failed
       ^------certainly not done---' '--no answer: stays SENT, and is recovered

Money is released only on an answer about the write as a whole. An error met while recovering or
polling says nothing of the first attempt, so it only ever leads to another try, or to review.
"""

import time
from datetime import timedelta
from functools import partial
from typing import Any, Generic

import structlog

from app.core import clock
from app.core.errors import Refusal
from app.core.faults import DatabaseDown
from app.infra.database import Transaction
from app.infra.jobs import SEND_WITHIN_SECONDS, Lease, LeaseLost
from app.orders.handler import (
    Contradiction,
    Deadlines,
    NotOurTurn,
    Request,
    Result,
    Stage,
    WriteHandler,
)
from app.orders.rivals import records_beside
from app.orders.tables import Attempt, AttemptOutcome, Phase, ProviderWrite, Step
from app.orders.writes import Superseded, change_write, close_write, new_attempt
from app.providers.calls import Exchange, Lane, Terms, calling
from app.providers.errors import (
    Garbled,
    NotApplied,
    ProviderError,
    RateLimited,
    Reason,
    Rejected,
    Unauthorized,
    Unreachable,
    refusal_for,
)
from app.providers.operations import (
    Accepted,
    Done,
    Failed,
    NeedsReview,
    NeverLanded,
    Notes,
    Outcome,
    Trail,
)

log = structlog.get_logger()

_STEP_OF = {Phase.UNSENT: Step.SEND, Phase.SENT: Step.RECOVER, Phase.ACCEPTED: Step.POLL}
_TURN_SECONDS = 0.25
_QUEUE_SECONDS = 86_400  # the longest that an order waits for rate budget, or for its turn
_MAX_REBUFFS = 3
# In review an accepted write is still polled, slowly, as it may yet settle by itself.
_REVIEW_POLL_SECONDS = 300
_REVIEW_POLL_FOR_SECONDS = 7 * 86_400


def _back_off(first: float, steps: int) -> float:
    return min(first * 1.5 ** min(steps, 30), max(first, 8 if steps < 12 else 60))


class Driver(Generic[Request, Result]):
    """One run of one job. Each method that returns a number says when to run again."""

    def __init__(
        self,
        lease: Lease,
        write: ProviderWrite,
        handler: WriteHandler[Request, Result],
        deadlines: Deadlines,
    ) -> None:
        self._lease = lease
        self._write = write
        self._handler = handler
        self._deadlines = deadlines
        self._step = _STEP_OF[write.phase]
        self._notes: Notes = write.notes
        self._attempt: Attempt | None = None
        self._transcript: list[Exchange] = []

    async def run(self) -> float | None:
        if self._write.review_reason and not self._worth_watching():
            return None
        urgent = self._lease.job.urgent or self._step is not Step.SEND
        terms = Terms(
            Lane.URGENT if urgent else Lane.NORMAL,
            before_write=self._record_attempt,
            transcript=self._transcript,
        )
        try:
            with calling(terms):
                return await self._take_step()
        except Superseded:
            return 0

    async def _take_step(self) -> float | None:
        try:
            outcome = await self._ask()
        except ProviderError as error:
            return await self._after_error(error)
        except Refusal as refusal:
            if self._write.phase is not Phase.UNSENT:  # the provider was switched off meanwhile
                return await self._after_error(Unreachable(refusal.message))
            return await self._fail(refusal, None, refusal.message)
        except NotOurTurn:
            if (waited := clock.seconds_since(self._write.created_at)) > _QUEUE_SECONDS:
                return await self._fail(refusal_for(Reason.FAILED), None, "its turn never came")
            return min(_TURN_SECONDS + waited / 20, 10)
        except (Superseded, LeaseLost, DatabaseDown):
            raise
        except Exception as error:  # or a fault in an adapter would keep the hold for ever
            log.exception("order.step_failed")
            return await self._after_error(Garbled(f"the adapter failed ({type(error).__name__})"))
        return await self._after_answer(outcome)

    async def _ask(self) -> Outcome[Result]:
        write, operation = self._write, self._handler.operation
        if write.phase is Phase.UNSENT:
            await self._handler.clear(self._lease)
            request = await self._handler.request(write)
            self._notes = await operation.prepare(request)
            return await operation.send(request, self._notes)
        request = await self._handler.request(write)
        sent_at = write.sent_at or write.created_at
        records = partial(records_beside, self._lease.db, write)
        trail = Trail(
            notes=write.notes, sent_at=sent_at, reference=write.reference, records=records
        )
        if write.phase is Phase.ACCEPTED:
            return await operation.poll(request, trail)
        if clock.now() - sent_at > operation.recovery_window:
            return NeedsReview("the outcome is unknown, and it is too late to ask again safely")
        return await operation.recover(request, trail)

    async def _record_attempt(self) -> float:
        """Runs just before a write leaves. If we were replaced it fails, and stops the write."""
        leave_by = time.time() + SEND_WITHIN_SECONDS
        columns: dict[str, Any] = {}
        if self._write.phase is Phase.UNSENT:
            columns = {"phase": Phase.SENT, "notes": self._notes, "sent_at": clock.now()}
        attempt = self._attempt or new_attempt(self._write, self._step, AttemptOutcome.UNKNOWN)
        async with self._lease.transaction() as tx:
            write = await change_write(tx, self._write, **columns)
            if self._attempt is None:
                tx.add_later(attempt)
        self._write, self._attempt = write, attempt
        return leave_by

    async def _after_answer(self, outcome: Outcome[Result]) -> float | None:
        match outcome:
            case Done(result):
                try:
                    async with self._lease.transaction() as tx:
                        await close_write(tx, self._write)
                        await self._handler.done(tx, result)
                        await self._log(tx, AttemptOutcome.DONE)
                except Contradiction as error:
                    return await self._to_review(NeedsReview(str(error)))
                return None
            case Failed(reason, detail):
                return await self._fail(refusal_for(reason), reason, detail)
            case Accepted():
                return await self._keep_polling(outcome)
            case NeedsReview():
                return await self._to_review(outcome)
            case NeverLanded():
                if self._waited() > self._deadlines.review_seconds + self._doubt_seconds():
                    return await self._fail(refusal_for(Reason.FAILED), None, "no attempt landed")
                async with self._lease.transaction() as tx:
                    await self._save(tx, phase=Phase.UNSENT, ever_unknown=True, reference=None)
                    await self._handler.mark(tx, Stage.PENDING)
                    await self._log(tx, AttemptOutcome.NOT_DONE, "the lost attempt never landed")
                return _back_off(0.1, self._write.steps)

    async def _after_error(self, error: ProviderError) -> float | None:
        if self._step is not Step.SEND:
            return await self._still_unknown(error)
        if isinstance(error, Rejected):
            return await self._fail(error.as_refusal(), error.reason, str(error))
        if isinstance(error, NotApplied) or self._attempt is None:
            return await self._not_sent(error)
        return await self._still_unknown(error)

    async def _not_sent(self, error: ProviderError) -> float | None:
        queued = isinstance(error, RateLimited)
        if queued:
            hopeless = clock.seconds_since(self._write.created_at) > _QUEUE_SECONDS
        else:
            another_way = self._handler.has_another_way and not self._write.ever_unknown
            refused = isinstance(error, Unauthorized) and not self._deadlines.persistent
            impatient = refused or another_way
            hopeless = impatient or self._waited() > self._deadlines.give_up_seconds
        if hopeless:
            return await self._fail(error.as_refusal(), None, str(error))
        wait = self._wait_after(error)
        async with self._lease.transaction() as tx:
            since = clock.in_seconds(wait) if queued else self._write.since
            await self._save(tx, phase=Phase.UNSENT, since=since, steps=0 if queued else None)
            if self._attempt:
                await self._log(tx, AttemptOutcome.NOT_DONE, str(error))
        return wait

    async def _still_unknown(self, error: ProviderError) -> float | None:
        if self._write.review_reason:
            return _REVIEW_POLL_SECONDS
        recovering = self._write.phase is Phase.SENT
        # A refused replay may only mean that the first attempt took the last of the money.
        rebuffs = self._write.rebuffs + 1 if isinstance(error, Rejected) else self._write.rebuffs
        if self._overdue() or (recovering and rebuffs >= _MAX_REBUFFS):
            return await self._to_review(NeedsReview(f"the outcome is still unknown: {error}"))
        async with self._lease.transaction() as tx:
            await self._save(
                tx, rebuffs=rebuffs, ever_unknown=self._write.ever_unknown or recovering
            )
            if recovering:
                await self._handler.mark(tx, Stage.UNCONFIRMED)
            if self._attempt or (recovering and self._transcript):
                await self._log(tx, AttemptOutcome.UNKNOWN, str(error))
        return self._wait_after(error)

    async def _keep_polling(self, accepted: Accepted) -> float | None:
        news = self._step is not Step.POLL
        if not news and not self._write.review_reason and self._overdue():
            detail = "the provider accepted it, but has not finished"
            return await self._to_review(NeedsReview(detail, accepted.esim_cancelled))
        async with self._lease.transaction() as tx:
            await self._save(
                tx,
                phase=Phase.ACCEPTED,
                reference=accepted.reference,
                notes={**self._notes, **accepted.notes},
                ever_unknown=self._write.ever_unknown or self._step is Step.RECOVER,
                steps=0 if news else None,
            )
            stage = Stage.IN_REVIEW if self._write.review_reason else Stage.PENDING
            await self._handler.mark(tx, stage, accepted)
            if news or self._attempt:
                await self._log(tx, AttemptOutcome.ACCEPTED)
        if self._write.review_reason and accepted.poll_after:
            return max(_REVIEW_POLL_SECONDS, accepted.poll_after)
        return _back_off(max(accepted.poll_after, 0.01), self._write.steps)

    async def _fail(self, refusal: Refusal, reason: Reason | None, detail: str) -> float | None:
        async with self._lease.transaction() as tx:
            if self._step is Step.RECOVER:  # after a crash, nothing else has recorded the doubt
                await self._save(tx, ever_unknown=True)
            await close_write(tx, self._write)
            await self._handler.failed(tx, self._write, refusal, reason)
            await self._log(tx, AttemptOutcome.NOT_DONE, detail)
        return None

    async def _to_review(self, why: NeedsReview) -> float | None:
        if not self._write.review_reason:
            async with self._lease.transaction() as tx:
                await self._save(tx, review_reason=why.detail, ever_unknown=True)
                await self._handler.mark(tx, Stage.IN_REVIEW, why)
                await self._log(tx, AttemptOutcome.UNKNOWN, why.detail)
        return _REVIEW_POLL_SECONDS if self._worth_watching() else None

    async def _save(self, tx: Transaction, steps: int | None = None, **columns: Any) -> None:
        steps = self._write.steps + 1 if steps is None else steps
        self._write = await change_write(tx, self._write, steps=steps, **columns)

    async def _log(
        self, tx: Transaction, outcome: AttemptOutcome, detail: str | None = None
    ) -> None:
        attempt = self._attempt or new_attempt(self._write, self._step, outcome)
        attempt.outcome, attempt.detail = outcome, detail
        attempt.exchanges = tuple(self._transcript[-10:])
        await tx.put(attempt)

    def _wait_after(self, error: ProviderError) -> float:
        asked = error.retry_after if isinstance(error, NotApplied) else None
        return asked or _back_off(0.3, self._write.steps)

    def _waited(self) -> float:
        return clock.seconds_since(self._write.since)

    def _doubt_seconds(self) -> float:
        """How long a provider with no keys needs before it can say that an attempt never landed."""
        try:
            return getattr(self._handler.operation, "doubt_window", timedelta()).total_seconds()
        except Refusal:  # it is switched off
            return 0

    def _overdue(self) -> bool:
        """Time spent before sending, as while every gateway was down, does not count."""
        write = self._write
        accepted = write.phase is Phase.ACCEPTED
        in_doubt = self._deadlines.review_seconds + self._doubt_seconds()
        limit = self._handler.pending_seconds if accepted else in_doubt
        return clock.seconds_since(max(write.since, write.sent_at or write.since)) > limit

    def _worth_watching(self) -> bool:
        limit = self._handler.pending_seconds + _REVIEW_POLL_FOR_SECONDS
        return self._write.phase is Phase.ACCEPTED and self._waited() < limit
