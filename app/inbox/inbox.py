"""An event only brings forward what a poll would find, so its order and count cannot matter."""

import hmac
from collections.abc import Mapping
from dataclasses import replace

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
from app.providers.errors import BadSignature
from app.providers.protocol import SendsUnsignedWebhooks, SendsWebhooks
from app.providers.registry import Providers
from app.providers.values import Hint
from app.usage.reader import UsageReader

_INCOMING = IdKind("inc", "incoming event")
HANDLE_WEBHOOK = "webhook.incoming"
# In the query, which the request log leaves out, and under a name that all other logs hide.
SECRET_PARAMETER = "token"
# Where events have no id, the same body within this time is taken for the same event.
_RECURS_AFTER_SECONDS = 60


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
        self._url_secrets = {
            slug: sender.webhook_url_secret
            for slug, sender in self.senders.items()
            if isinstance(sender, SendsUnsignedWebhooks)
        }
        self._db = db
        self._inventory = inventory
        self._usage = usage
        self._meter = meter
        self._jobs = jobs

    def address(self, slug: str, gateway_url: str) -> str | None:
        """Where the provider is to deliver; None if that needs a secret, and none is set."""
        plain = f"{gateway_url.rstrip('/')}/webhooks/{slug}"
        if slug not in self._url_secrets:
            return plain
        secret = self._url_secrets[slug]
        return f"{plain}?{SECRET_PARAMETER}={secret.get_secret_value()}" if secret else None

    def check_url_secret(self, slug: str, given: str) -> None:
        """Raises BadSignature if this provider's address holds a secret, and it is not that."""
        if slug in self._url_secrets:
            secret = self._url_secrets[slug]
            expected = secret.get_secret_value().encode() if secret else b""
            if not (expected and hmac.compare_digest(given.encode(errors="replace"), expected)):
                raise BadSignature("the address does not hold the secret")

    async def receive(
        self, slug: str, headers: Mapping[str, str], body: bytes, url_secret: str = ""
    ) -> bool:
        """Whether the event is new. Raises BadSignature or Garbled, having stored nothing."""
        self.check_url_secret(slug, url_secret)
        hint = self.senders[slug].read_webhook(headers, body)
        if slug in self._url_secrets:  # whoever has seen the address could make one up
            hint = replace(hint, charge=None)
        event = IncomingEvent(
            id=_INCOMING.derive(slug, hint.event_id),
            provider=slug,
            hint=hint,
            received_at=clock.now(),
        )
        async with self._db.transaction() as tx:
            if hint.recurs:
                old = col(IncomingEvent.received_at) < clock.in_seconds(-_RECURS_AFTER_SECONDS)
                await tx.delete(IncomingEvent, (col(IncomingEvent.id) == event.id) & old)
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
                else:
                    await self._read_again(tx, event.provider, event.hint)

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

    async def _read_again(self, tx: Transaction, slug: str, hint: Hint) -> None:
        if hint.handle:
            named = select(Esim).filter_by(provider=slug, handle=hint.handle)
        elif hint.iccid:
            named = select(Esim).filter_by(provider=slug, iccid=normalize_iccid(hint.iccid))
            named = named.where(Esim.handle != Esim.id)  # it has not given its ICCID up
        else:
            return
        for esim in await tx.lock(named.order_by(Esim.id)):
            await self._inventory.revise(tx, esim)
            self._usage.refresh_later(tx, esim.id)
