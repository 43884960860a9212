"""eSIM Data Store as a `Provider` that also tops up and refunds."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType

from app.core.money import Money
from app.infra.redis import SharedRedis
from app.providers.errors import Garbled, ProviderError, Reason, Rejected
from app.providers.esimdatastore import endpoints as api
from app.providers.esimdatastore import translate, wire
from app.providers.esimdatastore.errors import check
from app.providers.esimdatastore.esims import Esims
from app.providers.esimdatastore.orders import Purchasing, ToppingUp
from app.providers.esimdatastore.refunds import POLICY, Refunding
from app.providers.esimdatastore.settings import Settings
from app.providers.fanout import read_each
from app.providers.http import ProviderHttp
from app.providers.transport import KeyInHeader
from app.providers.values import Capability, EsimRef, Offer, Page, Profile, Reading, Sale
from app.providers.wire import as_list, parse, parse_each

_PAGE_SIZE = 100  # the most that the provider allows


class Adapter:
    slug = "esimdatastore"
    name = "eSIM Data Store"
    endpoints = api.ALL
    refund_policy = POLICY
    limitations = MappingProxyType(
        {Capability.SUSPEND: "This eSIM's network offers no way to pause it."}
    )

    def __init__(self, settings: Settings, redis: SharedRedis | None) -> None:
        self.http = ProviderHttp(
            self.slug,
            settings,
            redis,
            auth=KeyInHeader("X-API-Key", settings.api_key),
            limits=api.LIMITS,
            check=check,
        )
        self._esims = Esims(self.http)
        self.purchase = Purchasing(self.http, settings.poll_seconds, self._esims)
        self.top_up = ToppingUp(self.http, settings.poll_seconds)
        self.refund = Refunding(self.http, settings.poll_seconds)

    async def offers(self) -> Sequence[Offer]:
        reply = await self.http.call(api.PLANS)
        return parse_each(wire.Plan, as_list(reply.body, "plan list"), translate.offer)

    async def top_up_offers(self, esim: EsimRef) -> Sequence[Offer]:
        reply = await self.http.call(api.TOP_UP_PLANS, esim.handle)
        plans = as_list(reply.body, "top-up list")
        return parse_each(wire.TopUpPlan, plans, translate.top_up_offer)

    async def balance(self) -> Money:
        reply = await self.http.call(api.BALANCE)
        return Money.of(parse(wire.Balance, reply.body).balance, translate.CURRENCY)

    async def read(self, esims: Sequence[EsimRef]) -> Mapping[str, Reading | ProviderError]:
        return await read_each(esims, self._esims.read)

    async def describe(self, iccid: str, handle: str | None = None) -> Profile:
        esim = EsimRef(handle, iccid) if handle else await self._esims.find(iccid)
        if esim is None:
            raise Rejected(Reason.NOT_FOUND, "the account has no eSIM with this ICCID")
        return await self._esims.profile(esim)

    async def list_profiles(self, cursor: str | None) -> Page[Profile]:
        return Page(await self._esims.listed())

    async def list_sales(self, cursor: str | None) -> Page[Sale]:
        after = {"cursor": cursor} if cursor else {}
        reply = await self.http.call(api.ORDERS, params={"limit": _PAGE_SIZE, **after})
        orders = as_list(reply.body, "order list")
        if not orders:  # a short page is not the last: only an empty one is
            return Page([])
        ids = parse_each(wire.Record, orders, lambda order: order.id)
        if not ids or cursor in ids:
            raise Garbled("the order list does not advance")
        return Page(parse_each(wire.Order, orders, translate.sale), ids[-1])
