"""The erasure itself, whether the operator orders it or the subscriber deletes their account."""

from datetime import timedelta

from sqlmodel import col, select

from app.access.caller import Caller
from app.core import clock
from app.erasure.mentions import find_rewrites
from app.erasure.remains import remains_of
from app.erasure.traces import clear_traces
from app.events.journal import Journal, money_data
from app.events.tables import EventType
from app.infra.database import Database, Transaction
from app.infra.jobs import Jobs, Lease
from app.orders.book import RECURRING_ORDER
from app.orders.tables import Order, OrderStatus
from app.subscribers.directory import find_subscriber
from app.subscribers.logins import keep_expected_login
from app.subscribers.search import purge_index
from app.subscribers.tables import Login, Subscriber
from app.trade.facts import lock_subscriber

# A request that was let in just before the erasure may write after it, so the work is done twice.
ERASE_AGAIN = "subscriber.erase_again"
_IN_FLIGHT_SECONDS = 90


class Eraser:
    def __init__(self, db: Database, journal: Journal, jobs: Jobs, *, has_logins: bool) -> None:
        self._db = db
        self._journal = journal
        self._jobs = jobs
        self._has_logins = has_logins

    async def erase(self, caller: Caller, subscriber_id: str) -> Subscriber:
        known = await find_subscriber(self._db, subscriber_id)
        # The search may be long, so it is done before anything is locked.
        rewrites = await find_rewrites(self._db, known, since=known.created_at)
        async with self._db.transaction() as tx:
            subscriber = await lock_subscriber(tx, known.id)
            await clear_traces(tx, subscriber, rewrites)
            if subscriber.erased_at:
                return subscriber
            await self._forget_logins(tx, subscriber)
            await self._stop_renewals(tx, subscriber)
            await self._tell_operator(tx, caller, subscriber)
            self._jobs.enqueue(tx, ERASE_AGAIN, subscriber.id, delay=_IN_FLIGHT_SECONDS)
            # Last, as changing a unique column waits for every order that is being delivered.
            blank = dict.fromkeys(("external_id", "name", "email")) | {"search_text": ""}
            return await tx.change(subscriber, erased_at=clock.now(), **blank) or subscriber

    async def erase_again(self, lease: Lease) -> None:
        subscriber = await find_subscriber(self._db, lease.key)
        since = (subscriber.erased_at or clock.now()) - timedelta(seconds=_IN_FLIGHT_SECONDS)
        rewrites = await find_rewrites(self._db, subscriber, since=since)
        async with lease.transaction() as tx:
            await lock_subscriber(tx, subscriber.id)
            await clear_traces(tx, subscriber, rewrites)
            await purge_index(self._db, tx)

    async def _forget_logins(self, tx: Transaction, subscriber: Subscriber) -> None:
        theirs = col(Login.subscriber_id) == subscriber.id
        if self._has_logins:
            await keep_expected_login(tx, subscriber)
            await tx.update(Login, theirs, subject=None)
        else:  # no identity provider's token can come, so not even a digest is needed
            await tx.delete(Login, theirs)

    async def _stop_renewals(self, tx: Transaction, subscriber: Subscriber) -> None:
        """The job that follows a series ends it once it finds that its buyer is gone."""
        delivered = select(Order).filter_by(
            subscriber_id=subscriber.id, status=OrderStatus.COMPLETED
        )
        series = [o.id for o in await tx.all(delivered) if o.package and o.package.offer.recurrence]
        self._jobs.enqueue(tx, RECURRING_ORDER, *series)

    async def _tell_operator(self, tx: Transaction, caller: Caller, subscriber: Subscriber) -> None:
        remains = await remains_of(tx, subscriber.id)
        await self._journal.record(
            tx,
            EventType.SUBSCRIBER_ERASED,
            subscriber.id,
            subscriber.id,
            requestedBy="OPERATOR" if caller.is_operator else "SUBSCRIBER",
            balance=money_data(remains.balance),
            liveEsimCount=remains.live_esim_count,
            unsettledOrderCount=remains.unsettled_order_count,
        )
