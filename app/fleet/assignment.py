"""Giving imported eSIMs to subscribers, one at a time or from a file, and taking them back."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sqlmodel import col, select

from app.access.audit import AuditLog
from app.access.caller import SYSTEM
from app.core import clock
from app.core.chunks import chunks
from app.core.errors import ErrorCode, Refusal
from app.core.money import Money
from app.esims.inventory import Inventory, find_esim, lock_esim
from app.esims.suspension import Suspensions
from app.esims.tables import Esim, SuspensionCause
from app.events.tables import EventType
from app.fleet.roster import BadRoster, Entry
from app.infra.database import Database, Queries, Transaction
from app.infra.jobs import Jobs
from app.metering.tables import ChargeState, Series, UsageCharge
from app.orders.book import RECURRING_ORDER
from app.orders.tables import Order
from app.subscribers.directory import Directory
from app.subscribers.tables import Subscriber
from app.trade.esims import check_can_reassign
from app.trade.facts import esim_histories, lock_subscriber
from app.trade.orders import check_present
from app.wallets.ledger import FUNDS_CHANGED, wallet_of

_CHUNK = 500


class AlreadyAssigned(Refusal):
    def __init__(self) -> None:
        super().__init__(
            ErrorCode.INVALID_STATE, "This eSIM belongs to another subscriber.", "esimId"
        )


@dataclass(slots=True)
class Plan:
    steps: list[tuple[Entry, str]] = field(default_factory=list)  # with the eSIM's id
    unchanged: int = 0
    new_subscribers: set[str | None] = field(default_factory=set)


@dataclass(slots=True)
class Assignments:
    db: Database
    inventory: Inventory
    suspensions: Suspensions
    directory: Directory
    audit: AuditLog
    jobs: Jobs

    async def assign(self, esim_id: str, subscriber_id: str) -> Esim:
        async with self.db.transaction() as tx:
            return await self._assign(tx, (await find_esim(tx, SYSTEM, esim_id)).id, subscriber_id)

    async def unassign(self, esim_id: str, *, keep_charges: bool) -> Esim:
        """Undo an assignment. The orders that the subscriber placed themselves stay theirs."""
        async with self.db.transaction() as tx:
            esim = await find_esim(tx, SYSTEM, esim_id)
            if (owner := esim.subscriber_id) is None:
                return esim
            await lock_subscriber(tx, owner)
            esim = await lock_esim(tx, esim.id)
            if esim.subscriber_id != owner:  # a twin of this request came first
                return esim
            await _check_can_unassign(tx, esim, keep_charges)
            theirs = {SuspensionCause.SUBSCRIBER, SuspensionCause.EMPTY_WALLET}
            if esim.causes & theirs and not esim.is_terminated:
                esim = await self.suspensions.want(tx, esim, esim.causes - theirs)
            await self.inventory.record(tx, EventType.ESIM_UNASSIGNED, esim)
            orders = Order.table().update().filter_by(esim_id=esim.id, subscriber_id=owner)
            await tx.execute(orders.where(col(Order.imported)).values(subscriber_id=None))
            return await self.inventory.update(
                tx, esim, subscriber_id=None, assigned_at=None, nickname=None
            )

    async def plan(self, entries: Sequence[Entry]) -> Plan:
        """What applying the entries would do. Raises BadRoster with every row that cannot be."""
        plan, problems = Plan(), list[str]()
        for some in chunks(entries, _CHUNK):
            problems += await _plan_chunk(self.db, some, plan)
        if problems:
            raise BadRoster(problems)
        return plan

    async def apply(self, plan: Plan) -> None:
        """All of it or none of it."""
        summary = {"esims": len(plan.steps), "newSubscribers": len(plan.new_subscribers)}
        async with (
            self.audit.recording(SYSTEM, "assign", summary, None),
            self.db.transaction() as tx,
        ):
            for entry, esim_id in plan.steps:
                subscriber = await self.directory.find_or_create(tx, entry.details)
                await self._assign(tx, esim_id, subscriber.id)

    async def _assign(self, tx: Transaction, esim_id: str, subscriber_id: str) -> Esim:
        check_present(await lock_subscriber(tx, subscriber_id))
        esim = await lock_esim(tx, esim_id)
        if esim.subscriber_id == subscriber_id:
            return esim
        if esim.subscriber_id is not None:
            raise AlreadyAssigned
        esim = await self.inventory.update(
            tx, esim, subscriber_id=subscriber_id, assigned_at=clock.now()
        )
        orders = Order.table().update().filter_by(esim_id=esim.id, subscriber_id=None)
        await tx.execute(orders.values(subscriber_id=subscriber_id))
        await self.inventory.record(tx, EventType.ESIM_ASSIGNED, esim)
        series = select(Series.id).join(Order, col(Order.id) == Series.id)
        recurring = await tx.scalars(series.where(Order.esim_id == esim.id))
        self.jobs.enqueue(tx, RECURRING_ORDER, *recurring)
        self.jobs.enqueue(tx, FUNDS_CHANGED, subscriber_id)  # an empty wallet stops pay as you go
        return esim


async def _check_can_unassign(db: Queries, esim: Esim, keep_charges: bool) -> None:
    def refuse(message: str, field: str = "esimId") -> Refusal:
        return Refusal(ErrorCode.INVALID_STATE, message, field)

    if esim.assigned_at is None:
        raise refuse("This eSIM was bought for its subscriber, and not assigned to them.")
    history = (await esim_histories(db, [esim.id]))[esim.id]
    check_can_reassign(history)
    paid = [
        order.price_minor
        for order in history.orders
        if order.subscriber_id == esim.subscriber_id and order.id not in history.refunds
    ]
    used = select(UsageCharge.price_minor).filter_by(
        state=ChargeState.BOOKED,
        provider=esim.provider,
        iccid=esim.iccid,
        subscriber_id=esim.subscriber_id,
    )
    if (total := sum(paid) + sum(await db.scalars(used))) and not keep_charges:
        currency = (await wallet_of(db, str(esim.subscriber_id))).currency
        message = (
            f"The subscriber has paid {Money(total, currency)} for this eSIM. Refund its top-ups "
            "first, or pass keepCharges and settle with them yourself."
        )
        raise refuse(message, "keepCharges")


async def _plan_chunk(db: Queries, entries: Sequence[Entry], plan: Plan) -> list[str]:
    named = select(Esim).where(col(Esim.iccid).in_([entry.iccid for entry in entries]))
    esims = {esim.iccid: esim for esim in await db.all(named.order_by(Esim.id))}
    external_ids = [entry.details.external_id for entry in entries]
    people = await db.all(select(Subscriber).where(col(Subscriber.external_id).in_(external_ids)))
    known = {person.external_id: person.id for person in people}
    problems = []
    for entry in entries:
        esim, external_id = esims.get(entry.iccid), entry.details.external_id
        if esim is None:
            rounded = len(entry.iccid) > 17 and not entry.iccid[15:].strip("0")
            cause = "a spreadsheet may have rounded it" if rounded else "has `sync` been run?"
            problems.append(f"row {entry.row}: no eSIM has ICCID {entry.iccid} ({cause})")
        elif esim.subscriber_id is None:
            plan.steps.append((entry, esim.id))
            plan.new_subscribers |= {external_id} - known.keys()
        elif esim.subscriber_id == known.get(external_id):
            plan.unchanged += 1
        else:
            problems.append(f"row {entry.row}: eSIM {entry.iccid} belongs to another subscriber")
    return problems
