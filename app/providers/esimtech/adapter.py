"""eSIM TECH behind the provider protocols."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from pydantic import BaseModel

from app.core import clock
from app.core.money import Money
from app.infra.redis import SharedRedis
from app.providers.budget import Limit
from app.providers.diagnostics import LiveStatus, Location, NetworkEvent, Traffic, UsageHistory
from app.providers.errors import ProviderError, Reason, Rejected
from app.providers.esimtech import admin, endpoints, support, translate
from app.providers.esimtech.auth import TokenAuth
from app.providers.esimtech.catalog import Catalog
from app.providers.esimtech.client import Client, number
from app.providers.esimtech.errors import Code, Refused, check
from app.providers.esimtech.listing import Listing
from app.providers.esimtech.orders import Assignments, Purchases, TopUps
from app.providers.esimtech.refunds import Refunds
from app.providers.esimtech.roster import Roster
from app.providers.esimtech.settings import Settings
from app.providers.esimtech.stock import Stock
from app.providers.fanout import both, read_each
from app.providers.http import ProviderHttp
from app.providers.operations import RefundPolicy
from app.providers.protocol import NamedOperation
from app.providers.values import Capability, EsimRef, Offer, Page, Profile, Reading, Sale


class Adapter:
    slug = "esimtech"
    name = "eSIM TECH"
    refund_policy = RefundPolicy(top_ups=True, used=False)

    def __init__(self, settings: Settings, redis: SharedRedis | None) -> None:
        self.http = ProviderHttp(
            self.slug,
            settings,
            redis,
            auth=TokenAuth(settings),
            limits={"all": [Limit(settings.calls_per_second, 1)]},
            check=check,
        )
        self.named_operations = admin.named_operations(settings.dialect)
        named = (each.endpoint for each in self.named_operations.values())
        self.endpoints = tuple(dict.fromkeys((*endpoints.ALL, *named)))
        self.limitations: Mapping[Capability, str] = {}
        self._dialect = settings.dialect
        self._currency = settings.currency
        self._client = client = Client(self.http, settings)
        self._catalog = Catalog(client, settings)
        self._roster = Roster(client, settings)
        self._stock = Stock(self._roster)
        self._listing = Listing(client, self._roster)
        assignments = Assignments(client, settings.settle_seconds)
        self.purchase = Purchases(client, assignments, self._stock)
        self.top_up = TopUps(client, assignments)
        self.refund = Refunds(client, settings.settle_seconds)

    async def offers(self) -> Sequence[Offer]:
        return await self._catalog.offers()

    async def top_up_offers(self, esim: EsimRef) -> Sequence[Offer]:
        return await self._catalog.top_ups(esim)

    async def free_profiles(self, offer: Offer) -> Sequence[EsimRef]:
        return await self._stock.free(offer)

    async def stock_count(self) -> int:
        return await self._roster.free_count()

    async def balance(self) -> Money:
        return Money.of((await self._client.funds()).balance, self._currency)

    async def read(self, esims: Sequence[EsimRef]) -> Mapping[str, Reading | ProviderError]:
        return await read_each(esims, self._read_one)

    async def describe(self, iccid: str, handle: str | None = None) -> Profile:
        if handle:
            subscriber = await self._client.subscriber(EsimRef(handle, iccid))
        else:
            subscriber = await self._client.subscriber_with(iccid)
        if not translate.is_sold(subscriber):
            raise Rejected(Reason.NOT_FOUND, "this is no eSIM that has been sold")
        return translate.profile(subscriber)

    async def list_profiles(self, cursor: str | None) -> Page[Profile]:
        return await self._listing.profiles(cursor)

    async def list_sales(self, cursor: str | None) -> Page[Sale]:
        return await self._listing.sales(cursor)

    async def set_suspended(self, esim: EsimRef, suspended: bool) -> None:
        await self._client.set_status(esim, "SUSPENDED" if suspended else "ACTIVE")

    async def terminate(self, esim: EsimRef) -> None:
        try:
            await self._client.set_status(esim, "END_OF_LIFE")
        except Refused as error:
            if error.code is not Code.SUBS_END_OF_LIFE:
                raise

    async def set_renewal(self, esim: EsimRef, reference: str, renew: bool) -> None:
        await self._client.set_renewal(esim, number(reference), renew)

    async def usage_history(self, esim: EsimRef, days: int) -> UsageHistory:
        since = clock.now().date() - timedelta(days=days - 1)
        return support.usage_history(await self._client.usage(esim, since))

    async def live_status(self, esim: EsimRef) -> LiveStatus:
        subscriber = await self._client.subscriber(esim)
        states = await self._client.profile_states(esim, subscriber.sim.id)
        return support.live_status(subscriber, states)

    async def network_events(self, esim: EsimRef) -> Sequence[NetworkEvent]:
        return support.network_events(await self._client.events_this_week(esim))

    async def locate(self, esim: EsimRef) -> Location | None:
        fix = await self._client.location(esim)
        return support.location(fix) if fix else None

    async def send_sms(self, esim: EsimRef, message: str, sender: str | None) -> None:
        support.check_sms(message)
        await self._client.send_sms(esim, support.sms_sender(sender), message)

    async def speed_limit(self, esim: EsimRef) -> int | None:
        return support.speed_limit(await self._client.bitrate(esim))

    async def set_speed_limit(self, esim: EsimRef, kbps: int | None) -> None:
        support.check_speed(kbps)
        await self._client.set_bitrate(esim, kbps)

    async def traffic(self, esim: EsimRef) -> Traffic:
        return support.traffic(await self._client.subscriber(esim))

    async def set_traffic(self, esim: EsimRef, traffic: Traffic) -> None:
        await self._client.set_traffic(esim, traffic)

    async def run_named(self, operation: NamedOperation, arguments: BaseModel) -> Any:
        return await admin.run(self._client, self._dialect, operation, arguments)

    async def _read_one(self, esim: EsimRef) -> Reading:
        subscriber, packages = await both(
            self._client.subscriber(esim), self._client.packages(esim)
        )
        return translate.reading(subscriber, packages)
