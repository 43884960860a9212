"""eSIM Access behind the provider protocols."""

from collections.abc import Callable, Mapping, Sequence

from app.core.money import Money
from app.core.text import required_text
from app.infra.redis import SharedRedis
from app.providers.errors import ProviderError, Reason, Rejected
from app.providers.esimaccess import endpoints, translate, webhooks, wire
from app.providers.esimaccess.auth import AccessCode
from app.providers.esimaccess.catalog import CURRENCY, Catalog
from app.providers.esimaccess.errors import check
from app.providers.esimaccess.fleet import FEW, Fleet
from app.providers.esimaccess.orders import Purchasing, ToppingUp
from app.providers.esimaccess.refunds import Refunding
from app.providers.esimaccess.settings import Settings
from app.providers.http import Endpoint, ProviderHttp
from app.providers.operations import RefundPolicy
from app.providers.protocol import Registration
from app.providers.values import Capability, EsimRef, Hint, Offer, Page, Profile, Reading, Sale

MAX_SMS_LENGTH = 500


class Adapter:
    slug = "esimaccess"
    name = "eSIM Access"
    refund_policy = RefundPolicy(top_ups=False, used=False)
    read_singly_up_to = FEW
    lists_no_top_ups = True

    def __init__(self, settings: Settings, redis: SharedRedis | None) -> None:
        auth, limits = AccessCode(settings), endpoints.LIMITS
        self.http = ProviderHttp(self.slug, settings, redis, auth=auth, limits=limits, check=check)
        self.endpoints = endpoints.ALL
        self.limitations: Mapping[Capability, str] = {}
        self.webhook_url_secret = settings.webhook_secret
        self._catalog, self._fleet = Catalog(self.http), Fleet(self.http)
        self.purchase = Purchasing(self.http, self._catalog, self._fleet, settings)
        self.top_up = ToppingUp(self.http, self._catalog, self._fleet, settings)
        self.refund = Refunding(self.http, self._fleet, settings)

    async def offers(self) -> Sequence[Offer]:
        return await self._catalog.offers(type="BASE")

    async def top_up_offers(self, esim: EsimRef) -> Sequence[Offer]:
        return await self._catalog.offers(type="TOPUP", iccid=esim.iccid)

    async def balance(self) -> Money:
        reply = await self.http.call(endpoints.BALANCE, json={})
        return Money.of(wire.dollars(wire.payload(wire.Balance, reply).balance), CURRENCY)

    async def read(self, esims: Sequence[EsimRef]) -> Mapping[str, Reading | ProviderError]:
        return await self._fleet.read(esims)

    async def describe(self, iccid: str, handle: str | None = None) -> Profile:
        return await self._fleet.describe(iccid, handle)

    async def list_profiles(self, cursor: str | None) -> Page[Profile]:
        return await self._fleet.profiles(cursor)

    async def list_sales(self, cursor: str | None) -> Page[Sale]:
        return await self._fleet.sales(cursor)

    async def set_suspended(self, esim: EsimRef, suspended: bool) -> None:
        endpoint = endpoints.SUSPEND if suspended else endpoints.UNSUSPEND
        await self._bring_about(
            endpoint, esim, lambda row: translate.reading(row).suspended is suspended
        )

    async def terminate(self, esim: EsimRef) -> None:
        await self._bring_about(endpoints.REVOKE, esim, translate.has_ended)

    async def send_sms(self, esim: EsimRef, message: str, sender: str | None) -> None:
        """The API takes no sender."""
        text = required_text(message, "message", MAX_SMS_LENGTH)
        await self.http.call(endpoints.SEND_SMS, json={"esimTranNo": esim.handle, "message": text})

    def read_webhook(self, headers: Mapping[str, str], body: bytes) -> Hint:
        return webhooks.read_hint(body)

    async def register_webhook(self, url: str) -> Registration:
        """The provider first tries the address, so a gateway must be answering there."""
        await self.http.call(endpoints.SAVE_WEBHOOK, json={"webhook": url})
        return Registration(webhooks.EVENTS, None)

    async def _bring_about(
        self, endpoint: Endpoint, esim: EsimRef, holds: Callable[[wire.Row], bool]
    ) -> None:
        """Asking for the state that an eSIM already has is refused, as a wrong state is."""
        try:
            await self.http.call(endpoint, json={"esimTranNo": esim.handle})
        except Rejected as error:
            wrong_state = error.reason is Reason.INVALID_STATE
            if not (wrong_state and holds(await self._fleet.row(esim.handle))):
                raise
