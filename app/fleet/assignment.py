"""Giving imported eSIMs to subscribers, one at a time or from a file."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sqlmodel import col, select

from app.access.audit import AuditLog
from app.access.caller import SYSTEM
from app.core import clock
from app.core.chunks import chunks
from app.core.errors import ErrorCode, Refusal
from app.esims.inventory import Inventory, find_esim, lock_esim
from app.esims.tables import Esim
from app.events.tables import EventType
from app.fleet.roster import BadRoster, Entry
from app.infra.database import Database, Queries, Transaction
from app.orders.tables import Order
from app.subscribers.directory import Directory, current_subscriber
from app.subscribers.tables import Subscriber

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


class Assignments:
    def __init__(
        self, db: Database, inventory: Inventory, directory: Directory, audit: AuditLog
    ) -> None:
        self._db = db
        self._inventory = inventory
        self._directory = directory
        self._audit = audit

    async def assign(self, esim_id: str, subscriber_id: str) -> Esim:
        async with self._db.transaction() as tx:
            esim = await find_esim(tx, SYSTEM, esim_id)
            return await self._assign(tx, esim.id, (await current_subscriber(tx, subscriber_id)).id)

    async def plan(self, entries: Sequence[Entry]) -> Plan:
        """What applying the entries would do. Raises BadRoster with every row that cannot be."""
        plan, problems = Plan(), list[str]()
        for some in chunks(entries, _CHUNK):
            problems += await _plan_chunk(self._db, some, plan)
        if problems:
            raise BadRoster(problems)
        return plan

    async def apply(self, plan: Plan) -> None:
        """All of it or none of it."""
        summary = {"esims": len(plan.steps), "newSubscribers": len(plan.new_subscribers)}
        async with (
            self._audit.recording(SYSTEM, "assign", summary, None),
            self._db.transaction() as tx,
        ):
            for entry, esim_id in plan.steps:
                subscriber = await self._directory.find_or_create(tx, entry.details)
                await self._assign(tx, esim_id, subscriber.id)

    async def _assign(self, tx: Transaction, esim_id: str, subscriber_id: str) -> Esim:
        esim = await lock_esim(tx, esim_id)
        if esim.subscriber_id == subscriber_id:
            return esim
        if esim.subscriber_id is not None:
            raise AlreadyAssigned
        esim = await self._inventory.update(
            tx, esim, subscriber_id=subscriber_id, assigned_at=clock.now()
        )
        orders = Order.table().update().filter_by(esim_id=esim.id, subscriber_id=None)
        await tx.execute(orders.values(subscriber_id=subscriber_id))
        await self._inventory.record(tx, EventType.ESIM_ASSIGNED, esim)
        return esim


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
