"""Suspension as a wanted state, which a job carries to the provider.

The provider's write sets an absolute state, so after a lost reply or a crash it is sent again.
"""

import time

import structlog
from cachetools import TTLCache

from app.access.caller import Caller
from app.core import clock
from app.core.errors import ErrorCode, Refusal
from app.esims.inventory import Inventory, find_esim, lock_esim, read_esim
from app.esims.tables import Causes, Esim, SuspensionCause
from app.infra.database import Database, Transaction
from app.infra.hub import Hub
from app.infra.jobs import SEND_WITHIN_SECONDS, BackOff, Jobs, Lease
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import (
    NotApplied,
    OutcomeUnknown,
    ProviderError,
    RateLimited,
    Reason,
    Rejected,
    refusal_for,
)
from app.providers.protocol import Provider, Suspends
from app.providers.values import Capability
from app.trade.esims import causes_after_resume, causes_after_suspend, may_hide_a_suspension

log = structlog.get_logger()

SWITCH_ESIM = "esim.switch"
_WAIT_SECONDS = 5.0
_TURN_SECONDS = 0.25
_TRIES_IN_DOUBT = 3
_RESUME_SHOWS_SECONDS = 3.0  # until then a provider may still show our own last suspension
# Each switch is a call from the budget that orders need. Suspending is never refused.
MAX_RESUMES = 20
_RESUMES_FORGOTTEN_SECONDS = 3600


async def _is_suspended(provider: Provider, esim: Esim) -> bool | None:
    """None where the provider does not tell."""
    try:
        return (await provider.describe(esim.provider_iccid, esim.handle)).suspended
    except Rejected:
        return None


