"""An event only brings forward what a poll would find, so its order and count cannot matter."""

from collections.abc import Mapping

import sqlalchemy as sa
from sqlmodel import col, select

from app.core import clock
from app.core.iccid import normalize_iccid
from app.core.ids import IdKind
from app.esims.inventory import Inventory
from app.esims.tables import Esim
from app.inbox.tables import IncomingEvent
from app.infra.database import Database, Transaction
from app.infra.jobs import Jobs, Lease
from app.metering.meter import Meter
from app.orders.book import ADVANCE_ORDER
from app.orders.tables import ProviderWrite
from app.providers.protocol import SendsWebhooks
from app.providers.registry import Providers
from app.providers.values import Hint
from app.usage.reader import UsageReader

_INCOMING = IdKind("inc", "incoming event")
HANDLE_WEBHOOK = "webhook.incoming"


class Inbox:
    def __init__(
        self,
        db: Database,
        providers: Providers,
        inventory: Inventory,
        usage: UsageReader,
        meter: Meter,
        jobs: Jobs,
    ) -> None:
        self.senders = providers.having(SendsWebhooks)
        self._db = db
        self._inventory = inventory
        self._usage = usage
        self._meter = meter
        self._jobs = jobs

    async def receive(self, slug: str, headers: Mapping[str, str], body: bytes) -> bool:
        """Whether the event is new. Raises BadSignature or Garbled, having stored nothing."""
        hint = self.senders[slug].read_webhook(headers, body)
        event = IncomingEvent(
            id=_INCOMING.derive(slug, hint.event_id),
            provider=slug,
            hint=hint,
            received_at=clock.now(),
        )
        async with self._db.transaction() as tx:
            if is_new := await tx.add_new(event):
                self._jobs.enqueue(tx, HANDLE_WEBHOOK, event.id)
        return is_new

    async def handle(self, lease: Lease) -> None:
        async with lease.transaction() as tx:
            unhandled = (col(IncomingEvent.id) == lease.key) & col(IncomingEvent.handled_at).is_(
                None
            )
            for event in await tx.update(IncomingEvent, unhandled, handled_at=clock.now()):
                await self._wake_orders(tx, event.provider, event.hint)
                if event.hint.charge:
                    await self._meter.take(tx, event.provider, [event.hint.charge])
                elif event.hint.iccid:
                    await self._read_again(tx, event.provider, event.hint.iccid)

    async def _wake_orders(self, tx: Transaction, slug: str, hint: Hint) -> None:
        named = [
            col(column) == value
            for column, value in (
                (ProviderWrite.reference, hint.reference),
                (ProviderWrite.key, hint.order_key),
            )
            if value
        ]
        if named:
            writes = select(ProviderWrite.order_id).filter_by(provider=slug).where(sa.or_(*named))
            self._jobs.enqueue(tx, ADVANCE_ORDER, *await tx.scalars(writes), urgent=True)

    async def _read_again(self, tx: Transaction, slug: str, iccid: str) -> None:
        named = select(Esim).filter_by(provider=slug, iccid=normalize_iccid(iccid))
        for esim in await tx.lock(named.order_by(Esim.id)):
            await self._inventory.revise(tx, esim)
            self._usage.refresh_later(tx, esim.id)
