"""eSIMfly behind the provider protocols."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from app.core.money import Money
from app.core.text import required_text
from app.infra.redis import SharedRedis
from app.providers.diagnostics import LiveStatus, NetworkEvent, UsageHistory
from app.providers.errors import Garbled, ProviderError, Reason, Rejected
from app.providers.esimfly import catalog, diagnostics, endpoints, translate, webhooks, wire
from app.providers.esimfly.errors import check
from app.providers.esimfly.fleet import FEW, Fleet
from app.providers.esimfly.orders import Purchasing, ToppingUp
from app.providers.esimfly.paging import cursor_after, every_page, fetch_page, page_at
from app.providers.esimfly.refunds import Refunding
from app.providers.esimfly.settings import Settings
from app.providers.esimfly.signing import Signer
from app.providers.http import ProviderHttp
from app.providers.operations import RefundPolicy
from app.providers.protocol import NamedOperation, Registration
from app.providers.values import Capability, EsimRef, Hint, Offer, Page, Profile, Reading, Sale
from app.providers.wire import Arguments, parse_each, reading

MAX_SMS_LENGTH = 500
# The vendor asks for at most one call a second in bulk work.
_BULK_PAUSE_SECONDS = 1.0

_WEBHOOK_SETTINGS = NamedOperation(
    name="webhooks",
    description="The webhook address, its events, and how recent deliveries went.",
    endpoint=endpoints.WEBHOOKS,
    arguments=Arguments,
)


class Adapter:
    slug = "esimfly"
    name = "eSIMfly"
    refund_policy = RefundPolicy(top_ups=False, used=False)
    read_singly_up_to = FEW

    def __init__(self, settings: Settings, redis: SharedRedis | None) -> None:
        self.http = ProviderHttp(
            self.slug, settings, redis, auth=Signer(settings), limits=endpoints.LIMITS, check=check
        )
        self.endpoints = endpoints.ALL
        # What only some packages lack is in `Offer.lacks`.
        self.limitations: Mapping[Capability, str] = {}
        self.named_operations = {_WEBHOOK_SETTINGS.name: _WEBHOOK_SETTINGS}
        self.purchase = Purchasing(self.http, settings.poll_seconds)
        self.top_up = ToppingUp(self.http, settings.poll_seconds)
        self.refund = Refunding(self.http, self.balance, settings.poll_seconds)
        self._fleet = Fleet(self.http)
        self._settings = settings

    async def offers(self) -> Sequence[Offer]:
        pause = _BULK_PAUSE_SECONDS if self._settings.rate_limits else 0
        by_code = {
            offer.code: offer
            async for entries in every_page(self.http, endpoints.PACKAGES, pause=pause)
            for offer in parse_each(wire.Package, entries, catalog.offer)
        }
        return list(by_code.values())

    async def top_up_offers(self, esim: EsimRef) -> Sequence[Offer]:
        pages = every_page(self.http, endpoints.TOP_UP_PACKAGES, iccid=esim.iccid)
        try:
            return [
                offer
                async for entries in pages
                for offer in parse_each(wire.Package, entries, catalog.top_up_offer)
            ]
        except Rejected as rejection:
            if rejection.reason is Reason.INVALID_STATE:
                return []
            raise

    async def balance(self) -> Money:
        wallet = wire.payload(wire.Balance, await self.http.call(endpoints.BALANCE))
        return Money.of(wallet.balance, wallet.currency)

    async def read(self, esims: Sequence[EsimRef]) -> Mapping[str, Reading | ProviderError]:
        return await self._fleet.read(esims)

    async def describe(self, iccid: str, handle: str | None = None) -> Profile:
        return await self._fleet.describe(iccid)

    async def list_profiles(self, cursor: str | None) -> Page[Profile]:
        return await self._fleet.page(cursor)

    async def list_sales(self, cursor: str | None) -> Page[Sale]:
        number = page_at(cursor)
        # Oldest first, so that new orders do not move the pages already read.
        listing = await fetch_page(self.http, endpoints.ORDERS, number, sort_order="asc")
        sales = parse_each(wire.ListedOrder, listing.entries, translate.sale)
        return Page(sales, cursor_after(number, listing))

    async def set_suspended(self, esim: EsimRef, suspended: bool) -> None:
        action = "suspend" if suspended else "activate"
        body = {"iccid": esim.iccid, "action": action}
        reply = await self.http.call(endpoints.SUSPEND, json=body)
        if wire.payload(wire.Suspension, reply).action != action:
            raise Garbled("the reply confirms the opposite action")

    async def usage_history(self, esim: EsimRef, days: int) -> UsageHistory:
        body = {"iccid": esim.iccid, "days": days}
        reply = await self.http.call(endpoints.USAGE_REPORT, json=body)
        with reading("usage report"):
            return diagnostics.usage_history(wire.payload(wire.Report, reply))

    async def live_status(self, esim: EsimRef) -> LiveStatus:
        reply = await self.http.call(endpoints.LIVE_STATUS, json={"iccid": esim.iccid})
        return diagnostics.live_status(wire.payload(wire.Live, reply))

    async def network_events(self, esim: EsimRef) -> Sequence[NetworkEvent]:
        reply = await self.http.call(endpoints.NETWORK_EVENTS, json={"iccid": esim.iccid})
        entries = wire.payload(wire.Events, reply).events
        events = parse_each(wire.Event, entries, diagnostics.network_event)
        return sorted(events, key=lambda event: event.at, reverse=True)

    async def send_sms(self, esim: EsimRef, message: str, sender: str | None) -> None:
        """The API takes no sender: the network chooses it."""
        text = required_text(message, "message", MAX_SMS_LENGTH)
        await self.http.call(endpoints.SEND_SMS, json={"iccid": esim.iccid, "message": text})

    def read_webhook(self, headers: Mapping[str, str], body: bytes) -> Hint:
        return webhooks.read_hint(self._settings.webhook_secret, headers, body)

    async def register_webhook(self, url: str) -> Registration:
        """Each call issues a new secret, shown only here, and ends the old one."""
        body = {"webhook_url": url, "events": webhooks.EVENTS}
        reply = await self.http.call(endpoints.SET_WEBHOOK, json=body)
        subscription = wire.payload(wire.Subscription, reply, "webhook")
        return Registration(subscription.events or webhooks.EVENTS, subscription.secret)

    async def run_named(self, operation: NamedOperation, arguments: BaseModel) -> Any:
        return (await self.http.call(operation.endpoint)).body