class Suspensions:
    def __init__(self, db: Database, inventory: Inventory, jobs: Jobs, hub: Hub) -> None:
        self._db = db
        self._inventory = inventory
        self._jobs = jobs
        self._hub = hub
        self._resumes: TTLCache[str, int] = TTLCache(10_000, _RESUMES_FORGOTTEN_SECONDS)

    async def suspend(self, caller: Caller, esim_id: str, *, urgent: bool = True) -> Esim:
        async with self._db.transaction() as tx:
            return await self.suspend_in(tx, caller, esim_id, urgent=urgent)

    async def suspend_in(
        self, tx: Transaction, caller: Caller, esim_id: str, *, urgent: bool = True
    ) -> Esim:
        esim = await self._switchable(tx, caller, esim_id)
        return await self.want(tx, esim, causes_after_suspend(caller, esim), urgent=urgent)

    async def resume(self, caller: Caller, esim_id: str, *, urgent: bool = True) -> Esim:
        async with self._db.transaction() as tx:
            esim = await self._switchable(tx, caller, esim_id)
            remaining = self.after_resume(caller, esim)
            if not caller.is_operator and remaining != esim.causes:
                self._resumes[esim.id] = self._resumes.get(esim.id, 0) + 1
            return await self.want(tx, esim, remaining, urgent=urgent)

    async def want(self, tx: Transaction, esim: Esim, causes: Causes, urgent: bool = True) -> Esim:
        """Set the causes of a locked eSIM, and have the provider told if that changes its state."""
        if not esim.switching and bool(causes) == bool(esim.suspended_for):
            return await self._inventory.update(
                tx, esim, causes=causes, suspended_for=causes, switch_refusal=None
            )
        self._jobs.enqueue(tx, SWITCH_ESIM, esim.id, urgent=urgent)
        return await self._inventory.update(
            tx, esim, causes=causes, switching=True, switch_refusal=None
        )

    async def confirmed(self, esim: Esim) -> Esim:
        """The eSIM once the provider has answered, or as it is after a short wait."""
        if not esim.switching:
            return esim
        return await self._hub.watch(
            esim.id,
            lambda: read_esim(self._db, esim.id),
            until=lambda latest: not latest.switching,
            seconds=_WAIT_SECONDS,
        )

    def shortfall(self, esim: Esim, *, suspending: bool) -> Refusal | None:
        """Why the eSIM is not in the state that was asked for, if it is not."""
        if esim.switching:
            message = "The provider has not confirmed this yet. The gateway keeps trying."
            return Refusal(ErrorCode.PROVIDER_UNAVAILABLE, message, retry_after=5)
        if esim.switch_refusal:
            return refusal_for(esim.switch_refusal)
        if not suspending and SuspensionCause.EMPTY_WALLET in esim.causes:
            message = "This eSIM stays suspended until the wallet is credited."
            return Refusal(ErrorCode.INSUFFICIENT_FUNDS, message)
        return None

    def after_resume(self, caller: Caller, esim: Esim) -> Causes:
        """The causes that would be left. Raises the Refusal that `resume` would meet."""
        remaining = causes_after_resume(caller, esim)
        limited = not caller.is_operator and remaining != esim.causes
        if limited and self._resumes.get(esim.id, 0) >= MAX_RESUMES:
            message = "This eSIM has been suspended and resumed too often. Try again later."
            raise Refusal(ErrorCode.RATE_LIMITED, message, retry_after=_RESUMES_FORGOTTEN_SECONDS)
        return remaining

    async def _switchable(self, tx: Transaction, caller: Caller, esim_id: str) -> Esim:
        esim = await lock_esim(tx, (await find_esim(tx, caller, esim_id)).id)
        self._inventory.require(esim, Suspends)
        return esim

    async def switch(self, lease: Lease) -> float | None:
        async with lease.transaction() as tx:
            # The turn is kept until a try is answered, so an earlier one may have landed.
            in_doubt = (await lock_esim(tx, lease.key)).busy_with == SWITCH_ESIM
            esim = await self._inventory.take_turn(tx, lease.key, SWITCH_ESIM)
            if esim is None:
                return _TURN_SECONDS
            if esim.is_terminated or not esim.switching:
                await self._inventory.update(tx, esim, switching=False, busy_with=None)
                return None
            # Asked for and taken back before it was sent. A resume now could lift the dashboard's.
            if not in_doubt and bool(esim.causes) == bool(esim.suspended_for):
                await self._inventory.update(
                    tx, esim, suspended_for=esim.causes, switching=False, busy_with=None
                )
                return None

        async def still_ours() -> float:
            leave_by = time.time() + SEND_WITHIN_SECONDS
            async with lease.transaction():
                return leave_by

        try:
            lane = Lane.URGENT if lease.job.urgent else Lane.NORMAL
            with calling(Terms(lane, before_write=still_ours)):
                if not in_doubt and await self._is_suspended_from_outside(esim):
                    return await self._adopt(lease, esim)
                refusal = await self._tell(esim, in_doubt, lease.job.failures)
        except (ProviderError, Refusal) as error:  # a Refusal: the provider is switched off
            if not in_doubt and isinstance(error, NotApplied | Refusal):
                async with lease.transaction() as tx:
                    await self._inventory.end_turn(tx, esim.id, SWITCH_ESIM)
            if isinstance(error, RateLimited):
                return error.retry_after or 1.0
            raise BackOff(str(error)) from None
        async with lease.transaction() as tx:
            await self._settle(tx, esim, refusal)
        return None

    async def _is_suspended_from_outside(self, esim: Esim) -> bool:
        if not may_hide_a_suspension(esim):
            return False
        try:
            return bool(await _is_suspended(self._inventory.provider_of(esim), esim))
        except OutcomeUnknown:  # a read that is broken must not keep a stolen phone online
            return False

    async def _adopt(self, lease: Lease, seen: Esim) -> float | None:
        """Take a suspension that was made in the provider's dashboard as the operator's."""
        lag = seen.switched_at and _RESUME_SHOWS_SECONDS - clock.seconds_since(seen.switched_at)
        async with lease.transaction() as tx:
            if lag and lag > 0:
                await self._inventory.end_turn(tx, seen.id, SWITCH_ESIM)
                return lag
            esim = await lock_esim(tx, seen.id)
            causes = esim.causes | {SuspensionCause.OPERATOR}
            await self._inventory.revise(
                tx, esim, causes=causes, suspended_for=causes, switching=False, busy_with=None
            )
        return None

    async def _tell(self, esim: Esim, in_doubt: bool, failures: int) -> Reason | None:
        """None once the provider has the wanted state, or why it will not."""
        if Capability.SUSPEND in esim.lacks:
            return Reason.NOT_SUPPORTED
        provider, wanted = self._inventory.require(esim, Suspends), bool(esim.causes)
        try:
            await provider.set_suspended(esim.ref, wanted)
        except Rejected as error:
            # A refused repeat says nothing of the first try: look, or else ask a few times.
            if in_doubt:
                found = await _is_suspended(self._inventory.provider_of(esim), esim)
                if found is wanted:
                    return None
                if found is None and failures < _TRIES_IN_DOUBT:
                    raise
            log.warning("esim.switch_refused", error=str(error))
            return error.reason
        return None

    async def _settle(self, tx: Transaction, sent: Esim, refusal: Reason | None) -> None:
        esim = await lock_esim(tx, sent.id)
        # Asked for the opposite meanwhile, which has queued this job again.
        superseded = bool(esim.causes) != bool(sent.causes)
        if refusal is None:
            await self._inventory.revise(
                tx,
                esim,
                suspended_for=sent.causes if superseded else esim.causes,
                switching=superseded,
                switched_at=clock.now(),
                busy_with=None,
            )
        elif superseded:
            await self._inventory.end_turn(tx, esim.id, SWITCH_ESIM)
        else:
            lacks = dict(esim.lacks)
            if refusal is Reason.NOT_SUPPORTED:
                lacks[Capability.SUSPEND] = refusal_for(refusal).message
            await self._inventory.revise(
                tx,
                esim,
                causes=esim.suspended_for,
                switching=False,
                switch_refusal=refusal,
                lacks=lacks,
                busy_with=None,
            )
